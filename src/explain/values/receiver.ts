// Why `this` is not the object that the code expects.

import type { Solution } from '../../report/types.ts'
import { definitionOf } from '../code/bindings.ts'
import { classAround } from '../code/classes.ts'
import { thisAt } from '../code/definitions.ts'
import type { Expression } from '../code/expressions.ts'
import { chainEndingAt } from '../code/expressions.ts'
import { callbackUse, type FunctionCode, functionsAround } from '../code/functions.ts'
import { lineOf, placeOf, type Site, siteIn } from '../code/site.ts'
import { findInProject } from '../project.ts'
import { advice, type ErrorContext, quote } from '../rule.ts'
import { capturedValue, namesIn } from './lookup.ts'

const ARROW =
  'An arrow function has no `this` of its own, and the top level of a module has none. Write it with `function`, or as a method: `name() { … }`.'

/** The functions around a token that have a `this` of their own, the innermost first. */
const receiversAround = ({ code }: Site, index: number): FunctionCode[] =>
  functionsAround(code, index).filter(({ kind }) => kind !== 'arrow')

/** Sentences on why the `this` at a token is undefined or the global object. */
export async function thisReason(site: Site, index: number): Promise<string> {
  const [fn] = receiversAround(site, index)
  if (!fn && !classAround(site.code, index)) return ARROW
  const nested = nestedReason(site, index)
  if (nested) return nested
  if (fn?.kind === 'function' && /^[A-Z]/.test(fn.name ?? ''))
    return `${quote(fn.name ?? '')} was called without \`new\`.`
  const place = fn?.name && (await passedAt(site.context, fn.name))
  return `The function was called without its object, as happens to a method passed as a callback. Pass an arrow function that calls it, or use \`bind\`.${place ? ` It is passed at ${placeOf(place)}.` : ''}`
}

/** A sentence for a plain function inside a method, which does not share the method's `this`. */
function nestedReason(site: Site, index: number): string | undefined {
  const [fn, outer] = receiversAround(site, index)
  const isLoose =
    fn?.kind === 'function' && (callbackUse(site.code, fn) || !site.code.is(fn.first - 1, '=', ':'))
  return fn && isLoose && (outer || classAround(site.code, index))
    ? `The \`function\` ${lineOf(site, fn.first)} has a \`this\` of its own. Write it as an arrow function, which keeps the one around it.`
    : undefined
}

/** The only place where the project passes a method on as a value. */
export async function passedAt(context: ErrorContext, name: string): Promise<Site | undefined> {
  const [place, ...others] = await findInProject(
    context,
    `.${name}`,
    (code, at) =>
      code.is(at, name) &&
      code.isProperty(at) &&
      (code.is(code.at(at).parent, '(')
        ? code.is(at + 1, ',', ')')
        : code.is(at + 1, ',', '}') && code.is((chainEndingAt(code, at)?.first ?? 0) - 1, ':')),
  )
  return others.length === 0 ? place : undefined
}

/** Advice for a member that `this` lacks because `this` is some other object. */
export async function wrongThis(site: Site, owner: Expression, name: string): Promise<Solution | undefined> {
  const { code, frame } = site
  // In `const self = this`, the copy is as wrong as the original.
  const copied = definitionOf(code, owner)
  if (copied?.text === 'this' && receiversAround(site, copied.first).length === 0)
    return wrongThis(siteIn(site, copied.first), copied, name)
  if (owner.text !== 'this') return undefined
  const captured = capturedValue(site, owner)
  const [fn, outer] = receiversAround(site, owner.first)
  // V8 puts the receiver's type before a method's name, unless the receiver is the global object.
  const isGlobal = captured
    ? captured.type === 'opaque' && captured.value === 'globalThis'
    : !!fn?.name && frame.function === fn.name && thisAt(site, owner.first)?.kind === 'object'
  if (isGlobal) return advice('`this` is the global object', await thisReason(site, owner.first))

  const title = '`this` is another object here'
  if (!fn) {
    const [arrow] = functionsAround(code, owner.first)
    return arrow && !classAround(code, owner.first) && !code.is(arrow.first - 4, 'exports')
      ? advice(title, ARROW)
      : undefined
  }
  const names = captured && namesIn(captured)
  if (names?.includes(name)) return undefined
  const nested = nestedReason(site, owner.first)
  const holder = outer ? code.at(outer.first).parent : (classAround(code, owner.first)?.body ?? -1)
  const isOutside = (at: number) => code.is(at, name) && (at < fn.first || at > fn.last)
  if (nested && code.where(isOutside, holder, holder < 0 ? undefined : code.after(holder)).length > 0)
    return advice(title, nested)
  const isMethod =
    fn.name &&
    fn.name !== 'constructor' &&
    !fn.name.startsWith('#') &&
    (thisAt(site, owner.first) || code.is(fn.first - 4, 'prototype'))
  // V8 names a timer's callback after the timer, which is the `this` that it gets.
  const isForeign = names
    ? !names.includes(fn.name ?? '')
    : /^(?:Timeout|Immediate)\./.test(frame.function ?? '')
  // A method of a class that runs on an object without it can only have been taken off its instance.
  const isProved = !!names && !!classAround(code, owner.first)
  return isMethod && isForeign && (isProved || (await passedAt(site.context, fn.name ?? '')))
    ? advice(title, await thisReason(site, owner.first))
    : undefined
}
