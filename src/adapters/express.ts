import type { IncomingMessage, ServerResponse } from 'node:http'
import { isStaleHeader, NotFoundError, type Whoops } from '../index.ts'

type ExpressRequest = IncomingMessage & { originalUrl?: string; body?: unknown; route?: { path: string } }

export function errorHandler(whoops: Whoops) {
  return async (thrown: unknown, req: ExpressRequest, res: ServerResponse, _next: unknown): Promise<void> => {
    const { method, headers, body, originalUrl: url, socket } = req
    const request = {
      method,
      url,
      headers,
      body,
      route: req.route?.path,
      remoteAddress: socket.remoteAddress,
    }
    const reply = await whoops.handle(thrown, { request })
    if (res.headersSent) return void res.destroy()
    for (const name of res.getHeaderNames().filter(isStaleHeader)) res.removeHeader(name)
    res.writeHead(reply.status, reply.headers).end(reply.body)
  }
}

export function notFound() {
  return (_req: IncomingMessage, _res: ServerResponse, next: (error: unknown) => void): void =>
    next(new NotFoundError())
}
