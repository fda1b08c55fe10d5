import type { IncomingMessage, ServerResponse } from 'node:http'
import { NotFoundError, type Whoops } from '../index.ts'
import { describeExpressRequest } from './shared/express-route.ts'
import { answerNode } from './shared/node-exchange.ts'
import { type AdapterOptions, setUp } from './shared/options.ts'

export type { AdapterOptions }

type Next = (error?: unknown) => void

/**
 * Error middleware for Express 4 and 5. Add it after the routes.
 * @example app.use(notFound(), errorHandler(whoops))
 */
export function errorHandler(
  whoops: Whoops,
  options: AdapterOptions = {},
): (thrown: unknown, req: IncomingMessage, res: ServerResponse, next: Next) => void {
  const { takes } = setUp('errorHandler', whoops, options)
  return (thrown, req, res, next) => {
    const request = describeExpressRequest(req, res)
    if (takes(thrown, request)) void answerNode(whoops, thrown, request, res)
    else next(thrown)
  }
}

/** Makes a request that no route answered a 404 failure. Add it just before `errorHandler`. */
export function notFound(): (req: IncomingMessage, res: ServerResponse, next: Next) => void
export function notFound(...given: unknown[]): ReturnType<typeof notFound> {
  // As middleware itself, it would leave every unmatched request hanging.
  if (given.length > 1) throw new TypeError('ts-whoops: call notFound, as in app.use(notFound()).')
  return (req, res, next) => {
    // Express answers OPTIONS for its routes only after the last middleware has passed.
    if (res.headersSent || req.method === 'OPTIONS') next()
    else next(new NotFoundError())
  }
}
