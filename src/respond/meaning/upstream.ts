import { classNames, field, isObject } from '../../report/reflect.ts'
import { asText, type Readable } from './shape.ts'

/** Where SDKs keep the answer that they got: AWS, Stripe, the AI SDK, OpenAI and Anthropic. */
const SDK_FIELDS = ['$metadata', 'rawType', 'responseHeaders', 'responseBody', 'request_id', 'requestID']
const SDK_CLASS = /^(?:OpenAI|Anthropic|Stripe)\w*Error$/
/** Only a response that was received has these. */
const RECEIVED_HEADERS = ['date', 'server', 'content-length', 'transfer-encoding']

/** HTTP clients and API SDKs put the upstream's status and headers where a framework would look for its own. */
export function isUpstream({ read, thrown }: Readable): boolean {
  const headers = read('headers')
  const hasHeader = (name: string) =>
    field(headers, name) !== undefined || (headers instanceof Headers && headers.has(name))
  const response = read('response')
  return (
    read('isAxiosError') === true ||
    asText(read('code'))?.startsWith('UND_ERR') === true ||
    // Nest's `response` is the body to send, which may have any field.
    (field(response, 'headers') !== undefined && typeof read('getStatus') !== 'function') ||
    SDK_FIELDS.some((key) => read(key) !== undefined) ||
    RECEIVED_HEADERS.some(hasHeader) ||
    (isObject(thrown) && classNames(thrown).some((name) => SDK_CLASS.test(name)))
  )
}
