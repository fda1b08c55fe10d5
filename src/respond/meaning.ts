// What an error means for the reply: its status, and whatever in it is meant for the client.
import type { FieldError } from '../render/public/public-error.ts'
import type { Inspected } from '../report/error-tree.ts'
import { classNames, field, isArray, isObject, textField } from '../report/reflect.ts'
import { clip } from '../report/text.ts'
import { HTTP_ERROR } from './http-error.ts'

export interface Meaning {
  status: number
  /** Meant for the client, but not masked yet. */
  message?: string
  errors?: FieldError[]
  /** As the error holds them; not checked yet. */
  headers?: unknown
}

type Shape = (error: Inspected) => Meaning | undefined

const MOST_FIELD_ERRORS = 100

const errorStatus = (value: unknown): number | undefined =>
  Number.isInteger(value) && (value as number) >= 400 && (value as number) <= 599
    ? (value as number)
    : undefined

const ownStatus = ({ read }: Inspected) => errorStatus(read('status')) ?? errorStatus(read('statusCode'))

const asText = (value: unknown) => (typeof value === 'string' && value ? value : undefined)

const isMethod = (value: unknown) => typeof value === 'function'

const ours: Shape = (error) => {
  const status = error.read(HTTP_ERROR) === true && ownStatus(error)
  if (!status) return undefined
  const { read } = error
  return {
    status,
    message: asText(read('message')),
    headers: read('headers'),
    errors: fieldErrors(read('errors')),
  }
}

/** HTTP clients and API SDKs put the upstream's status and headers where a framework would look for its own. */
function isUpstream({ read, thrown }: Inspected): boolean {
  const response = read('response')
  const headers = read('headers')
  const hasHeader = (name: string) =>
    field(headers, name) !== undefined || (headers instanceof Headers && headers.has(name))
  return (
    read('isAxiosError') === true ||
    asText(read('code'))?.startsWith('UND_ERR') === true ||
    (isObject(response) && field(response, 'headers') !== undefined) ||
    ['$metadata', 'rawType', 'responseHeaders', 'responseBody', 'request_id', 'requestID'].some(
      (key) => read(key) !== undefined,
    ) ||
    // Only a response that was received has these.
    ['date', 'server', 'content-length', 'transfer-encoding'].some(hasHeader) ||
    (isObject(thrown) &&
      classNames(thrown).some((name) => /^(?:OpenAI|Anthropic|Stripe)\w*Error$/.test(name)))
  )
}

const upstream: Shape = (error) => (ownStatus(error) && isUpstream(error) ? { status: 500 } : undefined)

const boom: Shape = ({ read }) => {
  const output = read('isBoom') === true ? read('output') : undefined
  const status = errorStatus(field(output, 'statusCode'))
  if (!status) return undefined
  // Boom hides the message of a 500, but not of a 502 or 503 that wraps a private error.
  const message = status < 500 ? textField(field(output, 'payload'), 'message') : undefined
  const errors = status < 500 ? fieldErrors(read('details')) : undefined
  return { status, message, errors, headers: field(output, 'headers') }
}

const fastify: Shape = (error) => {
  const { read } = error
  const status = asText(read('code'))?.startsWith('FST_') && ownStatus(error)
  if (!status) return undefined
  if (status >= 500) return { status }
  return {
    status,
    message: asText(read('message')),
    errors: fieldErrors(read('validation')),
    headers: read('headers'),
  }
}

const nest: Shape = (error) => {
  const status = isMethod(error.read('getStatus')) && isMethod(error.read('getResponse')) && ownStatus(error)
  if (!status) return undefined
  if (status >= 500) return { status }
  return {
    status,
    message: asText(error.read('message')),
    errors: fieldErrors(field(error.read('response'), 'message')),
  }
}

const hono: Shape = (error) => {
  const status = isMethod(error.read('getResponse')) && ownStatus(error)
  if (!status) return undefined
  const message = status < 500 ? asText(error.read('message')) : undefined
  return { status, message, headers: field(error.read('res'), 'headers') }
}

const h3: Shape = (error) => {
  const { read } = error
  const status = read('name') === 'HTTPError' && isMethod(read('toJSON')) && ownStatus(error)
  if (!status) return undefined
  if (read('unhandled') === true) return { status: 500 }
  if (status >= 500) return { status, headers: read('headers') }
  const errors = fieldErrors(field(read('data'), 'issues'))
  return { status, message: asText(read('message')), errors, headers: read('headers') }
}

const elysia: Shape = (error) => {
  const { read } = error
  const status = ownStatus(error)
  if (!status || read('code') !== 'VALIDATION' || typeof read('type') !== 'string') return undefined
  // A response that fails its own schema is the server's fault.
  return read('type') === 'response' ? { status: 500 } : { status, errors: fieldErrors(read('all')) }
}

/** http-errors, and any error with a status of its own. Only `expose` makes its message public. */
const withStatus: Shape = (error) => {
  const { read } = error
  const status = ownStatus(error)
  if (!status) return undefined
  if (read('expose') !== true) return { status, headers: read('headers') }
  return {
    status,
    message: asText(read('message')),
    errors: fieldErrors(read('errors')),
    headers: read('headers'),
  }
}

const SHAPES = [ours, boom, upstream, fastify, nest, hono, h3, elysia, withStatus]

export function meaningOf(error: Inspected, ruledStatus: number | undefined): Meaning | undefined {
  let meaning: Meaning | undefined
  try {
    for (const shape of SHAPES) meaning ??= shape(error)
  } catch {
    // A value too hostile to look at means nothing for the reply.
  }
  if (ruledStatus === undefined || ruledStatus === meaning?.status) return meaning
  // A schema library's error is the client's fault only once a rule says so.
  const errors = ruledStatus < 500 ? (meaning?.errors ?? fieldErrors(error.read('issues'))) : undefined
  return { ...(ruledStatus < 500 && meaning), status: ruledStatus, errors }
}

/** Keeps each issue's place and message, and never the rejected value. */
function fieldErrors(issues: unknown): FieldError[] | undefined {
  if (!isArray(issues)) return undefined
  const errors = issues.slice(0, MOST_FIELD_ERRORS).flatMap((issue): FieldError[] => {
    const message = asText(issue) ?? textField(issue, 'message')
    if (!message) return []
    const name = fieldName(issue)
    return [
      name ? { field: clip(name, 200), message: clip(message, 1000) } : { message: clip(message, 1000) },
    ]
  })
  return errors.length > 0 ? errors : undefined
}

function fieldName(issue: unknown): string {
  const path = field(issue, 'field') ?? field(issue, 'instancePath') ?? field(issue, 'path')
  const steps = isArray(path)
    ? path.slice(0, 20).map((step) => field(step, 'key') ?? step)
    : asText(path)?.split('/')
  return [...(steps ?? []), field(field(issue, 'params'), 'missingProperty')]
    .filter((step) => asText(step) || typeof step === 'number')
    .join('.')
}
