// A framework's request, response and context lead to the whole server. Only what an app reads is shown.
import { builtin, orUndefined } from '../../platform/host.ts'
import { dataField, isObject, isProxy } from '../../report/reflect.ts'
import { put } from '../../report/text.ts'

const FIRST = ['method', 'url', 'params', 'query', 'body', 'payload', 'headers', 'statusCode']
const INTERNAL = new Set(
  `aborted accept app baseUrl chunkedEncoding client complete ctx destroyed events finished httpVersion
  httpVersionMajor httpVersionMinor joinDuplicateHeaders log logs matched maxRequestsOnConnectionReached next
  orig originalUrl outputData outputSize preResponses raw rawBody rawHeaders rawTrailers realm req res route router
  sendDate server shouldKeepAlive socket statusMessage strictContentLength upgrade useChunkedEncodingByDefault
  writable captures routerName routerPath`.split(/\s+/),
)
const MESSAGES = ['IncomingMessage', 'ServerResponse', 'Http2ServerRequest', 'Http2ServerResponse']

const own = (holder: unknown, key: string): unknown =>
  isObject(holder) && !isProxy(holder) ? Object.getOwnPropertyDescriptor(holder, key)?.value : undefined
const has = (holder: object, ...keys: string[]) => keys.every((key) => Object.hasOwn(holder, key))

const isKoa = (value: object) => has(value, 'app', 'req', 'res') && ('ctx' in value || has(value, 'state'))
const isFastify = (value: object) => has(value, 'raw', 'log')
const isHapi = (value: object) => has(value, '_core', 'raw')

/** Koa's request and response point at each other, and Fastify's reply at its request. */
const isLinkBack = (value: object, key: string) =>
  (key === 'request' || key === 'response') && !has(value, 'state')

/** A stand-in that holds the telling parts of a framework's object, or nothing for any other object. */
export function tellingParts(value: object, classes: readonly string[]): Record<string, unknown> | undefined {
  const isMessage = classes.some((name) => MESSAGES.includes(name))
  if (!isMessage && !isFastify(value) && !isKoa(value) && !isHapi(value) && classes[0] !== 'H3Event')
    return undefined
  const derived = derivedParts(value, classes)
  const parts = {}
  for (const key of new Set([...FIRST, ...Object.keys(value)])) {
    if (key.startsWith('_') || INTERNAL.has(key) || isLinkBack(value, key)) continue
    const descriptor = Object.getOwnPropertyDescriptor(value, key)
    if (key === 'statusCode' && descriptor?.value === null) continue
    if (descriptor) Object.defineProperty(parts, key, { ...descriptor, enumerable: true })
    else if (own(derived, key) !== undefined) put(parts, key, own(derived, key))
  }
  return parts
}

/** What frameworks offer through getters, worked out without them, since an app can replace a getter. */
function derivedParts(value: object, classes: readonly string[]): Record<string, unknown> {
  if (classes.includes('ServerResponse')) return { statusCode: dataField(value, 'statusCode') }
  const isKoaRequest = isKoa(value) && has(value, 'state')
  const request = isKoaRequest ? own(value, 'req') : isFastify(value) ? own(value, 'raw') : value
  const url = own(request, 'url')
  if (typeof url !== 'string' || !Array.isArray(own(request, 'rawHeaders'))) return {}
  const parser = own(dataField(dataField(value, 'app'), 'settings'), 'query parser')
  return {
    method: own(request, 'method'),
    url,
    query: isKoaRequest || parser === 'simple' ? flatQuery(url) : undefined,
    headers: headersOf(request),
  }
}

function headersOf(message: unknown): object | undefined {
  const prototype = builtin('node:http')?.IncomingMessage.prototype ?? {}
  return orUndefined(() => Reflect.get(prototype, 'headers', message))
}

/** The `headers` of the server's request that a framework's request, response or context belongs to. */
export function requestIn(value: unknown): object | undefined {
  const raw = own(value, 'raw')
  const message = [value, own(value, 'req'), raw, own(raw, 'req')].find(
    // A response from another server is a message too, but has no method.
    (part) => Array.isArray(own(part, 'rawHeaders')) && typeof own(part, 'method') === 'string',
  )
  return message ? headersOf(message) : undefined
}

function flatQuery(url: string): Record<string, string | string[]> {
  const query: Record<string, string | string[]> = {}
  for (const [name, text] of new URLSearchParams(/\?([^#]*)/.exec(url)?.[1])) {
    put(query, name, Object.hasOwn(query, name) ? [query[name] ?? [], text].flat() : text)
  }
  return query
}
