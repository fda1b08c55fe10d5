import type { Whoops } from '../index.ts'
import { assertOption } from '../platform/check.ts'
import { orUndefined } from '../platform/host.ts'
import {
  answerNode,
  describeNodeRequest,
  describeNodeResponse,
  type NodeRequest,
  type NodeResponse,
  nodePeer,
} from './shared/node-exchange.ts'
import { type AdapterOptions, type AdapterRequest, setUp, withMethods } from './shared/options.ts'
import { unmatched } from './shared/unmatched.ts'

export type { AdapterOptions, AdapterRequest }

interface Context {
  req: NodeRequest
  res: NodeResponse
  request: { body?: unknown }
  response: { _explicitStatus?: boolean }
  method: string
  state: { id?: string; requestId?: string }
  originalUrl: string
  status: number
  body: unknown
  respond?: boolean
  params?: object
  _matchedRoute?: string | RegExp
  onerror(this: Context, error: unknown): void
}

type Listener = (error: unknown, ctx: Context) => unknown

interface Koa {
  context: Context
  middleware: ((ctx: Context, next: () => Promise<unknown>) => Promise<unknown>)[]
  onerror: Listener
  rawListeners(event: 'error'): Listener[]
}

const fieldsOf = (thrown: unknown) =>
  orUndefined(() => {
    const { expose, status, code } = thrown as Record<string, unknown>
    return { expose, status, code }
  })

/** As from `ctx.throw(302, { headers })`. An HTTP client's error has no `expose`. */
function isRedirect(thrown: unknown): boolean {
  const fields = fieldsOf(thrown)
  return typeof fields?.expose === 'boolean' && typeof fields.status === 'number' && fields.status < 400
}

/** Koa gives its error hook what goes wrong on the client's connection too. */
const isHangUp = (error: unknown) =>
  /^(?:ERR_STREAM_PREMATURE_CLOSE|ECONNRESET|EPIPE|HPE_\w+|ERR_HTTP_REQUEST_TIMEOUT)$/.test(
    String(fieldsOf(error)?.code),
  )

/**
 * Handles the failures of a Koa 3 app.
 * @example attach(whoops, app)
 */
export function attach(
  whoops: Whoops,
  app: { middleware: unknown[]; context: object },
  options: AdapterOptions = {},
): void {
  const { takes } = setUp('attach', whoops, options)
  assertOption("attach's second argument", app, withMethods('a Koa app', 'use', 'createContext'))
  const koa = app as Koa
  const { onerror } = koa.context
  /** Requests whose failure is taken, or declined. Koa passes a stream's failure twice. */
  const verdicts = new WeakMap<Context, boolean>()

  function take(thrown: unknown, ctx: Context, remoteAddress = nodePeer(ctx.req, ctx.res)): boolean {
    const { req, res, request: parsed, state, params, _matchedRoute: route } = ctx
    const request = describeNodeRequest(req, res, ctx.originalUrl)
    Object.assign(request, { params, remoteAddress, route: route?.toString(), body: parsed.body })
    request.id = state.requestId ?? state.id ?? request.id
    const isTaken = !isRedirect(thrown) && takes(thrown, request)
    verdicts.set(ctx, isTaken)
    if (!isTaken) return false
    ctx.respond = false
    const response = { ...describeNodeResponse(res), body: ctx.body }
    // Koa starts every response at 404, which the app did not choose.
    if (response.status === 404) response.status = undefined
    void answerNode(whoops, thrown, request, res, response)
    return true
  }

  /** The app's own listeners. Koa's would print the error a second time, unmasked. */
  function tellListeners(thrown: unknown, ctx: Context): void {
    if (!orUndefined(() => thrown instanceof Error)) return
    for (const listener of koa.rawListeners('error')) {
      try {
        if (listener !== koa.onerror) listener.call(app, thrown, ctx)
      } catch (error) {
        void whoops.report(error)
      }
    }
  }

  koa.middleware.unshift((ctx, next) => {
    // Read now: it is gone once the client has hung up.
    const remoteAddress = nodePeer(ctx.req)
    return next().then(
      () => {
        const isUnanswered = ctx.status === 404 && ctx.body === undefined && ctx.respond !== false
        if (!isUnanswered || ctx.res.headersSent) return
        const hasRoute = ctx._matchedRoute !== undefined || ctx.response._explicitStatus === true
        take(unmatched({ method: ctx.method, url: ctx.originalUrl }, { hasRoute }), ctx, remoteAddress)
      },
      (thrown) => {
        // Koa would leave the request hanging on a thrown null.
        if (!take(thrown, ctx, remoteAddress)) throw thrown ?? new Error(`${thrown} was thrown`)
        tellListeners(thrown, ctx)
      },
    )
  })

  // Serialising and streaming the body come after all middleware.
  koa.context.onerror = function (error) {
    if (error === null || error === undefined || verdicts.get(this)) return
    if (verdicts.has(this) || isHangUp(error) || !take(error, this)) onerror.call(this, error)
    else tellListeners(error, this)
  }
}
