// Each framework's own errors. A 4xx message is for the client; a 5xx message never is.
import { field, isError, isObject, textField } from '../../report/reflect.ts'
import { fieldErrors } from './field-errors.ts'
import { asText, errorStatus, ownStatus, type Shape } from './shape.ts'
import { isUpstream } from './upstream.ts'

const isMethod = (value: unknown) => typeof value === 'function'

export const boom: Shape = (error) => {
  const { read } = error
  const output = read('isBoom') === true ? read('output') : undefined
  const status = errorStatus(field(output, 'statusCode'))
  if (!status) return undefined
  // hapi marks every other error as a Boom 500, whatever status it had.
  if (status === 500 && ownStatus(error) && read('isDeveloperError') !== true) return undefined
  const headers = field(output, 'headers')
  if (status >= 500) return { status, headers }
  const message = textField(field(output, 'payload'), 'message')
  return { status, message, errors: fieldErrors(read('details')), headers }
}

export const fastify: Shape = (error) => {
  const { read } = error
  const status = asText(read('code'))?.startsWith('FST_') && ownStatus(error)
  if (!status) return undefined
  const headers = read('headers')
  if (status >= 500) return { status, headers }
  return { status, message: asText(read('message')), errors: fieldErrors(read('validation')), headers }
}

export const nest: Shape = (error) => {
  const { read } = error
  const status = isMethod(read('getStatus')) && isMethod(read('getResponse')) && ownStatus(error)
  if (!status) return undefined
  if (status >= 500) return { status }
  const errors = fieldErrors(field(read('response'), 'message'))
  // Beside a list, the message is only the class's name in words.
  return errors ? { status, errors } : { status, message: asText(read('message')) }
}

export const hono: Shape = (error) => {
  const status = isMethod(error.read('getResponse')) && ownStatus(error)
  if (!status) return undefined
  const message = status < 500 ? asText(error.read('message')) : undefined
  return { status, message, headers: field(error.read('res'), 'headers') }
}

/** Its `cause` is the options that it was made with. What they leave out, it copies from their `cause`. */
export const h3: Shape = (error) => {
  const { read } = error
  const status = read('name') === 'HTTPError' && isMethod(read('toJSON')) && ownStatus(error)
  if (!status) return undefined
  const given = read('cause')
  const [options, cause] = isError(given) ? [undefined, given] : [given, field(given, 'cause')]
  const isFromUpstream = isObject(cause) && isUpstream({ thrown: cause, read: (key) => field(cause, key) })
  const isChosen = !!(field(options, 'status') ?? field(options, 'statusCode'))
  if (read('unhandled') === true || (isFromUpstream && !isChosen)) return { status: 500 }
  const headers = isFromUpstream ? field(options, 'headers') : read('headers')
  if (status >= 500) return { status, headers }
  const errors = fieldErrors(field(read('data'), 'issues'))
  // The cause's message is private, or, from a schema library, holds the rejected values.
  const isCopied = isError(cause) && read('message') === field(cause, 'message')
  return { status, message: isCopied ? undefined : asText(read('message')), errors, headers }
}

export const elysia: Shape = (error) => {
  const { read } = error
  const status = ownStatus(error)
  if (!status || read('code') !== 'VALIDATION' || typeof read('type') !== 'string') return undefined
  // A response that fails its own schema is the server's fault.
  return read('type') === 'response' ? { status: 500 } : { status, errors: fieldErrors(read('all')) }
}
