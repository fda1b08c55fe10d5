import { Whoops } from 'ts-whoops'
import { wrap } from 'ts-whoops/fetch'

Bun.serve({
  fetch: wrap(new Whoops(), (request: Request, server: Bun.Server<undefined>) =>
    server.upgrade(request) ? undefined : new Response(request.url),
  ),
  websocket: { message() {} },
})
Bun.serve({ fetch: wrap(new Whoops(), async (request) => new Response(await request.text())) })
