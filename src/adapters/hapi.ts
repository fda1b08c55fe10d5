import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Server } from 'node:net'
import type { Reply, Whoops } from '../index.ts'
import { assertOption } from '../platform/check.ts'
import { noting } from './shared/catching.ts'
import {
  answerNode,
  clearResponse,
  cookiesOf,
  describeNodeRequest,
  describeNodeResponse,
  rememberPeers,
  replyOrAbort,
} from './shared/node-exchange.ts'
import {
  type AdapterOptions,
  type AdapterRequest,
  type Described,
  setUp,
  withMethods,
} from './shared/options.ts'
import { unmatched } from './shared/unmatched.ts'

export type { AdapterOptions, AdapterRequest }

interface Boom extends Error {
  isBoom: true
  isDeveloperError?: boolean
  data: unknown
  output: { statusCode: number }
}

interface HapiRequest {
  raw: { req: IncomingMessage; res: ServerResponse }
  response: Boom | { isBoom?: undefined }
  payload: unknown
  params: object
  route: { method: string; path: string }
  info: { id: string }
  active(): boolean
}

interface HapiResponse {
  headers: Reply['headers']
  code(status: number): HapiResponse
}

interface Toolkit {
  continue: symbol
  abandon: symbol
  response(body?: unknown): HapiResponse
}

interface Route {
  settings: { handler(request: HapiRequest, h: Toolkit): unknown }
}

type LogListener = (request: HapiRequest, event: { error?: Boom }, tags: Record<string, true>) => void

interface Hapi {
  listener: Server
  table(): Route[]
  ext(event: 'onPreResponse', method: (request: HapiRequest, h: Toolkit) => unknown): void
  events: {
    on(criteria: { name: 'request'; channels: string[] }, listener: LogListener): void
    on(name: 'route', listener: (route: Route) => void): void
  }
}

/**
 * Handles the failures of a hapi 21 server. Call it after any `onPreResponse`
 * extension that should see the Boom error.
 * @example attach(whoops, server)
 */
export function attach(
  whoops: Whoops,
  server: { ext: unknown; events: unknown },
  options: AdapterOptions = {},
): void {
  const { takes } = setUp('attach', whoops, options)
  assertOption("attach's second argument", server, withMethods('a hapi server', 'ext', 'route'))
  const hapi = server as Hapi
  /** hapi logs one failure under several tags. */
  const judged = new WeakSet<HapiRequest>()
  rememberPeers(hapi.listener)

  hapi.ext('onPreResponse', (request, h) => {
    const { response, raw } = request
    if (!response.isBoom || response.output.statusCode < 400) return h.continue
    judged.add(request)
    const described = describe(request)
    const thrown = isUnmatched(response, request) ? unmatched(described) : original(response, request)
    if (!takes(thrown, described)) return h.continue
    const pending = replyOrAbort(whoops, thrown, described, raw.res)
    if (!pending) return h.abandon
    return pending.then((reply) => (raw.res.headersSent ? h.abandon : toResponse(reply, raw.res, h)))
  })

  // No extension runs once hapi has given a request up, or when sending fails. It logs both.
  hapi.events.on({ name: 'request', channels: ['internal', 'error'] }, (request, { error }, tags) => {
    const isUnseen = tags.handler ? !request.active() : tags.response || tags.internal
    if (!error || !isUnseen || judged.has(request)) return
    judged.add(request)
    const thrown = original(error, request)
    const described = describe(request)
    if (!takes(thrown, described)) return
    const { res } = request.raw
    // hapi also gives up on an upload whose stream was destroyed, though its client still waits.
    if (tags.handler) void answerNode(whoops, thrown, described, res)
    else void whoops.report(thrown, { request: described, response: describeNodeResponse(res) })
  })

  for (const route of hapi.table()) watchHandler(route)
  hapi.events.on('route', watchHandler)
}

const thrownBy = new WeakMap<HapiRequest, unknown>()

/** hapi passes on only a copy of a `TypeError` and its like, but variables are kept for the error itself. */
function watchHandler({ settings }: Route): void {
  const { handler } = settings
  function watched(this: unknown, request: HapiRequest, h: Toolkit) {
    return noting(thrownBy, request, () => handler.call(this, request, h))
  }
  settings.handler = Object.defineProperty(watched, 'name', { value: handler.name })
}

/** An `onRequest` extension runs under the same special route, so a 404 with a message of its own stays. */
const isUnmatched = ({ output, message }: Boom, { route }: HapiRequest) =>
  route.method === '_special' && output.statusCode === 404 && message === 'Not Found'

function original(error: Boom, request: HapiRequest): unknown {
  const isNonError = error.message === 'Cannot throw non-error object'
  if (!thrownBy.has(request)) return isNonError ? error.data : error
  const thrown = thrownBy.get(request)
  // An extension may have put another error in its place.
  const isCopy = error.isDeveloperError && error.stack === (thrown as Error | undefined)?.stack
  return isNonError || isCopy ? thrown : error
}

function describe({ raw, payload, params, route, info }: HapiRequest): Described {
  const matched = route.method === '_special' ? undefined : { route: route.path, params }
  return { ...describeNodeRequest(raw.req, raw.res), ...matched, body: payload, id: info.id }
}

function toResponse({ status, headers, body }: Reply, res: ServerResponse, h: Toolkit): HapiResponse {
  clearResponse(res)
  const response = h.response(body.length > 0 ? Buffer.from(body) : undefined).code(status)
  Object.assign(response.headers, headers)
  const cookies = cookiesOf(res.getHeader('set-cookie'), headers['set-cookie'])
  if (cookies.length > 0) response.headers['set-cookie'] = cookies
  return response
}
