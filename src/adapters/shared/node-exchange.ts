// Reading and answering a request of node:http or node:http2, which most frameworks are built on.
import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Http2ServerRequest, Http2ServerResponse } from 'node:http2'
import type { Server, Socket } from 'node:net'
import { isStaleHeader, type Reply, type ResponseInput, type Whoops } from '../../index.ts'
import type { Described } from './options.ts'

export type NodeRequest = IncomingMessage | Http2ServerRequest
export type NodeResponse = ServerResponse | Http2ServerResponse

const HTTP2_INTERNAL_ERROR = 2

const isHttp2 = (res: NodeResponse): res is Http2ServerResponse => res.req?.httpVersionMajor === 2

/**
 * A request that `pipeline` or `for await` has destroyed has no `socket`, and a response that waits its turn
 * has none yet. An unknown peer would count as local.
 */
export const nodePeer = (req: NodeRequest & { client?: Socket }, res?: NodeResponse): string | undefined =>
  (req.socket ?? req.client ?? res?.socket)?.remoteAddress

/** A socket keeps its peer once asked, but cannot be asked after the client has hung up. */
export function rememberPeers(server: Server | undefined): void {
  const remember = (socket: Socket) => socket.remoteAddress
  server?.on?.('connection', remember).on('secureConnection', remember)
}

export function describeNodeRequest(
  req: NodeRequest & { originalUrl?: string; body?: unknown; id?: unknown },
  res: NodeResponse,
  url = req.originalUrl ?? req.url,
): Described {
  const { method, headers, body, id } = req
  const host = headers.host ?? headers[':authority']
  const isTls = (req.socket as { encrypted?: boolean } | null)?.encrypted
  return {
    method,
    url: isTls && host && url?.startsWith('/') ? `https://${host}${url}` : url,
    headers,
    body,
    id: (id ?? headers['x-request-id']) as string | undefined,
    remoteAddress: nodePeer(req, res),
  }
}

export const describeNodeResponse = (res: NodeResponse): ResponseInput => ({
  status: res.statusCode,
  headers: res.getHeaders(),
  started: res.headersSent,
})

/** Makes the client see a failure, and not a short body that looks whole. */
export function abort(res: NodeResponse): void {
  if (res.writableEnded) return
  // Destroying an HTTP/2 response resets its stream with the code for "no error".
  if (isHttp2(res)) res.stream.close(HTTP2_INTERNAL_ERROR)
  else res.destroy()
}

/** Undoes what the app had prepared for the response that it meant to send. */
export function clearResponse(res: NodeResponse): void {
  for (const name of res.getHeaderNames()) if (isStaleHeader(name)) res.removeHeader(name)
  // The app may still write, which would be an error event with no listener.
  res.on('error', ignore)
  const { req } = res
  if (!req.complete) {
    // A client that cannot finish sending may never read the reply.
    req.unpipe?.()
    req.resume?.()
  }
  if (isHttp2(res)) return
  if (res.statusMessage) res.statusMessage = ''
  if (req.destroyed && !req.complete) res.setHeader('connection', 'close')
}

function ignore(): void {}

export const cookiesOf = (...headers: unknown[]): string[] =>
  headers.flat().filter((cookie) => typeof cookie === 'string')

/** Does nothing if the app has answered meanwhile. */
export function writeReply(res: NodeResponse, { status, headers, body }: Reply): void {
  if (res.headersSent) return
  try {
    clearResponse(res)
    res.statusCode = status
    for (const [name, value] of Object.entries(headers)) {
      res.setHeader(name, name === 'set-cookie' ? cookiesOf(res.getHeader(name), value) : value)
    }
    // Node works out no length of its own once that header has been removed.
    if (res.req.method !== 'HEAD' && status !== 204 && status !== 304)
      res.setHeader('content-length', Buffer.byteLength(body))
    res.end(body as string)
  } catch {
    // Middleware can patch these methods. The failure is reported already; the client must not hang.
    abort(res)
  }
}

/** The reply to a failure. There is none once the response has started: that is reported and cut off. */
export function replyOrAbort(
  whoops: Whoops,
  thrown: unknown,
  request: Described,
  res: NodeResponse,
  response = describeNodeResponse(res),
): Promise<Reply> | undefined {
  if (!res.headersSent) return whoops.handle(thrown, { request, response })
  void whoops.report(thrown, { request, response })
  abort(res)
  return undefined
}

export async function answerNode(...failure: Parameters<typeof replyOrAbort>): Promise<void> {
  const reply = await replyOrAbort(...failure)
  if (reply) writeReply(failure[3], reply)
}
