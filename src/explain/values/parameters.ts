// Where a parameter got its value: from a caller's argument, or from the call that its function was passed to.

import type { Binding } from '../code/bindings.ts'
import { classAround } from '../code/classes.ts'
import { definedAs } from '../code/definitions.ts'
import { callAfter, chainEndingAt, memberOf, wholeChainAt } from '../code/expressions.ts'
import { callbackUse, type FunctionCode, functionAround, functionAt, functionsIn } from '../code/functions.ts'
import { appFrames, callAt, placeOf, type Site, siteOf } from '../code/site.ts'
import { findInProject } from '../project.ts'
import { quote } from '../rule.ts'
import { type CallbackParameter, callbackClue } from './callbacks.ts'
import { type Clue, cause, isLiteral, leadingTo } from './clues.ts'
import { capturedValue } from './lookup.ts'

const MAX_FRAMES = 6
const MAX_CALLS = 12

/** A call of the app's, with `index` at the name that it calls. */
interface Caller {
  site: Site
  opener: number
}

/** `state` is `undefined` or `null`, or empty for a value of the wrong type. */
export async function parameterClue(
  site: Site,
  { index, path }: Pick<Binding, 'index' | 'path'>,
  state: string,
): Promise<Clue | undefined> {
  const { code } = site
  const fn = functionAround(code, index)
  const position = fn?.parameters.findLastIndex((start) => start <= index) ?? -1
  if (!fn || position < 0 || index >= fn.body || code.is(index - 1, '...')) return undefined
  const use = callbackUse(code, fn)
  if (use) return passedClue({ ...use, site, fn, position, call: { ...site, index: fn.first } }, path, state)

  const name = fn.name === 'constructor' ? classAround(code, index)?.name : fn.name
  if (!name) return undefined
  const running = await callerOnStack(site, fn, name)
  const mentions = running ? [] : await mentionsOf(site, fn, name)
  const [mention] = mentions
  const first = mention && chainEndingAt(mention.code, mention.index)?.first
  const passed =
    mentions.length === 1 &&
    mention &&
    first &&
    !callAfter(mention.code, mention.index) &&
    callbackUse(mention.code, { first })
  if (passed)
    return passedClue({ ...passed, site, fn, position, call: { ...mention, index: first } }, path, state)
  const caller =
    running ??
    (fn.name === 'constructor' ? await superCall(site, name) : undefined) ??
    onlyCaller(mentions, position, state)
  if (!caller) return undefined
  const given = caller.site.code.items(caller.opener)
  if (given.some((item) => caller.site.code.is(item, '...'))) return undefined
  const called =
    name === 'exports' ? (chainEndingAt(caller.site.code, caller.opener - 1)?.text ?? name) : name
  const call = `call to ${quote(caller.site.code.is(caller.site.index, 'super') ? 'super' : fn.name === 'constructor' ? `new ${name}` : called)} at ${placeOf(caller.site)}`
  const start = given[position]
  if (start === undefined)
    return state === 'undefined' && path.length === 0
      ? cause(`The ${call} leaves this argument out.${omissionHint(caller, fn)}`)
      : undefined
  const argument = wholeChainAt(caller.site.code, start)
  const text = `It is ${path.length > 0 ? 'taken from ' : ''}argument ${position + 1} of the ${call}.`
  const named =
    argument && !isLiteral(argument) && argument.text !== code.at(index).text
      ? `${text} That is ${quote(argument.text)}.`
      : text
  if (
    state &&
    caller.site.code === code &&
    functionAround(code, caller.opener) === fn &&
    argument &&
    capturedValue(caller.site, argument)?.type === state
  )
    return cause(`${named} The function calls itself, and needs a case that stops at ${state}.`)
  return leadingTo(named, caller.site, argument && path.reduce(memberOf, argument))
}

/** A clue for a callback's parameter, or for the part of it at `path`. */
async function passedClue(parameter: CallbackParameter, path: string[], state: string) {
  if (path.length === 0) return callbackClue(parameter, state)
  const { source } = (await callbackClue(parameter, '')) ?? {}
  const promise = source?.expression
  const result =
    promise &&
    path.reduce(memberOf, { ...promise, kind: 'await', text: `await ${promise.text}`, owner: promise })
  return (
    source &&
    leadingTo(`It is taken from the result of ${quote(source.expression.text)}.`, source.site, result)
  )
}

