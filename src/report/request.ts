import { orUndefined } from '../platform/host.ts'
import type { Dumper } from './dump.ts'
import { readableText } from './dump-leaves.ts'
import { field, isObject, textField } from './reflect.ts'
import { clip, decode, put } from './text.ts'
import type { Dump, RequestInfo, ResponseInfo } from './types.ts'

export type HeadersInput = Headers | Record<string, string | number | readonly string[] | undefined>

/** A request, described by an adapter or by you. */
export interface RequestInput {
  method?: string
  /** Absolute, or a path. */
  url?: string
  headers?: HeadersInput
  /** Parsed, or as text or bytes. */
  body?: unknown
  params?: object
  route?: string
  id?: string | number
  /** The socket's peer; never an address taken from a header. */
  remoteAddress?: string
}

/** The response that the app had prepared when it failed. */
export interface ResponseInput {
  status?: number
  headers?: HeadersInput
  body?: unknown
  /** The headers have already gone out. */
  started?: boolean
}

/** A request in one form, whole and unmasked: what access and format are decided on. */
export interface ClientRequest extends Omit<RequestInput, 'headers'> {
  method: string
  url: string
  /** Names are in lower case. */
  headers: Record<string, string>
}

export function readRequest(input: Request | RequestInput): ClientRequest {
  const id = field(input, 'id')
  const isStandard = typeof field(input, 'clone') === 'function'
  return {
    method: textField(input, 'method')?.toUpperCase() ?? 'GET',
    url: textField(input, 'url') ?? '/',
    headers: readHeaders(field(input, 'headers')),
    body: isStandard ? undefined : field(input, 'body'),
    params: field(input, 'params') as object | undefined,
    route: textField(input, 'route'),
    id: typeof id === 'string' || typeof id === 'number' ? id : undefined,
    // A Node request passed as it is must not count as one whose peer is unknown.
    remoteAddress: textField(input, 'remoteAddress') ?? textField(field(input, 'socket'), 'remoteAddress'),
  }
}

export function readHeaders(input: unknown): Record<string, string> {
  const headers: Record<string, string> = {}
  if (!isObject(input)) return headers
  orUndefined(() => {
    const pairs = Symbol.iterator in input ? (input as Iterable<[string, unknown]>) : Object.entries(input)
    for (const [key, value] of pairs) {
      const name = key === ':authority' ? 'host' : key.toLowerCase()
      if (value === undefined || value === null || name.startsWith(':')) continue
      const separator = name === 'cookie' ? '; ' : ', '
      const text = Array.isArray(value) ? value.join(separator) : String(value)
      const earlier = Object.hasOwn(headers, name) && headers[name] !== text ? headers[name] + separator : ''
      put(headers, name, earlier + text)
    }
  })
  return headers
}

export function describeRequest(request: ClientRequest, dumper: Dumper): RequestInfo {
  const { host, cookie, 'content-type': contentType } = request.headers
  const url = dumper.text(host && request.url.startsWith('/') ? `http://${host}${request.url}` : request.url)
  const info: RequestInfo = {
    method: clip(request.method, 50),
    url,
    headers: boundedRecord(Object.entries(request.headers), dumper),
    cookies: cookie ? boundedRecord(cookiePairs(clip(cookie, dumper.limits.body)), dumper) : {},
    query: url.includes('?') ? boundedQuery(url.slice(url.indexOf('?') + 1).replace(/#.*/s, ''), dumper) : {},
  }
  if (request.route) info.route = dumper.text(request.route)
  if (request.id !== undefined) info.id = dumper.text(String(request.id))
  if (request.remoteAddress) info.remoteAddress = dumper.text(request.remoteAddress)
  const params = request.params ? Object.entries(readParams(request.params)) : []
  if (params.length > 0) info.params = boundedRecord(params, dumper)
  const body = dumpBody(request.body, contentType, dumper)
  if (body) info.body = body
  return info
}

/** Nothing for a response that is still as the framework made it. */
export function describeResponse(response: ResponseInput, dumper: Dumper): ResponseInfo | undefined {
  const headers = readHeaders(field(response, 'headers'))
  const status = field(response, 'status')
  const started = field(response, 'started') === true
  const body = dumpBody(field(response, 'body'), headers['content-type'], dumper)
  const hasHeaders = Object.keys(headers).some((name) => name !== 'x-powered-by')
  if (!hasHeaders && !started && !body && (status ?? 200) === 200) return undefined
  const info: ResponseInfo = { headers: boundedRecord(Object.entries(headers), dumper) }
  if (Number.isInteger(status)) info.status = status as number
  if (started) info.started = true
  if (body) info.body = body
  return info
}

function readParams(params: object): Record<string, string> {
  const texts: Record<string, string> = {}
  orUndefined(() => {
    for (const [name, value] of Object.entries(params)) {
      if (value !== undefined) put(texts, name, Array.isArray(value) ? value.join('/') : String(value))
    }
  })
  return texts
}

export function cookiePairs(header: string): [string, string][] {
  return header.split(';').flatMap((cookie): [string, string][] => {
    const equals = cookie.indexOf('=')
    const value = decode(cookie.slice(equals + 1).trim()).replace(/^"(.*)"$/s, '$1')
    return equals < 0 && !value ? [] : [[cookie.slice(0, Math.max(equals, 0)).trim(), value]]
  })
}

function boundedRecord(pairs: [string, string][], dumper: Dumper): Record<string, string> {
  const record: Record<string, string> = {}
  const { entries } = dumper.limits
  for (const [name, value] of pairs.slice(0, entries)) put(record, dumper.text(name, 200), dumper.text(value))
  if (pairs.length > entries) record['…'] = `${pairs.length - entries} more`
  return record
}

function boundedQuery(query: string, dumper: Dumper): RequestInfo['query'] {
  const record: RequestInfo['query'] = {}
  const pairs = [...new URLSearchParams(query)]
  const { entries } = dumper.limits
  for (const [name, value] of pairs.slice(0, entries)) {
    put(record, name, Object.hasOwn(record, name) ? [record[name] ?? [], value].flat() : value)
  }
  if (pairs.length > entries) record['…'] = `${pairs.length - entries} more`
  return record
}

function dumpBody(body: unknown, contentType: string | undefined, dumper: Dumper): Dump | undefined {
  if (body === undefined || body === null || body === '') return undefined
  const limit = dumper.limits.body
  const bytes = orUndefined(() => body instanceof Uint8Array) ? (body as Uint8Array) : undefined
  const text = typeof body === 'string' ? body : bytes && readableText(bytes.subarray(0, limit))
  if (text === undefined) return dumper.dump(body)
  if (bytes && bytes.length > limit) {
    return {
      type: 'string',
      value: `${text.replace(/[^\s"',;&]{0,512}$/, '')}… [over ${bytes.length - limit} more bytes]`,
    }
  }
  const parsed = text.length <= limit ? parseBody(text, contentType ?? '') : undefined
  return isObject(parsed) ? dumper.dump(parsed) : { type: 'string', value: dumper.text(text, limit) }
}

function parseBody(text: string, contentType: string): unknown {
  if (/json/i.test(contentType)) return orUndefined(() => JSON.parse(text))
  const isForm = /x-www-form-urlencoded/i.test(contentType) && !/^\s*[[{]/.test(text)
  return isForm ? new URLSearchParams(text) : undefined
}
