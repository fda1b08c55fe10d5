// Text that `JSON.parse` or a body's `json()` refused.

import { shortPath } from '../../report/walk.ts'
import { readBytes } from '../../source/disk.ts'
import { callbackUse, functionAround } from '../code/functions.ts'
import { argumentsAt, callSite, mark, type Site } from '../code/site.ts'
import { Disk } from '../disk.ts'
import { advice, type ErrorContext, quote, rule } from '../rule.ts'
import { explainAbsence } from '../values/absence.ts'
import { isUndefined } from '../values/inputs.ts'
import { capturedValue, typeName } from '../values/lookup.ts'
import { FINDERS } from '../values/method-results.ts'
import { missingAwait } from '../values/promises.ts'
import { MAX_TEXT, syntaxMistake } from './json-syntax.ts'

const MAX_FILES = 10
/** Text that is recognised by how it starts. */
const OTHER_FORMS: [start: RegExp, title: string, fix: string][] = [
  [
    /^[\w./\\:-]+\.json$/,
    'is the name of a file',
    '`JSON.parse` takes the text itself. Read the file first.',
  ],
  [
    /^[\w.%[\]-]+=[^\s=]*(?:&|$)/,
    'is form data, not JSON',
    'Read it with `URLSearchParams`, or send `JSON.stringify(data)`.',
  ],
  [/^\s*```/, 'is inside a Markdown code fence', 'Remove the fence first, or ask the model for JSON output.'],
  [
    /^\[object /,
    'is an object, and not text',
    'Read or convert it to text first. For a `Blob` or a `File`, await `text()`.',
  ],
  [/^\w+\(\) \{|^function\b/, 'is a function', 'Call it, and parse its result.'],
  [/^%(?:7B|5B|22)/, 'is still URL-encoded', 'Decode it first with `decodeURIComponent`.'],
  [
    /^eyJ/,
    'is still base64',
    "Decode it first with `Buffer.from(text, 'base64url')`. In a JWT, decode only the middle part.",
  ],
  [/^'[{[]/, 'has quotes around it', 'They are part of the text. Remove them where it is set.'],
  [
    /^\[?\{\\"/,
    'has backslashes before its quotes',
    'It was escaped once too often. Correct that where it is written.',
  ],
  [
    /^[\w$.]+\([{[]/,
    'is JSONP, a call with JSON inside it',
    'Ask for plain JSON, with no `callback` parameter.',
  ],
  [
    /^(?!data: |event: )[A-Za-z>].*\n\s*[{[]/s,
    'has other lines before its JSON',
    'Send log lines elsewhere, or cut them off before parsing.',
  ],
  [/^(?:data|event): /, 'is a server-sent event', 'Parse only what follows `data: ` on each line.'],
  [
    /^undefined./,
    'starts with the word `undefined`',
    "It was added to a variable that had no value. Start that as `''`.",
  ],
  [
    /^\p{Cc}?\ufffd/u,
    'is compressed or binary',
    'If it is compressed, unzip it with `node:zlib` first. If it is UTF-16, save it as UTF-8. Otherwise catch the error, and refuse the input.',
  ],
]

export const badJson = [rule({ name: /^SyntaxError$/, message: /JSON/ }, diagnose)]

async function diagnose(context: ErrorContext) {
  const { message, node, report, read } = context
  const site = await callSite(context)
  const argument = site?.code.is(site.index, 'parse') ? argumentsAt(site)[0] : undefined
  if (site && argument) mark(site, argument)
  const captured = site && capturedValue(site, argument)
  const body = read('body')
  const { file, loaded } =
    (typeof body !== 'string' && captured?.type !== 'string' && brokenFile(context, site)) || {}
  const text =
    loaded ?? (typeof body === 'string' ? body : captured?.type === 'string' ? captured.value : undefined)
  const isFetched = node.frames.some((frame) => frame.function === 'parseJSONFromBytes')
  const subject =
    argument && argument.kind !== 'other' && !file
      ? `${argument.kind === 'call' || argument.kind === 'await' ? 'The result of ' : ''}${quote(argument.text)}`
      : typeof body === 'string'
        ? 'The request body'
        : isFetched
          ? 'The body'
          : file
            ? quote(shortPath(file, report.root))
            : 'The text'
  const call = isFetched
    ? report.timeline.findLast((event) => event.type === 'http' && event.status)
    : undefined
  const lastCall = call ? ` The last outgoing call, ${quote(call.message)}, answered ${call.status}.` : ''

  if (/Un(?:expected|recognized) token '<'(?:, (?:\.{3})?"\s*<|$)/.test(message)) {
    const check =
      'That is usually an error page, a login page or a wrong URL. Check the status and `Content-Type` before parsing.'
    return message.includes('"<?xml')
      ? advice(`${subject} is XML, not JSON`, `Ask for JSON, or use an XML parser.${lastCall}`)
      : advice(`${subject} is HTML, not JSON`, check + lastCall)
  }
  if (message.startsWith('"[object Promise]"'))
    return (
      (site && argument && (await missingAwait(site, argument))) ||
      advice(`${subject} is a promise: \`await\` is missing`, 'Await it before parsing.')
    )
  if (message.startsWith('"[object Object]"') || message.includes('"[object Obj"...')) {
    return text === undefined && captured
      ? advice(`${subject} is already an object`, 'Use it as it is, without `JSON.parse`.')
      : advice(
          `${subject} is an object, or one turned into \`[object Object]\``,
          'An object needs no parsing. To send or store one as text, use `JSON.stringify`.',
        )
  }
  if (message.includes('"[object Response]"'))
    return advice(
      `${subject} is the response, and not its body`,
      'Read and parse the body with `await response.json()`.',
    )
  const search = argument?.text.includes(')?.') && argument.owner
  if (message.startsWith('"undefined"') && search && FINDERS.test(search.owner?.name ?? ''))
    return advice(
      `${subject} is undefined`,
      `\`?.\` gives that when ${quote(search.text)} matches nothing. Handle that case before parsing.`,
    )
  if (message.startsWith('"undefined"')) {
    const check = 'Check that there is something to parse first.'
    // The word itself gives the same message, and a bare name may hold what another program sent.
    const isKnown =
      site && argument && (argument.owner ? captured?.type !== 'string' : await isUndefined(site, argument))
    return isKnown
      ? explainAbsence(site, argument, 'undefined', check)
      : advice(
          `${subject} is ${captured ? '' : 'undefined, or '}the word \`undefined\` as text`,
          `${check} The word comes from sending or storing a value that is not set.`,
        )
  }
  if (captured?.type === 'array' || captured?.type === 'date')
    return advice(`${subject} is already ${typeName(captured)}`, 'Use it as it is, without `JSON.parse`.')
  if (
    site &&
    argument &&
    isChunk(site, argument.text) &&
    !/^Unexpected token|^Expected property|^Bad /.test(message)
  )
    return advice(
      `${subject} is one piece of a stream`,
      'A piece may hold part of a document, or several. Collect the pieces and parse on `end`, or split them at a delimiter.',
    )
  const start = text ?? /^Unexpected token '.', "(.*)"(?:\.{3})? is not valid JSON$/s.exec(message)?.[1] ?? ''
  const form = OTHER_FORMS.find(([starts]) => starts.test(start))
  if (form) return advice(`${subject} ${form[1]}`, form[2])
  if (message.includes("token '\ufeff'"))
    return advice(
      `${subject} starts with a byte order mark`,
      'Save the file as UTF-8 without a BOM, or strip `\\uFEFF` before parsing.',
    )
  if (/Unexpected (?:end of JSON|EOF)/.test(message)) {
    const state = text === undefined ? 'empty or cut short' : text.trim() ? 'cut short' : 'empty'
    const fix = isFetched
      ? 'If there may be no body, as in a 204 answer or a GET request, check before calling `json()`.'
      : file && state !== 'cut short'
        ? 'A JSON file needs at least `{}`. If the app writes it too, wait for that to finish before reading.'
        : state === 'empty'
          ? Number(context.report.request?.headers['content-length']) > 0
            ? 'This request did come with a body. If that is what is parsed here, a parser has read it already: use `body`. Otherwise handle that case before parsing.'
            : 'Handle that case before parsing.'
          : 'Check that all of it is there before parsing.'
    return advice(`${subject} is ${state}`, fix + lastCall)
  }
  if (isFetched && /Unexpected token '[A-Za-z]', "[A-Za-z]/.test(message))
    return advice(
      `${subject} is plain text, not JSON`,
      `Check the status and \`Content-Type\`, and read it with \`text()\`.${lastCall}`,
    )
  if (/^(?!true|false|null)[A-Za-z#,]|^\d+[ ,:/-]/.test(start))
    return advice(
      `${subject.replace('The text', 'The input')} is plain text, not JSON`,
      typeof body === 'string'
        ? 'The client labels it `application/json`. It must send JSON, or another `Content-Type`.'
        : file
          ? 'Check that it is the right file, and what was saved in it. If it is meant as text, read it without parsing.'
          : 'Use it as it is, or have its source write it with `JSON.stringify`. If it is an error message, check for that before parsing.',
    )
  return syntaxMistake(context, subject, text)
}

/** The JSON file that the message names, or else one that the failing file names and that gives this same error. */
function brokenFile({ message, report }: ErrorContext, site: Site | undefined) {
  const disk = Disk.of(report.root)
  const read = (file: string) => ({
    file,
    loaded: disk?.contains(file) ? readBytes(file, MAX_TEXT)?.toString() : undefined,
  })
  const named = /^(?:Error parsing )?(.+?\.json): /.exec(message)?.[1]
  if (named) return read(named)
  const names = site?.code.tokens.flatMap(({ text }) => /([\w.-]+\.json)['"`]$/.exec(text)?.[1] ?? []) ?? []
  const files = names.length > 0 ? (disk?.files().files ?? []) : []
  const [only, ...others] = files
    .filter((file) => names.includes(disk?.path.basename(file) ?? ''))
    .slice(0, MAX_FILES)
    .map(read)
    .filter(({ loaded }) => loaded !== undefined && parseError(loaded) === message)
  return others.length === 0 ? only : undefined
}

function parseError(text: string): string | undefined {
  try {
    JSON.parse(text)
    return undefined
  } catch (error) {
    return (error as Error).message
  }
}

/** Whether the variable is the parameter of a listener for a stream's `data` event. */
function isChunk({ code, index }: Site, name: string): boolean {
  const listener = functionAround(code, index)
  const use = listener && callbackUse(code, listener)
  return (
    !!use &&
    code.literal(use.opener + 1) === 'data' &&
    name.split('.')[0] === code.at(listener.parameters[0] ?? -1).text
  )
}
