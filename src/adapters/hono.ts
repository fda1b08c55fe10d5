import type { Whoops } from '../index.ts'
import { assertOption } from '../platform/check.ts'
import { isThenable } from '../platform/guard.ts'
import { orUndefined } from '../platform/host.ts'
import { isResponse } from '../respond/reply.ts'
import { catching } from './shared/catching.ts'
import { type AdapterOptions, type AdapterRequest, setUp, withMethods } from './shared/options.ts'
import { unmatched } from './shared/unmatched.ts'
import { keepBody } from './shared/web-body.ts'
import { answerWeb, webExchange } from './shared/web-exchange.ts'

export type { AdapterOptions, AdapterRequest }

interface Context {
  req: { raw: Request; path: string; routePath?: string; param(): object; bodyCache: Record<string, unknown> }
  env: unknown
  executionCtx: unknown
  finalized: boolean
  get res(): Response
  set res(response: Response | undefined)
  get(key: 'requestId'): string | undefined
  text(body: string, status: number): Response
}

type Handler = (c: Context, next: unknown) => unknown
type ErrorHandler = (error: Error, c: Context) => Response | Promise<Response>

interface Hono {
  routes: unknown[]
  router: {
    add(method: string, path: string, entry: [Handler, unknown]): void
    match(method: string, path: string): [[[Handler, { handler: Handler }], unknown][], unknown?]
  }
  fetch(request: Request, env?: unknown, executionCtx?: unknown): Response | Promise<Response>
  errorHandler: ErrorHandler
  onError(handler: ErrorHandler): unknown
  notFound(handler: (c: Context) => Response | Promise<Response>): unknown
}

/** Hono 4 lets anything but an `Error` escape, so other values travel to its hook inside one. */
class NonError extends Error {
  constructor(thrown: unknown) {
    super('A value that is not an Error was thrown', { cause: thrown })
  }
}

/** Hono 5 does not tell a handler's route to anything outside its own modules. */
const failedRoutes = new WeakMap<Context, string>()

/** Middleware such as `secureHeaders` sets these after the failure, over the reply's own. */
const OWN_HEADERS = ['content-security-policy', 'cache-control']

/**
 * Handles the failures of a Hono 4 or 5 app. Call it before the routes.
 * @example attach(whoops, app)
 */
export function attach(
  whoops: Whoops,
  app: { onError: unknown; notFound: unknown; router: unknown },
  options: AdapterOptions = {},
): void {
  const { takes } = setUp('attach', whoops, options)
  assertOption("attach's second argument", app, withMethods('a Hono app', 'onError', 'notFound', 'fetch'))
  const hono = app as Hono
  const { errorHandler: earlier, fetch } = hono
  const { debug } = whoops
  const replied = new WeakMap<Request, Headers>()

  async function answer(thrown: unknown, c: Context, route?: string): Promise<Response | undefined> {
    const { raw, bodyCache } = c.req
    const params = route ? orUndefined(() => c.req.param()) : undefined
    const passed = [c.env, orUndefined(() => c.executionCtx)]
    const exchange = webExchange(raw, passed, { route, params, id: c.get('requestId') })
    if (!takes(thrown, exchange.request)) return undefined
    exchange.request.body = await cachedBody(bodyCache)
    const prepared = { status: c.finalized ? c.res.status : undefined, headers: c.res.headers }
    const response = await answerWeb(whoops, thrown, exchange, prepared)
    replied.set(raw, new Headers(response.headers))
    // Hono would lay the headers of the response that it has over those of a new one.
    c.res = undefined
    c.res = response
    return response
  }

  hono.onError(async (error, c) => {
    const thrown = error instanceof NonError ? error.cause : error
    if (isResponse(thrown)) return thrown
    const route = failedRoutes.get(c) ?? c.req.routePath
    return (isAnswer(error) ? undefined : await answer(thrown, c, route)) ?? earlier(error, c)
  })
  hono.notFound(async (c) => {
    const error = unmatched(c.req.raw, { hasRoute: hasRoute(hono, c) })
    return (await answer(error, c)) ?? c.text('404 Not Found', 404)
  })
  watchHandlers(hono.router)

  /** Handlers that were added before `attach` are not watched, so anything but an `Error` escapes them. */
  const fetchCatching = (request: Request, ...passed: [unknown?, unknown?]) =>
    catching(
      () => fetch(request, ...passed),
      (thrown) => {
        if (isResponse(thrown)) return thrown
        const exchange = webExchange(request, passed)
        if (orUndefined(() => thrown instanceof Error) || !takes(thrown, exchange.request)) throw thrown
        return answerWeb(whoops, thrown, exchange)
      },
    ) as ReturnType<Hono['fetch']>
  const dispatch = hono.routes.length > 0 ? fetchCatching : fetch

  hono.fetch = (request, env, executionCtx) => {
    if (debug) keepBody(request)
    const result = whoops.scope(() => dispatch(request, env, executionCtx))
    return isThenable(result) ? result.then((response) => restored(response, replied.get(request))) : result
  }
}

/** Middleware is told from a route as Hono tells it: it takes `next`. */
function hasRoute({ router }: Hono, { req }: Context): boolean {
  const method = req.raw.method === 'HEAD' ? 'GET' : req.raw.method
  const test = () => router.match(method, req.path)[0].some(([[, route]]) => route.handler.length < 2)
  return orUndefined(test) === true
}

/** In place of middleware, which would take every request off Hono's fast path. */
function watchHandlers(router: Hono['router']): void {
  const add = router.add.bind(router)
  router.add = (method, path, [handler, route]) => {
    const watched: Handler = (c, next) =>
      catching(
        () => handler(c, next),
        (thrown) => {
          failedRoutes.set(c, path)
          throw orUndefined(() => thrown instanceof Error) ? thrown : new NonError(thrown)
        },
      )
    add(method, path, [watched, route])
  }
}

/** An `HTTPException` that is a redirect, or that holds the very response to send. */
function isAnswer(error: Error & { getResponse?: unknown; res?: unknown; status?: number }): boolean {
  const isException = orUndefined(() => typeof error.getResponse === 'function')
  return !!isException && (error.res !== undefined || Number(error.status) < 400)
}

/** What Hono has read already. A read that is still under way is not waited for. */
async function cachedBody({ text, arrayBuffer }: Record<string, unknown>): Promise<unknown> {
  const body = await Promise.race([text ?? arrayBuffer, undefined]).catch(() => undefined)
  return body instanceof ArrayBuffer ? new Uint8Array(body) : body
}

function restored(response: Response, reply: Headers | undefined): Response {
  if (!reply) return response
  for (const name of OWN_HEADERS) {
    const value = reply.get(name)
    // Middleware may have put a response with frozen headers in its place.
    if (value) orUndefined(() => response.headers.set(name, value))
  }
  return response
}