/** A sentence on the usual reasons for a call that has too few arguments. */
function omissionHint({ site: { code, index }, opener }: Caller, fn: FunctionCode): string {
  const given = code.items(opener)
  const start = chainEndingAt(code, index)?.first ?? index
  if (given.length === 0 && code.is(start - 1, '(', ',') && code.is(opener + 2, ')', ','))
    return ' If the function is meant to be called later, as a handler is, pass it without `()`.'
  const last = given.at(-1)
  return last !== undefined && functionAt(code, last)
    ? ` It passes a function as argument ${given.length} of ${fn.parameters.length}: check their order.`
    : ''
}

async function callerOnStack(site: Site, fn: FunctionCode, name: string): Promise<Caller | undefined> {
  const { context, code, frame } = site
  const { frames } = context.node
  const start = Math.max(frames.indexOf(frame), 0)
  for (let at = start; at < Math.min(frames.length, start + MAX_FRAMES); at++) {
    const running = frames[at]?.file === site.file ? await siteOf(context, frames[at]) : undefined
    if (!running || functionAround(code, running.index) !== fn) continue
    const caller = await siteOf(context, frames[at + 1])
    const opener = caller && callAt(caller)
    if (!caller || opener === undefined) return undefined
    const [index = opener - 1] = caller.code.where(
      (each) => callAfter(caller.code, each) === opener,
      caller.index,
      opener,
    )
    const found = { site: { ...caller, index }, opener }
    return caller.code.is(index, name) || (await calls(found.site, site, fn)) ? found : undefined
  }
  return undefined
}

/** The `super(…)` call of the subclass that the failing method is running on. */
async function superCall({ context }: Site, base: string): Promise<Caller | undefined> {
  const subclass = appFrames(context)[0]?.class
  if (!subclass || subclass === base) return undefined
  const [site] = await findInProject(context, `class ${subclass}`, (code, at) => {
    const type = code.is(at, 'super') && code.is(at + 1, '(') ? classAround(code, at) : undefined
    return type?.name === subclass && type.base?.name === base
  })
  return site && { site, opener: site.index + 1 }
}

/** The places where the project calls a function or passes it on. Empty unless all of them are certain. */
async function mentionsOf(site: Site, fn: FunctionCode, name: string): Promise<Site[]> {
  const mentions = await findInProject(site.context, name, (code, at) => {
    if (!code.is(at, name) || (functionAround(code, at)?.body ?? -1) > at) return false
    return (
      (code.is(at + 1, ',', ')') && code.is(code.at(at).parent, '(')) || callAfter(code, at) !== undefined
    )
  })
  if (mentions.length > MAX_CALLS) return []
  const certain: Site[] = []
  for (const mention of mentions) {
    if (await calls(mention, site, fn)) certain.push(mention)
    // Another function of the same name does not count, but an unknown one could be this one.
    else if ((await definedAs(mention, chainEndingAt(mention.code, mention.index)))?.kind !== 'function')
      return []
  }
  return certain
}

/** The only call, or else the only one that leaves out an argument that is undefined. */
function onlyCaller(mentions: Site[], position: number, state: string): Caller | undefined {
  const callers = mentions.flatMap((site) => {
    const opener = callAfter(site.code, site.index)
    return opener === undefined ? [] : { site, opener }
  })
  // A function that is passed on may be called from anywhere.
  if (callers.length < mentions.length) return undefined
  const short = callers.filter(({ site, opener }) => site.code.items(opener).length <= position)
  return callers.length === 1
    ? callers[0]
    : state === 'undefined' && short.length === 1
      ? short[0]
      : undefined
}

/** Whether the name at `mention` stands for this function, or for the class that it constructs. */
async function calls(mention: Site, { file, code }: Site, fn: FunctionCode): Promise<boolean> {
  const target = await definedAs(mention, chainEndingAt(mention.code, mention.index))
  // A method that is put on a prototype has no class to be found in, but its name may be the only one of its kind.
  if (!target && mention.file === file && mention.code.is(mention.index - 2, 'this'))
    return functionsIn(code).filter(({ name }) => name === fn.name).length === 1
  if (target?.site.file !== file) return false
  return target.kind === 'class'
    ? fn.name === 'constructor' && target.owner.body === code.at(fn.first).parent
    : target.kind === 'function' && target.fn.first === fn.first
}
