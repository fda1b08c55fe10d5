// Uploads, and request bodies that a parser refused.

import { functionAround } from '../code/functions.ts'
import { appSite, argumentsAt, placeOf } from '../code/site.ts'
import { projectPackages } from '../packages.ts'
import { findCalls, findInProject } from '../project.ts'
import { advice, type ErrorContext, errorField, fixedRule, quote, quoteAll, rule } from '../rule.ts'

/** Bodies that are sent as `application/json`, and that the parser refuses. */
const NOT_JSON: [form: RegExp, title: string, fix: string][] = [
  [
    /^--/,
    'The body is a multipart form, labelled as JSON',
    'When sending a `FormData`, do not set `Content-Type`. Read it with a parser such as `multer`.',
  ],
  [
    /^[\w%.[\]-]+=/,
    'The body is a URL-encoded form, labelled as JSON',
    'Send it through `JSON.stringify`, or with `Content-Type: application/x-www-form-urlencoded`.',
  ],
  [/^"[{[]/, 'The body was turned into JSON twice', 'Remove one `JSON.stringify` in the client.'],
  [
    /^'[{[]/,
    'The body has single quotes around it',
    "They are part of the text. Windows's command prompt passes them on to curl: use double quotes there, and escape the inner ones.",
  ],
  [
    /^\[object \w+\]$/,
    'The client sent an object without `JSON.stringify`',
    'Write `body: JSON.stringify(data)`.',
  ],
  [
    /^(?:"[^"]*"|null|true|false|-?[\d.]+)$/,
    'The body is a single value, and the parser takes only an object or an array',
    'Send an object, or no body. To allow other JSON, set `express.json({ strict: false })`.',
  ],
  [
    /^[\p{L}\d]/u,
    'The body is plain text, labelled as JSON',
    'Send an object through `JSON.stringify`. To send text, use `Content-Type: text/plain` and a parser for it.',
  ],
]

export const requestBodies = [
  rule({ code: /^LIMIT_UNEXPECTED_FILE$/ }, unexpectedFile),
  fixedRule(
    { code: /^LIMIT_FILE_SIZE$/ },
    "The file is over multer's `limits.fileSize`",
    'That limit is in bytes. Raise it, or catch this error and answer 413.',
  ),
  fixedRule(
    { code: /^LIMIT_FIELD_VALUE$/ },
    "A text field is over multer's `limits.fieldSize`",
    'The default is 1 MB. Raise it, or send the data as a file and not as base64 text.',
  ),
  rule({ name: /^Thrown string$/ }, nameAsError),
  fixedRule(
    { message: /^storage\._handleFile is not a function/, order: 'first' },
    "multer's `storage` option is not a storage engine",
    'Pass the result of `multer.diskStorage(…)` or `multer.memoryStorage()` itself, with no object around it.',
  ),
  fixedRule(
    /^Multipart: Boundary not found/,
    'The client set `Content-Type` itself',
    'Remove that header when sending a `FormData`. The client then writes it with the boundary that the parser needs.',
  ),
  fixedRule(
    /^Unexpected end of form/,
    'The upload ended early, or was already read',
    'Check that only one upload middleware runs for this route, and that the client sent the whole form.',
  ),
  rule(/^request entity too large$/, (context) => {
    const [limit, length] = ['limit', 'length'].map((key) =>
      Math.ceil(Number(errorField(context, key)) / 1024),
    )
    if (!limit) return undefined
    const type = context.report.request?.headers['content-type'] ?? 'json'
    const parser = /json|urlencoded|text/.exec(type)?.[0] ?? 'raw'
    const size = `'${Math.max(5, Math.ceil((Math.max(length || 0, limit) * 2) / 1024))}mb'`
    const option = projectPackages(context).includes('koa')
      ? `bodyParser({ ${parser === 'urlencoded' ? 'form' : parser}Limit: ${size} })`
      : `express.${parser}({ limit: ${size} })`
    return advice(
      `The body${length ? ` of ${length} kB` : ''} is over the parser's limit of ${limit} kB`,
      `Raise it, as in ${quote(option)}. The first parser that runs decides, so remove any earlier one.`,
    )
  }),
  fixedRule(
    { message: /^[rR]equest aborted$/, order: 'first' },
    'The client closed the connection before the transfer was complete',
    'That happens in normal use, on a cancel, a timeout or a lost network. If it always happens, check the time limits of the client and any proxy, and the `Content-Length` that is sent.',
  ),
  fixedRule(
    /^too many parameters$/,
    "The form has more fields than the parser's `parameterLimit`",
    'The default is 1,000. Raise it in `express.urlencoded`, or send the data as JSON.',
  ),
  fixedRule(
    /^stream is not readable$/,
    'The request body was already read',
    'Another parser or middleware consumed it first. Keep only one for this route.',
  ),
  fixedRule(
    /^Webhook payload must be provided as a string or a Buffer/,
    'The signature check was not given the raw body',
    "In Express, give this route `express.raw({ type: 'application/json' })`, and add it before `express.json()`. With a standard `Request`, pass `await request.text()`.",
  ),
  rule({ message: /^"\[object Object\]" is not valid JSON/, order: 'first' }, parsedTooEarly),
  fixedRule(
    /^unsupported charset "UTF8"/,
    "The client's `Content-Type` misspells the charset",
    'Send `charset=utf-8`, with the hyphen, or leave it out.',
  ),
  rule({ name: /^SyntaxError$/, message: /JSON/, order: 'first' }, mislabelledBody),
]

async function unexpectedFile(context: ErrorContext) {
  const sent = errorField(context, 'field')
  const uploads = await findInProject(
    context,
    /multer|upload|Interceptor/i,
    (code, at) =>
      code.at(at).kind === 'string' &&
      (code.is(at - 2, 'single', 'array', 'FileInterceptor', 'FilesInterceptor') ||
        (code.is(at - 2, 'name') && code.is(at + 2, 'maxCount'))),
  )
  const expected = [...new Set(uploads.map(({ code, index }) => code.literal(index)))]
  const [first] = uploads
  if (!sent) return undefined
  if (expected.length === 1 && expected[0] === sent && first)
    return advice(
      `More files came in ${quote(sent)} than ${placeOf(first)} allows`,
      first.code.is(first.index - 2, 'single', 'FileInterceptor')
        ? '`single` takes one. Use `array`, with a high enough count.'
        : 'Raise the count there, or catch this error and answer 400.',
    )
  const [none] =
    expected.length === 0
      ? await findInProject(
          context,
          /\.(?:none|single)\(\)/,
          (code, at) => code.is(at, 'none', 'single') && code.is(at + 2, ')'),
        )
      : []
  if (none)
    return advice(
      `The upload middleware at ${placeOf(none)} names no file field`,
      `To take this file, use ${quote(`single('${sent}')`)}.`,
    )
  if (expected.includes(sent))
    return advice(
      `The route takes no file in the field ${quote(sent)}, or not this many`,
      "Check the name and the count that this route's upload middleware is given. `single` takes one file.",
    )
  return advice(
    `The route expects no file in the field ${quote(sent)}`,
    `The form's field must have the name that is given to multer${first ? `. The project uses ${quoteAll(expected)}` : ''}.`,
  )
}

function mislabelledBody(context: ErrorContext) {
  const body = context.read('body')
  const found =
    typeof body === 'string' && context.report.request && NOT_JSON.find(([form]) => form.test(body))
  return found ? advice(found[1], found[2]) : undefined
}

/** A parser for raw bodies skips a request that the JSON parser has read. */
async function parsedTooEarly(context: ErrorContext) {
  const site = await appSite(context)
  if (!site || !argumentsAt(site)[0]?.text.match(/^req(?:uest)?\.body(?:\.toString\(.*)?$/)) return undefined
  const [raw] = await findCalls(context, 'raw')
  return raw?.file === site.file && context.report.request?.headers['content-type']?.includes('json')
    ? advice(
        `The body was parsed before the raw parser at ${placeOf(raw)} could run`,
        'So it is an object already. Add this route before `express.json()`.',
      )
    : undefined
}

async function nameAsError(context: ErrorContext) {
  if (!context.report.request?.headers['content-type']?.startsWith('multipart/')) return undefined
  const [call] = await findInProject(context, 'diskStorage', (code, at) => {
    const fn = code.is(at + 1, '(') && code.items(at + 1).length === 1 ? functionAround(code, at) : undefined
    return (
      /^(?:destination|filename)$/.test(fn?.name ?? '') &&
      code.is(fn?.parameters[2] ?? -1, code.at(at).text) &&
      !/^(?:new|e|err|error)$/.test(code.at(at + 2).text)
    )
  })
  return (
    call &&
    advice(
      `The call at ${placeOf(call)} passes its result as an error`,
      'The first argument is the error. Put `null` before the result.',
    )
  )
}
