import type { Whoops } from '../index.ts'
import { assertOption } from '../platform/check.ts'
import { orUndefined } from '../platform/host.ts'
import { isResponse } from '../respond/reply.ts'
import { catching, noting } from './shared/catching.ts'
import { type AdapterOptions, type AdapterRequest, setUp, withMethods } from './shared/options.ts'
import { unmatched } from './shared/unmatched.ts'
import { keepBody } from './shared/web-body.ts'
import { answerWeb, webExchange } from './shared/web-exchange.ts'

export type { AdapterOptions, AdapterRequest }

interface H3Error extends Error {
  status: number
  unhandled?: boolean
}

interface H3Event {
  req: Request
  res: { status?: number; headers: Headers; errHeaders: Headers }
  context: { params?: object; matchedRoute?: { route?: string } }
}

interface H3 {
  fetch(request: Request, ...passed: unknown[]): Response | Promise<Response>
  handler(event: H3Event): unknown
  config: {
    silent?: boolean
    onError?(error: H3Error, event: H3Event): unknown
    onResponse?(response: Response, event: H3Event): unknown
  }
}

/**
 * Handles the failures of an h3 2 app. Call it before the app is served.
 * @example attach(whoops, app)
 */
export function attach(
  whoops: Whoops,
  app: { config: object; fetch: unknown },
  options: AdapterOptions = {},
): void {
  const { takes } = setUp('attach', whoops, options)
  assertOption("attach's second argument", app, withMethods('an H3 app', 'fetch', 'handler', 'mount'))
  const h3 = app as H3
  const { config, fetch, handler } = h3
  const { onError, onResponse, silent } = config
  const { debug } = whoops
  const passedWith = new WeakMap<Request, unknown[]>()
  const thrownBy = new WeakMap<H3Event, unknown>()

  // h3 prints an error, unmasked, before it calls the hook.
  config.silent = true
  config.onError = (error, event) => {
    const { params, matchedRoute } = event.context
    let thrown = error.unhandled && thrownBy.has(event) ? thrownBy.get(event) : original(error)
    if (isResponse(thrown)) return thrown
    if (isUnmatched(error)) thrown = unmatched(event.req, { hasRoute: !!matchedRoute })
    const exchange = webExchange(event.req, passedWith.get(event.req) ?? [], {
      params,
      route: matchedRoute?.route,
    })
    const isRedirect = !error.unhandled && error.status < 400
    if (!isRedirect && takes(thrown, exchange.request))
      return answerWeb(whoops, thrown, exchange, prepared(event))
    if (error.unhandled && !silent) console.error(error)
    return onError?.(error, event)
  }
  // Its failures would now be silent too.
  if (onResponse) {
    config.onResponse = (response, event) =>
      catching(
        () => onResponse(response, event),
        (thrown) => void whoops.report(thrown, { request: webExchange(event.req, []).request }),
      )
  }

  // When h3 cannot wrap an error, as with an invalid value in its `headers`, it passes on only that fault.
  h3.handler = (event) => noting(thrownBy, event, () => handler(event))
  h3.fetch = (request, ...passed) => {
    // A runtime that is given the app itself passes the peer and `waitUntil` here, and h3 drops them.
    if (passed.length > 0) passedWith.set(request, passed)
    if (debug) keepBody(request)
    return whoops.scope(() => fetch(request))
  }
}

const isUnmatched = ({ status, message }: H3Error) =>
  status === 404 && message.startsWith('Cannot find any route matching [')

/** h3 wraps whatever is not its own error. One of its own has its options as the cause. */
function original(error: H3Error): unknown {
  const isOwn = !error.unhandled || orUndefined(() => (error.cause as H3Error).unhandled)
  return isOwn ? error : error.cause
}

function prepared({ res }: H3Event): { status?: number; headers: Headers } {
  const headers = new Headers(res.headers)
  for (const [name, value] of res.errHeaders) {
    if (name !== 'set-cookie') headers.set(name, value)
    else if (!headers.getSetCookie().includes(value)) headers.append(name, value)
  }
  return { status: res.status, headers }
}
