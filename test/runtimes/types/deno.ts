import { Whoops } from 'ts-whoops'
import { wrap } from 'ts-whoops/fetch'

Deno.serve(wrap(new Whoops(), (request, info) => new Response(request.url + info.remoteAddr.hostname)))
