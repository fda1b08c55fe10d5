// Reading a standard Request, and answering it with a Response.
import { isStaleHeader, type Reply, type RequestInput, type Whoops } from '../../index.ts'
import { abort, clearResponse, cookiesOf, type NodeResponse } from './node-exchange.ts'
import type { Described } from './options.ts'
import { keptBody } from './web-body.ts'
import { type WebHost, webHost } from './web-host.ts'

export interface WebExchange {
  raw: Request
  request: Described
  host: WebHost
}

/** What the app had prepared to send. */
interface Prepared {
  status?: number
  headers?: Headers
}

/** `passed` is whatever the runtime gave beside the request, and `known` what the framework knows of it. */
export function webExchange(raw: Request, passed: unknown[], known?: RequestInput): WebExchange {
  const host = webHost(raw, passed)
  const headers = Object.fromEntries(raw.headers)
  const { method, url } = raw
  const id = known?.id ?? headers['x-request-id']
  return { raw, host, request: { ...known, method, url, headers, id, remoteAddress: host.remoteAddress } }
}

export async function answerWeb(
  whoops: Whoops,
  thrown: unknown,
  { raw, request, host }: WebExchange,
  prepared?: Prepared,
): Promise<Response> {
  const { res } = host
  if (res?.headersSent) {
    void whoops.report(thrown, { request, response: { ...prepared, started: true } })
    abort(res)
    return alreadySent()
  }
  if (whoops.debug) request.body ??= await keptBody(raw)
  const reply = await whoops.handle(thrown, { request, response: prepared })
  host.waitUntil(() => whoops.flush())
  if (res?.headersSent) return alreadySent()
  if (res) clearResponse(res)
  return toResponse(reply, prepared?.headers, res)
}

/** The header tells Hono's server for Node to write nothing. */
const alreadySent = () => new Response(null, { status: 500, headers: { 'x-hono-already-sent': 'true' } })

function toResponse({ status, headers, body }: Reply, prepared?: Headers, res?: NodeResponse): Response {
  const merged = new Headers()
  for (const [name, value] of prepared ?? []) if (!isStaleHeader(name)) merged.append(name, value)
  for (const [name, values] of Object.entries(headers)) {
    if (name !== 'set-cookie') merged.delete(name)
    for (const value of [values].flat()) merged.append(name, value)
  }
  if (res?.hasHeader('set-cookie')) {
    // The Response's cookies would replace those that were set on Node's response.
    res.setHeader('set-cookie', cookiesOf(res.getHeader('set-cookie'), merged.getSetCookie()))
    merged.delete('set-cookie')
  }
  return new Response(body.length > 0 ? (body as string) : null, { status, headers: merged })
}
