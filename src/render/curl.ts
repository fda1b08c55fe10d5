import { plainValue } from '../report/plain.ts'
import { printable, wellFormed } from '../report/text.ts'
import type { Dump, RequestInfo } from '../report/types.ts'

const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/
/** They describe the first connection or its encoding of the body; curl sets its own. */
const TRANSPORT_HEADERS = new Set([
  'connection',
  'content-encoding',
  'content-length',
  'expect',
  'http2-settings',
  'keep-alive',
  'te',
  'transfer-encoding',
])
const NAMED_ESCAPES: Record<string, string> = { '\\': '\\\\', '\n': '\\n', '\r': '\\r', '\t': '\\t' }
const INCOMPLETE = '# The report does not hold the whole body of this request.\n'

/** A command for a POSIX shell that sends the request again, with whatever was masked still masked. */
export function curlCommand(request: RequestInfo): string {
  const method = TOKEN.test(request.method) ? request.method : 'GET'
  const url = webUrl(request.url)
  const contentType = request.headers['content-type']
  const body = method === 'HEAD' ? undefined : request.body
  const sent = body && bodyArguments(body, contentType ?? '')

  const words = ['curl']
  if (method === 'HEAD') words.push('--head')
  else if (method !== (sent ? 'POST' : 'GET'))
    words.push('-X', /^[A-Z]+$/.test(method) ? method : quote(method))
  if (/[[\]{}]/.test(url)) words.push('--globoff')
  if (url.includes('/.')) words.push('--path-as-is')
  words.push(quote(url))
  for (const [name, value] of Object.entries(request.headers)) {
    // No token starts with the `@` that would make curl read a file.
    if (!TOKEN.test(name) || TRANSPORT_HEADERS.has(name)) continue
    if (name === 'host' && value === url.split('/', 3)[2]) continue
    if (name === 'content-type' && sent?.isMultipart) continue
    words.push(name === 'accept-encoding' ? '--compressed' : `-H ${header(name, value)}`)
  }
  if (sent && contentType === undefined) {
    // Otherwise curl calls it a form.
    words.push('-H', quote(body.type === 'string' ? 'content-type:' : 'content-type: application/json'))
  }
  if (sent) words.push(sent.words)
  return `${body && (!sent || isCut(body)) ? INCOMPLETE : ''}${sent?.pipe ?? ''}${words.join(' ')}`
}

/** Always http or https, so that it is neither an option nor one of curl's other protocols. */
function webUrl(url: string): string {
  const absolute = /^https?:\/\//i.test(url) ? url : `http://localhost${url.startsWith('/') ? '' : '/'}${url}`
  return wellFormed(absolute).replace(/[^!-~]+/g, encodeURIComponent)
}

function header(name: string, value: string): string {
  const text = value.replace(/[\0\r\n]/g, ' ')
  if (/^[ \t]*$/.test(text)) return quote(`${name};`)
  // A server reads a header's bytes as Latin-1, so that is how they go back.
  const isLatin1 = /[\x80-\xff]/.test(text) && !/[\u0100-\uffff]/.test(text)
  if (!isLatin1) return argument(`${name}: ${text}`)
  return `"$(${printf(`${name}: ${text}`, (character) => [character.charCodeAt(0)])})"`
}

function bodyArguments(
  body: Dump,
  contentType: string,
): { words: string; pipe?: string; isMultipart?: boolean } | undefined {
  let text: string
  if (!('entries' in body)) {
    if (!['string', 'number', 'boolean', 'null', 'masked'].includes(body.type)) return undefined
    text = body.value
  } else if (/^multipart\/form-data/i.test(contentType)) {
    const fields = formFields(body)
    if (fields.length === 0) return undefined
    // Curl ends a name at the first `=`.
    const parts = fields.map(([name, value]) => `${name.replaceAll('=', '%3D')}=${value}`)
    if (parts.every(isQuotable))
      return { words: parts.map((part) => `--form-string ${quote(part)}`).join(' '), isMultipart: true }
    // An argument cannot carry a NUL or end in a line feed, so the body is written out in full.
    const { boundary, content } = multipart(fields)
    const type = quote(`content-type: multipart/form-data; boundary=${boundary}`)
    return { words: `-H ${type} --data-binary @-`, pipe: `${printf(content)} | `, isMultipart: true }
  } else if (/x-www-form-urlencoded/i.test(contentType)) {
    text = new URLSearchParams(formFields(body)).toString()
  } else {
    text = JSON.stringify(plainValue(body))
  }
  if (isQuotable(text)) return { words: `--data-raw ${quote(text)}` }
  return { words: '--data-binary @-', pipe: `${printf(text)} | ` }
}

/** Lists repeat their name and objects nest as `a[b]`, which is how form parsers read them. */
function formFields(dump: Dump, name = ''): [string, string][] {
  if (!('entries' in dump)) return [[name, dump.value]]
  return dump.entries.flatMap(({ name: key, value }) => {
    if (!name) return formFields(value, key)
    return formFields(value, dump.type === 'array' && !('entries' in value) ? name : `${name}[${key}]`)
  })
}

function multipart(fields: [string, string][]): { boundary: string; content: string } {
  const taken = new Set(fields.join().match(/boundary\d+x/g))
  let number = 0
  while (taken.has(`boundary${number}x`)) number++
  const boundary = `boundary${number}x`
  const parts = fields.map(([name, value]) => {
    const quoted = name.replace(/["\r\n]/g, encodeURIComponent)
    return `--${boundary}\r\nContent-Disposition: form-data; name="${quoted}"\r\n\r\n${value}\r\n`
  })
  return { boundary, content: `${parts.join('')}--${boundary}--\r\n` }
}

function isCut(dump: Dump): boolean {
  if ('entries' in dump) return Boolean(dump.omitted) || dump.entries.some((entry) => isCut(entry.value))
  return /… \[(?:over )?\d+ more \w+\]$/.test(dump.value.slice(-50))
}

const quote = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`

const isQuotable = (text: string): boolean => !/[\t\n]/.test(text) && printable(text) === text

/** POSIX quoting has no escapes, so control characters come from printf. */
const argument = (text: string): string => (isQuotable(text) ? quote(text) : `"$(${printf(text)})"`)

function printf(
  text: string,
  bytesOf: (character: string) => Iterable<number> = (character) => new TextEncoder().encode(character),
): string {
  const escaped = text.replace(
    /[^ -[\]-~]/gu,
    (character) =>
      NAMED_ESCAPES[character] ??
      [...bytesOf(character)].map((byte) => `\\0${byte.toString(8).padStart(3, '0')}`).join(''),
  )
  return `printf %b ${quote(escaped)}`
}
