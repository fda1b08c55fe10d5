import { classNames, field, isObject } from '../../report/reflect.ts'
import { asText, type Readable } from './shape.ts'

/** Where SDKs keep the answer that they got: AWS, Stripe, the AI SDK, OpenAI, Anthropic and Twilio. */
const SDK_FIELDS = [
  '$metadata',
  'rawType',
  'responseHeaders',
  'responseBody',
  'request_id',
  'requestID',
  'moreInfo',
]
/** Supabase's clients brand their errors. */
const SDK_BRANDS = ['__isAuthError', '__isStorageError']
const SDK_CLASS = /^(?:(?:OpenAI|Anthropic|Stripe)\w*Error|RestException|TwilioServiceException)$/
/** Only a response that was received has these. */
const RECEIVED_HEADERS = ['date', 'server', 'content-length', 'transfer-encoding']

/** HTTP clients and API SDKs put the upstream's status and headers where a framework would look for its own. */
export function isUpstream({ read, thrown }: Readable): boolean {
  const headers = read('headers')
  const hasHeader = (name: string) =>
    field(headers, name) !== undefined || (headers instanceof Headers && headers.has(name))
  const response = read('response')
  // Nest's `response` is the body to send, which may have any field.
  const responseHas = (key: string) =>
    field(response, key) !== undefined && typeof read('getStatus') !== 'function'
  // An error from http-errors was made for this reply, so it takes a surer sign.
  const isMadeHere = typeof read('expose') === 'boolean'
  return (
    read('isAxiosError') === true ||
    asText(read('code'))?.startsWith('UND_ERR') === true ||
    responseHas('headers') ||
    (!isMadeHere && (responseHas('status') || responseHas('statusCode') || hasHeader('x-request-id'))) ||
    SDK_BRANDS.some((key) => read(key) === true) ||
    SDK_FIELDS.some((key) => read(key) !== undefined) ||
    RECEIVED_HEADERS.some(hasHeader) ||
    (isObject(thrown) && classNames(thrown).some((name) => SDK_CLASS.test(name)))
  )
}
