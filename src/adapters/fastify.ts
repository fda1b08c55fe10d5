import type { Server } from 'node:net'
import type { Readable } from 'node:stream'
import type { Whoops } from '../index.ts'
import { aBoolean, assertOption } from '../platform/check.ts'
import { orUndefined } from '../platform/host.ts'
import {
  answerFastify,
  describeFastifyReply,
  describeFastifyRequest,
  type FastifyReply,
  type FastifyRequest,
} from './shared/fastify-exchange.ts'
import { abort, rememberPeers } from './shared/node-exchange.ts'
import {
  type AdapterOptions,
  type AdapterRequest,
  assertInTime,
  type Setup,
  setUp,
  withMethods,
} from './shared/options.ts'
import { unmatched } from './shared/unmatched.ts'

export type { AdapterOptions, AdapterRequest }

export interface FastifyOptions extends AdapterOptions {
  /** False leaves unmatched routes alone. Fastify refuses a second `setNotFoundHandler`. */
  notFound?: boolean
}

type ErrorHandler = (thrown: unknown, request: FastifyRequest, reply: FastifyReply) => unknown
type OnSend = (request: FastifyRequest, reply: FastifyReply, payload: unknown, done: () => void) => void

interface Fastify {
  server: Server
  printRoutes(): string
  findRoute(route: { method: unknown; url: unknown }): object | null
  errorHandler: ErrorHandler
  setErrorHandler(handler: ErrorHandler): unknown
  setNotFoundHandler(handler: (request: FastifyRequest, reply: FastifyReply) => void): unknown
  addHook(name: 'onSend', hook: OnSend): unknown
}

/** In the printed tree. A CORS plugin's OPTIONS route runs none of the app's code, so it may come first. */
const APP_ROUTE = /\((?!OPTIONS\))[A-Z]{3}/

/**
 * Handles the failures of a Fastify 5 app. Call it before the routes and plugins.
 * @example attach(whoops, app)
 */
export function attach(
  whoops: Whoops,
  app: { setErrorHandler: unknown; setNotFoundHandler: unknown },
  options: FastifyOptions = {},
): void {
  const setup = setUp('attach', whoops, options, { notFound: aBoolean })
  assertOption("attach's second argument", app, withMethods('a Fastify app', 'setErrorHandler', 'addHook'))
  const fastify = app as Fastify
  // A route keeps the handler that was set when it loaded, which any awaited plugin brings about.
  assertInTime(!APP_ROUTE.test(fastify.printRoutes()), 'straight after Fastify(), before any route or plugin')
  const { errorHandler: earlier } = fastify

  rememberPeers(fastify.server)
  fastify.setErrorHandler(
    handler(setup, (thrown, request, reply) => {
      // Fastify passes a thrown error on to the next handler, but would send any other value as a success.
      if (thrown instanceof Error) throw thrown
      return earlier.call(app, thrown, request, reply)
    }),
  )
  fastify.addHook('onSend', streamWatcher(setup))
  if (options.notFound === false) return
  const notFound = handler(setup, (_thrown, { raw }, reply) => {
    reply.code(404)
    reply.send({ message: `Route ${raw.method}:${raw.url} not found`, error: 'Not Found', statusCode: 404 })
  })
  fastify.setNotFoundHandler((request, reply) => {
    const { method, url } = request.raw
    const hasRoute = !!orUndefined(() => fastify.findRoute({ method, url }))
    notFound(unmatched({ method, url }, { hasRoute }), request, reply)
  })
}

/**
 * For the failures that Fastify meets before it has a route, such as a malformed URL.
 * @example const app = Fastify({ frameworkErrors: frameworkErrors(whoops) })
 */
export function frameworkErrors(
  whoops: Whoops,
  options: AdapterOptions = {},
): (error: Error, request: object, reply: object) => void {
  const handle = handler(setUp('frameworkErrors', whoops, options), (error, _request, reply) =>
    reply.send(error),
  )
  return (error, request, reply) => void handle(error, request as FastifyRequest, reply as FastifyReply)
}

function handler({ whoops, takes }: Setup, declined: ErrorHandler): ErrorHandler {
  return (thrown, request, reply) => {
    const described = describeFastifyRequest(request, reply)
    if (!takes(thrown, described)) return declined(thrown, request, reply)
    // Not returned: Fastify sends again when a handler's promise resolves before its hooks are done.
    return void answerFastify(whoops, thrown, described, reply)
  }
}

/** A stream that fails after its first bytes reaches no error handler, and on HTTP/2 would look whole. */
function streamWatcher({ whoops, takes }: Setup): OnSend {
  return (request, reply, payload, done) => {
    const stream = payload as Readable | null | undefined
    if (typeof stream?.pipe === 'function') {
      stream.once('error', (error) => {
        const isHangUp = reply.raw.socket?.destroyed !== false
        const described = describeFastifyRequest(request, reply)
        if (!reply.raw.headersSent || isHangUp || !takes(error, described)) return
        void whoops.report(error, { request: described, response: describeFastifyReply(reply) })
        abort(reply.raw)
      })
    }
    done()
  }
}
