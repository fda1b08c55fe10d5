import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Server } from 'node:net'
import type { Reply, Whoops } from '../index.ts'
import { assertOption } from '../platform/check.ts'
import {
  clearResponse,
  cookiesOf,
  describeNodeRequest,
  describeNodeResponse,
  rememberPeers,
  replyOrAbort,
} from './shared/node-exchange.ts'
import { type AdapterOptions, type Described, setUp, withMethods } from './shared/options.ts'

export type { AdapterOptions }

interface Boom extends Error {
  isBoom: true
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

type LogListener = (request: HapiRequest, event: { error?: Boom }, tags: Record<string, true>) => void

interface Hapi {
  listener: Server
  ext(event: 'onPreResponse', method: (request: HapiRequest, h: Toolkit) => unknown): void
  events: { on(criteria: { name: 'request'; channels: 'internal' }, listener: LogListener): void }
}

/**
 * Handles the failures of a hapi 21 server. Extensions that should see a Boom error go before it.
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
    const thrown = original(response)
    const described = describe(request)
    if (!takes(thrown, described)) return h.continue
    const pending = replyOrAbort(whoops, thrown, described, raw.res)
    if (!pending) return h.abandon
    return pending.then((reply) => (raw.res.headersSent ? h.abandon : toResponse(reply, raw.res, h)))
  })

  // No extension runs once the client has hung up, or when sending fails. hapi logs both.
  hapi.events.on({ name: 'request', channels: 'internal' }, (request, { error }, tags) => {
    if (!error) return
    const isUnseen = tags.handler ? !request.active() : tags.response || tags.internal
    if (!isUnseen || judged.has(request)) return
    judged.add(request)
    const thrown = original(error)
    const described = describe(request)
    if (!takes(thrown, described)) return
    void whoops.report(thrown, { request: described, response: describeNodeResponse(request.raw.res) })
  })
}

const original = (error: Boom): unknown =>
  error.message === 'Cannot throw non-error object' ? error.data : error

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
