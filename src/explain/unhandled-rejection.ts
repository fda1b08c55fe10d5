// Why a rejection went past the code that was meant to handle it.

import type { Solution } from '../report/types.ts'
import { bindingsOf, bodyAfter } from './code/bindings.ts'
import { definedAs } from './code/definitions.ts'
import type { Expression } from './code/expressions.ts'
import { chainEndingAt, chainStartingAt, wholeChainAt } from './code/expressions.ts'
import { callbackUse, functionAround } from './code/functions.ts'
import { tryAround } from './code/handlers.ts'
import type { Site } from './code/site.ts'
import { appFrames, callAt, lineOf, siteOf } from './code/site.ts'
import { findCalls, findInProject } from './project.ts'
import type { ErrorContext } from './rule.ts'
import { advice, quote } from './rule.ts'
import { only } from './values/given.ts'

const MAX_FILES = 5

/** Advice beside that on the error itself. A promise that nobody tries to handle gets none. */
export async function whyUnhandled(context: ErrorContext): Promise<Solution | undefined> {
  const frames = appFrames(context)
  const outermost = await siteOf(context, frames.at(-1))
  if (!outermost) return frames.length === 0 ? withoutStack(context) : undefined
  const call = await startingCall(outermost)
  return (call && (escapesTry(call) ?? awaitedLate(call))) || undefined
}

interface StartingCall {
  site: Site
  call: Expression
}

/** The call whose promise was rejected: the one at the site, or else the only call of the function around it. */
async function startingCall(site: Site): Promise<StartingCall | undefined> {
  const { code, context, frame } = site
  const callOf = (place: Site, opener: number | undefined) => {
    const callee = opener === undefined ? undefined : chainEndingAt(place.code, opener - 1)
    const call = callee && chainStartingAt(place.code, callee.first)
    return call && !place.code.is(call.first - 1, 'await', 'return', 'throw', 'void')
      ? { site: place, call }
      : undefined
  }
  const own = frame.async || frame === context.node.frames[0] ? undefined : callOf(site, callAt(site))
  const target = own && (await definedAs(site, own.call.owner))
  if (own && (target?.kind === 'function' ? target.fn.isAsync : !target)) return own
  const fn = functionAround(code, site.index)
  const use = fn?.isAsync ? callbackUse(code, fn) : undefined
  if (use) return use.callee.name === 'forEach' ? callOf(site, use.opener) : undefined
  const caller = fn?.isAsync && fn.name && only((await findCalls(context, fn.name)).filter(isUse))
  return caller ? callOf(caller, caller.index + 1) : undefined
}

const isUse = ({ code, index }: Site): boolean => bodyAfter(code, index + 1) === undefined

/** The call is a statement in a `try` block, which has ended by the time that the promise is rejected. */
function escapesTry({ site, call }: StartingCall): Solution | undefined {
  const { code } = site
  const isStatement = code.is(call.first - 1, '{', '}', ';') || code.endsValue(call.first - 1)
  const block = tryAround(code, call.first, functionAround(code, call.first))
  if (!isStatement || block === undefined || call.text.includes('.catch(')) return undefined
  const title = `The \`try\` ${lineOf(site, block)} cannot catch this`
  return call.owner?.name === 'forEach'
    ? advice(
        title,
        '`forEach` does not wait for an async function. Use `for … of`, or await `Promise.all` of a `map`.',
      )
    : advice(title, `It does not wait for ${quote(call.text)}. Put \`await\` in front of that.`)
}

/** The promise is kept in a variable, and the function awaits something else before it awaits that. */
function awaitedLate({ site, call }: StartingCall): Solution | undefined {
  const { code } = site
  const binding = bindingsOf(code).find(({ value, path }) => value === call.first && path.length === 0)
  const fn = functionAround(code, call.first)
  const [first, ...later] = binding
    ? code.where((at) => code.is(at, 'await') && functionAround(code, at) === fn, call.last, binding.to)
    : []
  const names = (from: number, to: number) =>
    code.where((at) => code.is(at, binding?.name ?? '') && code.isVariable(at), from, to).length > 0
  const endOf = (keyword: number) => chainStartingAt(code, keyword)?.last ?? keyword
  if (!binding || first === undefined || names(call.last, endOf(first))) return undefined
  return later.some((at) => names(at, endOf(at)))
    ? advice(
        `${quote(binding.name)} is awaited too late`,
        `While the \`await\` ${lineOf(site, first)} waits, nothing handles its rejection. Await both together, with \`Promise.all\`, or start it later.`,
      )
    : undefined
}

/** A value that is no `Error` has no stack, so only the source can suggest where it was rejected. */
async function withoutStack(context: ErrorContext): Promise<Solution | undefined> {
  if (context.read('stack') !== undefined) return undefined
  const starts = await findInProject(
    context,
    'await',
    (code, at) => code.is(at - 1, '=') && code.is(at - 3, 'const', 'let') && !code.is(at, 'await'),
  )
  const files = [...new Set(starts.map(({ file }) => file))]
  const [late] = starts.flatMap((site) => {
    const call = files.length <= MAX_FILES ? wholeChainAt(site.code, site.index) : undefined
    const isAwaited = (at: number) =>
      site.code.is(at, site.code.at(site.index - 2).text) &&
      (site.code.is(at - 1, 'await') || site.code.is(site.code.at(at).parent - 2, 'all')) &&
      !site.code.is(at + 1, '.', '(')
    const isPromise = call && /^(?:call|new)$/.test(call.kind) && site.code.where(isAwaited).length > 0
    return (isPromise && awaitedLate({ site, call })) || []
  })
  return advice(
    'A promise was rejected while nothing was waiting for it',
    `${late ? `It may be this one: ${late.title}. ${late.description}` : 'Look for a call with neither `await` nor `catch`.'} Reject with an \`Error\` to get a stack.`,
  )
}
