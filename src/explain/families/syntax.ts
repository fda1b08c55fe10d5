// A file that does not parse. The message names the token at which the parser gave up, which is often not the mistake.

import { bindingsOf } from '../code/bindings.ts'
import { bracketFault, CLOSERS } from '../code/brackets.ts'
import { callbackUse, functionAround, functionsIn } from '../code/functions.ts'
import { codeOf, placeOf, type Site, throwSite } from '../code/site.ts'
import { CERTAIN_SLIPS, LIKELY_SLIPS } from '../code/slips.ts'
import { slipInLine } from '../code/slips-by-line.ts'
import type { Code } from '../code/tokens.ts'
import { nearest } from '../nearest.ts'
import { findInProject } from '../project.ts'
import { advice, type ErrorContext, fixedRule, quote, rule } from '../rule.ts'
import { faultInText, NEEDS_COMPILER } from './syntax-text.ts'

const PARSE_ERROR =
  /^(?:Unexpected|Invalid or unexpected token|Illegal return|[Mm]issing (?:\)|\}|initializer|catch))(?![\s\S]*JSON)/
const ASYNC_FACTORY =
  'Do that work in a `static async` method that makes the instance, and call that in place of `new`.'

export const syntax = [
  // A bracket that is missing or left over can also cause these messages.
  rule(
    {
      name: /^SyntaxError$/,
      message:
        /^(?:Invalid shorthand|Malformed arrow|Invalid left-hand|Invalid destructuring|Illegal (?:break|continue)|Identifier '|await is only)/,
      order: 'first',
    },
    async (context) => {
      const site = await throwSite(context)
      return site && (wrongBracket(site.code) ?? slipInLine(await failingLine(context)))
    },
  ),
  rule({ name: /^SyntaxError$/, message: PARSE_ERROR, order: 'last' }, diagnose),
  rule({ name: /^SyntaxError$/, message: /^await is only valid/ }, async (context) =>
    awaitOutsideAsync(await throwSite(context)),
  ),
  fixedRule(
    /^Class constructor may not be an async method/,
    'A constructor must finish at once',
    ASYNC_FACTORY,
  ),
  // This is how esbuild, and so tsx, reports a file that does not parse.
  rule(
    /^Transform failed with \d+ errors?:\n(.+?):\d+:\d+: ERROR: (?:Unexpected|Expected)/,
    async (context, file) => {
      const code = await codeOf(context, file)
      return code && (openTemplate(code) ?? wrongBracket(code))
    },
  ),
  fixedRule(
    /^Invalid shorthand property initializer/,
    'An object has `=` where `:` belongs',
    'Write a property as `name: value`.',
  ),
  fixedRule(
    /^Illegal (?:break|continue) statement/,
    'There is no loop around this statement in its own function',
    'A callback, as of `forEach`, is not a loop. Use `for … of`, or `return` to skip one item.',
  ),
  rule({ name: /^SyntaxError$/, message: /^Invalid left-hand side in assignment/ }, async (context) => {
    const site = await throwSite(context)
    if (!site) return undefined
    const { code, index } = site
    const [equals = index] = code.where((at) => code.is(at, '='), index)
    if (code.where((at) => code.is(at, '?.'), index, equals).length > 0)
      return advice(
        '`?.` cannot be assigned to',
        'Check for the object with `if`, and assign with a plain `.`.',
      )
    return code.is(code.at(equals).parent - 1, 'if', 'while') ||
      code.where((at) => code.is(at, '&&', '||'), index, equals).length > 0
      ? advice('A condition has `=`, which assigns', 'To compare, write `===`.')
      : undefined
  }),
  fixedRule(
    {
      name: /^SyntaxError$/,
      message: /^Invalid (?:Unicode|hexadecimal) escape sequence|^Octal escape sequences/,
    },
    'A backslash in the string starts an escape',
    'For a backslash itself, as in a Windows path, write two. Paths also work with `/`.',
  ),
  fixedRule(
    /^Malformed arrow function parameter list/,
    'Something other than a list of parameters comes before `=>`',
    'Look for a missing `=` or comma before the list, a misspelt `async`, or a method that mixes `name()` with `=>`.',
  ),
  rule(/^Export '([\w$]+)' is not defined in module/, async (context, name) => {
    const file = context.node.frames[0]?.file
    const code = file ? await codeOf(context, file) : undefined
    const declared = code ? bindingsOf(code) : []
    const inner = declared.find((binding) => binding.name === name)
    const near = nearest(
      name,
      declared.map((binding) => binding.name),
    )
    const title = `${quote(name)} is exported, but not declared at the top level`
    if (code && inner)
      return advice(
        title,
        `The one on line ${code.at(inner.index).line} is inside a function or a block. Move it out.`,
      )
    return near ? advice(title, `There is ${quote(near)}. Check the spelling.`) : undefined
  }),
  rule(
    { name: /^SyntaxError$/, message: /^Identifier '([\w$]+)' has already been declared/ },
    async (context, name) => {
      const site = await throwSite(context)
      if (!site) return undefined
      if (/^__(?:dirname|filename)$/.test(name))
        return advice(
          `CommonJS already has ${quote(name)}`,
          'Remove this declaration, or run the file as an ES module.',
        )
      const first = bindingsOf(site.code).findLast(
        (binding) => binding.name === name && binding.index < site.index && binding.to >= site.index,
      )
      return (
        first &&
        advice(
          `Line ${site.code.at(first.index).line} declares ${quote(name)} too`,
          'Remove one, or give it another name.',
        )
      )
    },
  ),
]

async function failingLine({
  node: {
    frames: [top],
  },
  sources,
}: ErrorContext): Promise<string> {
  const text = top?.origin === 'app' && top.file ? await sources.text(top.file) : undefined
  return text?.split('\n')[(top?.line ?? 0) - 1] ?? ''
}

async function diagnose(context: ErrorContext) {
  const { message, node } = context
  const file = node.frames[0]?.origin === 'app' ? node.frames[0].file : undefined
  const line = await failingLine(context)
  const fault = await faultInText(context, file, line)
  if (fault) return fault
  const site = await throwSite(context)
  if (site) return slipInLine(line) ?? atToken(site)
  const code = file && message.includes('end of input') ? await codeOf(context, file) : undefined
  if (code) return openTemplate(code) ?? wrongBracket(code)
  // Node gives no position for an ES module that was loaded with `import()`.
  const [lone, ...others] = message.includes('reserved word')
    ? await findInProject(context, 'await', isAwaitOutsideAsync)
    : []
  return lone && others.length === 0 ? awaitOutsideAsync(lone) : undefined
}

function awaitOutsideAsync(site: Site | undefined) {
  const title = '`await` is outside an `async` function'
  const fn = site && functionAround(site.code, site.index)
  if (!site || !fn)
    return advice(
      title,
      `${site ? 'Move this code into one, and call it' : 'Mark the function around it `async`'}. At the top level of a file, \`await\` needs an ES module.`,
    )
  if (fn.name === 'constructor') return advice('A constructor cannot use `await`', ASYNC_FACTORY)
  const method = callbackUse(site.code, fn)?.callee.name ?? ''
  if (/^(?:forEach|map|filter|find|some|every|reduce)$/.test(method))
    return advice(
      title,
      `It is in the callback of ${quote(method)} at ${placeOf(site)}, which would not wait even if it were \`async\`. Use a \`for … of\` loop${method === 'map' ? ', or an `async` callback inside `await Promise.all(…)`' : ''}.`,
    )
  const isInner = functionAround(site.code, fn.first - 1)?.isAsync
  return advice(
    title,
    `Mark the function around ${placeOf(site)} \`async\`.${isInner ? ' A callback needs that itself, even inside an `async` function.' : ''}`,
  )
}

function atToken(site: Site) {
  const { code, index } = site
  // For a call whose arguments do not end, V8 points at the last token that fitted.
  const next = site.context.message.startsWith('missing )') ? index + 1 : index
  const slipAmong = (slips: typeof LIKELY_SLIPS) =>
    slips.map((slip) => slip(code, next)).find(Boolean) || undefined
  const keyword = [index, index - 1].find((at) => isAwaitOutsideAsync(code, at))
  if (code.is(index, 'await') && code.is(index - 1, 'for') && !functionAround(code, index))
    return awaitOutsideAsync(site)
  if (keyword !== undefined) return awaitOutsideAsync({ ...site, index: keyword })
  if (code.is(index, 'assert') && code.at(index - 1).kind === 'string')
    return advice('Node 22 removed `assert` from imports', "Write `with { type: 'json' }`.")
  const isAnnotation = code.is(index + 1, ':') && code.is(index - 1, 'const') ? index + 1 : index
  const isTypeScript =
    (code.is(isAnnotation, ':') &&
      /^(?:string|number|boolean|any|unknown|void|[A-Z]\w*)$/.test(code.at(isAnnotation + 1).text)) ||
    (code.is(index, '<') && code.is(index - 2, 'function', 'class')) ||
    code.is(index, 'interface', 'enum')
  if (isTypeScript && /\.[cm]?js$/.test(site.file))
    return advice(
      'This is TypeScript, in a JavaScript file',
      `Remove the types, or name the file \`.ts\`. ${NEEDS_COMPILER}`,
    )
  return (
    slipAmong(CERTAIN_SLIPS) ??
    openTemplate(code) ??
    wrongBracket(code) ??
    slipAmong(LIKELY_SLIPS) ??
    endedEarly(site)
  )
}

/** Whether the token is an `await` whose nearest function is not `async`. */
function isAwaitOutsideAsync(code: Code, index: number): boolean {
  if (!code.is(index, 'await') || code.isProperty(index)) return false
  return functionAround(code, index)?.isAsync === false
}

/** A `return` that comes after the end of the function that it was meant for. */
function endedEarly({ code, index, context }: Site) {
  const fn =
    context.message.startsWith('Illegal return') &&
    functionsIn(code).findLast(({ first, last }) => last < index && !functionAround(code, first - 1))
  return fn
    ? advice(
        'This `return` is outside any function',
        `The one before it ends on line ${code.at(fn.last).line}. Check its braces. To stop the program here, use \`process.exit\`.`,
      )
    : undefined
}

function openTemplate(code: Code) {
  const { kind, text, line } = code.at(code.tokens.length - 1)
  const isOpen = kind === 'template' && !/.`$/s.test(text)
  return isOpen
    ? advice(
        'A template string is never closed',
        `It runs from line ${line} to the end of the file. A backtick is missing there or before it.`,
      )
    : undefined
}

function wrongBracket(code: Code) {
  const fault = bracketFault(code)
  if (!fault) return undefined
  const { text, line, pair = -1 } = code.at(fault.index)
  const bracket = `${quote(text)} on line ${line}`
  const opener = `${quote(code.at(pair).text)} on line ${code.at(pair).line}`
  if (fault.kind === 'unclosed')
    return advice(
      `The ${bracket} seems never to be closed`,
      code.where((at) => code.is(at, '(', '[', '{')).length -
        code.where((at) => code.is(at, ')', ']', '}')).length >
        1
        ? 'Several closing brackets are missing. Check the code from there on.'
        : `One ${quote(CLOSERS[text] ?? '')} is missing after it.`,
    )
  if (fault.kind === 'crossed')
    return advice(
      `The ${bracket} does not match the ${opener}`,
      'Brackets close in the reverse of the order in which they open.',
    )
  return advice(
    `The file closes more ${quote(text)} than it opens`,
    `The ${bracket} seems to be the extra one${pair < 0 ? '' : `: it closes the ${opener}`}. Remove it, or add the opening bracket that it was meant for.`,
  )
}
