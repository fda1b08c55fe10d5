import { Whoops } from 'ts-whoops'
import { wrap } from 'ts-whoops/fetch'

export default {
  fetch: wrap(new Whoops(), async (request, env, context) => {
    context.waitUntil(env.STORE.put('country', String(request.cf?.country)))
    return new Response(request.url)
  }),
} satisfies ExportedHandler<{ STORE: KVNamespace }>
