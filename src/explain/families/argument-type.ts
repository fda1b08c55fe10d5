// A call into Node or any library that got a promise or another wrong type, or lacks its callback.

import { definitionOf } from '../code/bindings.ts'
import { chainEndingAt } from '../code/expressions.ts'
import { importOf } from '../code/modules.ts'
import { argumentsAt, callAt, callSite, mark } from '../code/site.ts'
import { findInProject } from '../project.ts'
import { advice, type ErrorContext, fixedRule, quote, rule } from '../rule.ts'
import { argumentValues } from '../values/given.ts'
import { appArgument, appCall, isUndefined } from '../values/inputs.ts'
import { capturedValue, isPromise, typeName } from '../values/lookup.ts'
import { originOf } from '../values/origin.ts'
import { missingAwait } from '../values/promises.ts'
import { signatureOfCall, takes } from '../values/signature.ts'

const SAYS_WRONG_TYPE =
  /must be|expected|Illegal arguments|Invalid (?:input|argument|value)|\[object Promise\]|Promise \{/i
const STREAM = /stream$|^(?:readable|passthrough|incomingmessage|socket)$/
const HAS_PROMISES = /^(?:node:)?(fs|dns|stream|timers|readline)$/

/** How to get text or bytes from each kind of value. */
const TO_TEXT: [kind: RegExp, fix: string][] = [
  [/^(?:number|boolean|bigint|date|objectid)$/, 'Convert it with `String`.'],
  [/^arraybuffer$/, 'Wrap it with `Buffer.from`.'],
  [
    /^(?:object|array)$/,
    'Turn it into text with `JSON.stringify`, or pass the property that holds the text.',
  ],
  [/error$/, 'Pass its `message`. That error is the first failure here, so look at it too.'],
  [/^(?:blob|file|response)$/, 'Read its bytes first: `Buffer.from(await value.arrayBuffer())`.'],
  [STREAM, 'Pipe it, or read all of it first with `buffer` from `node:stream/consumers`.'],
  [/^(?:urlsearchparams|url)$/, 'Call `toString()` on it.'],
]

export const argumentType = [
  rule(
    {
      code: /^ERR_INVALID_(?:ARG_TYPE|CALLBACK)$/,
      message:
        /^The "(?:cb|callback|streams\[stream\.length - 1\])" (?:argument|property) must be (?:of type |a )function/,
      order: 'first',
    },
    missingCallback,
  ),
  rule({ message: SAYS_WRONG_TYPE, order: 'first' }, promiseArgument),
  rule(
    {
      code: /^ERR_INVALID_ARG_TYPE$/,
      message: /must be (?:of type|one of type) string.*Received (?:an instance of (\w+)|type (\w+))/s,
    },
    notText,
  ),
  rule(
    {
      code: /^ERR_INVALID_ARG_TYPE$/,
      message: /^The "listener" argument must be of type function/,
      order: 'first',
    },
    async (context) => {
      const listener = await appArgument(context, 1)
      if (listener?.expression.kind !== 'call') return undefined
      mark(listener.site, listener.expression)
      return advice(
        'The listener is not a function',
        `${quote(listener.expression.text)} runs at once, and only its result is passed. Pass the function itself, without calling it, or wrap the call: \`() => …\`.`,
      )
    },
  ),
  rule({ code: /^ERR_INVALID_ARG_TYPE$/, message: /Received function/, order: 'last' }, async (context) => {
    const call = (await callSite(context)) && (await appCall(context))
    const key = /^The "\w+\.(\w+)" property/.exec(context.message)?.[1]
    const input = call
      ? call.inputs.find((each) =>
          key ? each.key === key : capturedValue(call.site, each.expression)?.type === 'function',
        )
      : undefined
    if (!call || !input) return undefined
    mark(call.site, input.expression)
    return advice(
      `${quote(input.expression.text)} is a function, where a value is needed`,
      `Call it, as in ${quote(`${input.expression.text}()`)}, or check the order of the arguments.`,
    )
  }),
  rule(
    { code: /^ERR_INVALID_ARG_TYPE$/, message: /must be of type number.*Received type string \('[\d.]+'\)/s },
    async (context) =>
      (await callSite(context)) &&
      advice(
        (await inputOfType(context, /^string$/, 0)) ?? 'A number was given as a string',
        'Convert it with `Number`. Environment variables and request parameters are always strings.',
      ),
  ),
  rule(
    {
      code: /^ERR_INVALID_ARG_TYPE$/,
      message: /^The "id" argument must be of type string\. Received undefined/,
      order: 'first',
    },
    async (context) => {
      const site = await callSite(context)
      const [argument] = site ? argumentsAt(site) : []
      const isBare =
        site &&
        (argument
          ? definitionOf(site.code, argument)?.owner?.text === 'require'
          : site.code.is(site.index + 2, ')'))
      return isBare
        ? advice('`require` needs the name of a module', 'Give it as a string, in quotes.')
        : undefined
    },
  ),
  fixedRule(
    {
      code: /^ERR_INVALID_ARG_TYPE$/,
      message: /^The "list\[\d+\]" argument must be .*Received type string/s,
    },
    '`Buffer.concat` was given strings',
    "A stream gives strings after `setEncoding`. Join them with `join('')`, or leave the encoding unset.",
  ),
  fixedRule(
    {
      code: /^ERR_INVALID_ARG_TYPE$/,
      message: /^The "(?:body|source|stream)" argument .*Received an instance of Response$/s,
    },
    'A `fetch` response is not a stream',
    'Pass its `body`.',
  ),
]

async function missingCallback(context: ErrorContext) {
  const call = (await callSite(context)) && (await appCall(context))
  if (!call) return undefined
  const { site, callee, first } = call
  // A callback that was passed but is undefined is another rule's case.
  const last = argumentsAt(site).at(-1)
  if (last && (await isUndefined(site, last))) return undefined
  const name = quote(callee.text)
  const isFunction = argumentValues(site, callAt(site) ?? -1).at(-1)?.value?.type === 'function'
  if (isFunction && !callee.text.startsWith('set'))
    return advice(
      `The callback of ${name} is in the place of another argument`,
      `One before it is left out. ${takes(await signatureOfCall(call))}`.trim(),
    )
  const module = HAS_PROMISES.exec(importOf(site.code, callee)?.specifier ?? '')?.[1]
  mark(site, callee)
  if (/^set(?:Timeout|Interval|Immediate)$/.test(callee.text))
    return site.code.is(first - 1, 'await')
      ? advice(
          `The global ${name} takes a callback`,
          'To await a delay, import it from `node:timers/promises`.',
        )
      : advice(
          `${name} needs a function first`,
          argumentsAt(site)[0]?.kind === 'call'
            ? 'A call there runs at once. Wrap it: `() => work()`.'
            : 'The function comes first, and the delay second.',
        )
  if (!module)
    return advice(
      `${name} needs a callback`,
      'Pass one as the last argument, or wrap the function with `util.promisify`.',
    )
  const sync = module === 'fs' ? `, or use ${quote(`${callee.name}Sync`)}` : ''
  return advice(
    `${name} from ${quote(`node:${module}`)} takes a callback`,
    `To await it, import from ${quote(`node:${module}/promises`)}. Otherwise pass a callback${sync}.`,
  )
}

async function promiseArgument(context: ErrorContext) {
  const [top] = context.node.frames
  const call = top?.origin === 'app' && !top.async ? undefined : await appCall(context)
  // A router that wants a function was given the result of calling it, which is another rule's case.
  const wantsHandler = /requires (?:a )?(?:callback|middleware) function|^argument handler/.test(
    context.message,
  )
  if (!call || wantsHandler || /^Promise\./.test(call.callee.text)) return undefined
  const isNamed = /Promise/i.test(context.message)
  for (const { expression, position } of call.inputs) {
    // A query builder is a fine argument for another query, so it counts only if the message names a promise.
    const captured = capturedValue(call.site, expression)
    const isSuspect =
      isNamed || (position !== undefined && captured?.type === 'opaque' && isPromise(captured))
    const found = isSuspect && (await missingAwait(call.site, expression))
    if (!found) continue
    if (expression.first > call.first) mark(call.site, expression)
    return found
  }
  return undefined
}

/** Says what type the one argument of a matching type has, and marks it. */
async function inputOfType(context: ErrorContext, types: RegExp, from: number): Promise<string | undefined> {
  const call = await appCall(context)
  if (!call) return undefined
  const [input, ...others] = call.inputs.filter(
    ({ expression, position = -1 }) =>
      position >= from && types.test(capturedValue(call.site, expression)?.type ?? ''),
  )
  const value = capturedValue(call.site, input?.expression)
  if (!input || !value || others.length > 0) return undefined
  mark(call.site, input.expression)
  return `${quote(input.expression.text)} is ${typeName(value)}`
}

async function notText(context: ErrorContext, received: string) {
  const site = await callSite(context)
  // Node's HTTP client takes a body apart first, so the value in the message is not the one that the app gave.
  const isFromClient = context.node.frames.some(({ file }) => file?.startsWith('node:internal/deps/undici'))
  if (!site || isFromClient) return undefined
  const [source] = site.code.is((callAt(site) ?? 0) - 1, 'pipeline') ? argumentsAt(site) : []
  if (source && site.code.is(source.first, '[') && STREAM.test(received.toLowerCase()))
    return advice(
      'The source of the pipeline is an array that holds a stream',
      'Each item of an array is written as a chunk. Leave out the square brackets.',
    )
  if (
    /^(?:Object|Array)$/.test(received) &&
    /^The "chunk"/.test(context.message) &&
    context.node.frames.some(({ file }) => /^node:internal\/streams\/(?:readable|transform)/.test(file ?? ''))
  )
    return advice(
      'The stream carries only text and bytes',
      'To pass objects through it, create it with `objectMode: true`. Otherwise use `JSON.stringify`.',
    )
  const written = chainEndingAt(site.code, (callAt(site) ?? 0) - 1)?.owner
  if (written && definitionOf(site.code, written)?.owner?.name === 'pipe')
    return advice(
      `${quote(written.text)} is the destination of a \`pipe\``,
      '`pipe` returns its destination, which takes only text and bytes. Keep the first stream in a variable, and write to that.',
    )
  const isFromIterable =
    /^The "chunk"/.test(context.message) &&
    received === 'number' &&
    (
      await findInProject(
        context,
        /\.from\(/,
        (code, at) => code.is(at, 'from') && code.is(at - 2, 'ReadableStream'),
      )
    ).length > 0
  if (isFromIterable)
    return advice(
      'A number was written to a stream',
      'If the source is `ReadableStream.from(buffer)`, it gives the bytes one by one: pass `[buffer]`. If a number is meant, convert it with `String`.',
    )
  const isPath = /^The "(?:path|paths\[\d+\]|file|src|dest|oldPath|newPath|options\.cwd)"/.test(
    context.message,
  )
  if (received === 'Url')
    return advice(
      '`url.parse` gives an object',
      'Pass the part that you need, such as its `href` or `pathname`.',
    )
  const kind = received.toLowerCase()
  if (isPath && STREAM.test(kind))
    return advice('This function takes a path, and was given a stream', 'Use that stream as it is.')
  if (isPath && kind === 'url')
    return advice(
      'This function takes a path, and not a URL',
      'Convert it with `fileURLToPath`, from `node:url`.',
    )
  const fix =
    isPath && /^(?:object|array)$/.test(kind)
      ? 'Pass the one string in it that is the path.'
      : isPath && kind !== 'number'
        ? undefined
        : TO_TEXT.find(([kinds]) => kinds.test(kind))?.[1]
  if (!fix) return undefined
  const key = /^The "options\.(\w+)"/.exec(context.message)?.[1]
  const option = key && (await appCall(context))?.inputs.find((input) => input.key === key)?.expression
  if (option) {
    mark(site, option)
    const origin = await originOf(site, option)
    return advice(
      `${quote(option.text)} is given as ${quote(key)}, which must be a string`,
      origin?.text ?? fix,
    )
  }
  return advice(
    (await inputOfType(context, new RegExp(`^${kind}$`), 0)) ??
      (isPath ? `The path is ${/^[aeio]/.test(kind) ? 'an' : 'a'} ${kind}` : undefined) ??
      `Node does not turn ${/^[aeio]/.test(kind) ? 'an' : 'a'} ${/^(?:object|array|number|boolean)$/.test(kind) ? kind : quote(received)} into text here`,
    fix,
  )
}
