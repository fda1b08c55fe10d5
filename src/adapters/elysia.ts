import type { Whoops } from '../index.ts'
import { assertOption } from '../platform/check.ts'
import { orUndefined } from '../platform/host.ts'
import { isResponse } from '../respond/reply.ts'
import { catching } from './shared/catching.ts'
import { cookiesOf } from './shared/node-exchange.ts'
import {
  type AdapterOptions,
  type AdapterRequest,
  assertInTime,
  setUp,
  withMethods,
} from './shared/options.ts'
import { unmatched } from './shared/unmatched.ts'
import { keepBody } from './shared/web-body.ts'
import { answerWeb, webExchange } from './shared/web-exchange.ts'

export type { AdapterOptions, AdapterRequest }

interface Context {
  request: Request
  error: unknown
  route?: string
  params?: object
  body?: unknown
  set: { status?: unknown; headers: Headers | Record<string, unknown> }
}

type Fetch = (request: Request, ...rest: unknown[]) => unknown

interface Elysia {
  routes: { method: string }[]
  fetch: Fetch
  compile(): unknown
  /** Unlike `server`, it finds the parent's when the app is a plugin. */
  getServer(): unknown
  onError(options: { as: 'global' }, hook: (context: Context) => unknown): unknown
  wrap(around: (fetch: Fetch) => Fetch): unknown
}

/**
 * Handles the failures of an Elysia 1.4 app. Call it before the routes, and after your own `onError` hooks.
 * @example attach(whoops, app)
 */
export function attach(
  whoops: Whoops,
  app: { onError: unknown; decorate: unknown },
  options: AdapterOptions = {},
): void {
  const { takes } = setUp('attach', whoops, options)
  assertOption("attach's second argument", app, withMethods('an Elysia app', 'onError', 'wrap', 'getServer'))
  const elysia = app as unknown as Elysia
  // A route keeps the hooks that were there when it was added.
  // A CORS plugin's OPTIONS routes run none of the app's code, so they may come first.
  assertInTime(
    elysia.routes.every(({ method }) => method === 'OPTIONS'),
    'before any route, and any plugin that adds one',
  )
  const { debug } = whoops
  const passedWith = keepArguments(elysia)
  const hostOf = (request: Request) => [elysia.getServer(), ...(passedWith.get(request) ?? [])]

  async function answer({ request, error, params, body, set }: Context, route?: string) {
    if (isResponse(error)) return error
    if (isAnswer(error)) return undefined
    const exchange = webExchange(request, hostOf(request), { route, params, body })
    const thrown = !route && isUnmatched(error) ? unmatched(request) : error
    if (!takes(thrown, exchange.request)) return undefined
    const response = await answerWeb(whoops, thrown, exchange, { headers: toHeaders(set.headers) })
    set.status = response.status
    set.headers = cookieCollector(response)
    return response
  }

  // Elysia reads a hook's source. If that passed the context on, it would parse every body and cookie.
  elysia.onError({ as: 'global' }, async function ({ route }) {
    // biome-ignore lint/complexity/noArguments: the one way to the context that Elysia does not notice
    return await answer(arguments[0], route)
  })

  elysia.wrap((fetch) => (request, ...rest) => {
    const recover = (escaped: unknown) => {
      const thrown = original(escaped)
      const exchange = webExchange(request, [...hostOf(request), ...rest])
      if (!takes(thrown, exchange.request)) throw escaped
      return answerWeb(whoops, thrown, exchange)
    }
    if (debug) keepBody(request)
    return whoops.scope(() => catching(() => fetch(request, ...rest), recover))
  })
}

/** A runtime that is given `app.fetch` passes the peer beside the request, and Elysia drops it. */
function keepArguments(elysia: Elysia): WeakMap<Request, unknown[]> {
  const passedWith = new WeakMap<Request, unknown[]>()
  const { compile } = elysia
  function install(fetch: Fetch): Fetch {
    const value: Fetch = (request, ...passed) => {
      if (passed.length > 0 && !elysia.getServer()) passedWith.set(request, passed)
      return fetch(request, ...passed)
    }
    Object.defineProperty(elysia, 'fetch', { value, configurable: true, writable: true })
    return value
  }
  // Elysia defines `fetch` anew when it is first read, and again each time that it compiles.
  Object.defineProperty(elysia, 'fetch', {
    configurable: true,
    get: () => install(Reflect.get(Object.getPrototypeOf(elysia), 'fetch', elysia)),
    set: install,
  })
  elysia.compile = () => {
    const current = () => Object.getOwnPropertyDescriptor(elysia, 'fetch')?.value
    const before = current()
    const result = compile.call(elysia)
    if (current() !== before) install(current())
    return result
  }
  return passedWith
}

const isUnmatched = (thrown: unknown) =>
  orUndefined(() => {
    const { code, message } = thrown as Record<string, unknown>
    return code === 'NOT_FOUND' && message === 'NOT_FOUND'
  }) === true

/** A thrown `status()`, or an error with a `toResponse` of the app's own. */
function isAnswer(thrown: unknown): boolean {
  const value = thrown as Record<string, unknown>
  const test = () =>
    (typeof value.toResponse === 'function' && value.code !== 'VALIDATION') ||
    (!(value instanceof Error) &&
      typeof value.code === 'number' &&
      Object.hasOwn(value, 'response') &&
      !('headers' in value))
  return orUndefined(test) === true
}

/** Elysia trips over a thrown null or undefined before any hook runs, when it reads the error's code. */
function original(escaped: unknown): unknown {
  const message = escaped instanceof TypeError ? escaped.message : ''
  const value = /\b(null|undefined)\b.*(?:reading 'code'|evaluating 'error\.code')/.exec(message)?.[1]
  return value ? (value === 'null' ? null : undefined) : escaped
}

function toHeaders(given: Context['set']['headers']): Headers {
  if (given instanceof Headers) return given
  const headers = new Headers()
  for (const [name, values] of Object.entries(given)) {
    for (const value of [values ?? []].flat()) orUndefined(() => headers.append(name, String(value)))
  }
  return headers
}

/**
 * The headers that Elysia is left to add to the response. It writes its cookie jar over their Set-Cookie, and
 * drops them for a response that has cookies, so they are all collected here.
 */
function cookieCollector(response: Response): Record<string, unknown> {
  let cookies = response.headers.getSetCookie()
  if (cookies.length === 0) return {}
  response.headers.delete('set-cookie')
  return {
    get 'set-cookie'() {
      return cookies
    },
    set 'set-cookie'(more) {
      cookies = cookiesOf(cookies, more)
    },
  }
}
