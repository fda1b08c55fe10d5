// A missing method on a value that no variable holds, such as the result of a call or a literal.

import type { Solution } from '../../report/types.ts'
import { isBranch } from '../../report/walk.ts'
import { definedAs } from '../code/definitions.ts'
import type { Expression } from '../code/expressions.ts'
import { memberOf, wholeChainAt } from '../code/expressions.ts'
import { resultsOf } from '../code/functions.ts'
import { builtinModule, importOf, resolveFile } from '../code/modules.ts'
import type { Site } from '../code/site.ts'
import { lineOf } from '../code/site.ts'
import type { Code } from '../code/tokens.ts'
import { nearest } from '../nearest.ts'
import { withVersion } from '../packages.ts'
import { advice, quote, quoteAll } from '../rule.ts'
import { isLiteral } from './clues.ts'
import { only } from './given.ts'
import { textOf } from './inputs.ts'
import { capturedValue, publicNames, typeName } from './lookup.ts'
import { RENAMED } from './methods.ts'
import { originOf } from './origin.ts'
import { namesOf } from './shapes.ts'

const PROTOTYPES: [type: string, prototype: object][] = [
  ['an array', Array.prototype],
  ['a string', String.prototype],
  ['a number', Number.prototype],
  ['a Date', Date.prototype],
]

const MAX_LISTED = 12

/** Advice from the source alone, on why `owner` has no method `name`. */
export async function unseenValue(
  site: Site,
  owner: Expression,
  name: string,
): Promise<Solution | undefined> {
  const { code } = site
  const title = `${quote(owner.text)} has no method ${quote(name)}`
  if (isBracketedString(code, owner.first))
    return advice(
      `A string has no method ${quote(name)}`,
      'If the text in brackets names a module, `require` is missing in front of it.',
    )
  if (owner.kind === 'other' && /^(?:keys|values|entries)$/.test(name))
    return advice(`An object has no method ${quote(name)}`, `Pass it to ${quote(`Object.${name}`)}.`)
  const proper = PROTOTYPES.flatMap(([, prototype]) => Object.getOwnPropertyNames(prototype)).find(
    (each) => each !== name && each.toLowerCase() === name.toLowerCase(),
  )
  if (proper) return advice(title, `The built-in method is ${quote(proper)}. Letter case counts.`)
  const key = textOf(capturedValue(site, owner.index))
  if (key !== undefined && key in Object.prototype)
    return advice(
      `${quote(owner.text)} is something that every object inherits`,
      'The key is the name of a built-in member, such as `constructor`. Keep keys that come from data in a `Map`.',
    )
  const call = owner.kind === 'await' ? owner.owner : owner
  if (call?.kind === 'call' || call?.kind === 'new') return wrongResult(site, call, name, title)
  const names = await namesOf(site, owner)
  if (!names || names.includes(name) || owner.text === 'this') return undefined
  const captured = capturedValue(site, owner)
  const isMethod = (each: string) =>
    each !== 'prototype' &&
    !(each in Function.prototype) &&
    (!captured || capturedValue(site, memberOf(owner, each))?.type === 'function' || /^[A-Z][a-z]/.test(each))
  const methods = publicNames(names).filter(isMethod)
  const type =
    isBranch(captured) &&
    captured.className &&
    ` It is ${typeName(captured)}. Check that this is the object that you mean.`
  const listed =
    methods.length > MAX_LISTED ? type || '' : methods.length > 0 ? ` It has ${quoteAll(methods)}.` : ''
  const source = sourceOf(site, importOf(code, owner)?.specifier)
  return source || listed ? advice(title, `${source ?? ''}${listed}`.trim()) : undefined
}

/** Whether a token starts `('text')`, which is what is left of a `require` call without its name. */
export const isBracketedString = (code: Code, first: number): boolean =>
  code.is(first, '(') && code.at(first + 1).kind === 'string' && code.is(first + 2, ')')

async function wrongResult(site: Site, call: Expression, name: string, title: string) {
  const types = PROTOTYPES.flatMap(([type, prototype]) => (Object.hasOwn(prototype, name) ? type : []))
  const needs = types.length > 0 && `That needs ${types.join(' or ')}.`
  const target = await definedAs(site, call.owner)
  if (target?.kind === 'function') {
    const { code } = target.site
    const result = only(resultsOf(code, target.fn))
    const returned = result === undefined ? undefined : wholeChainAt(code, result)
    const what = code.is(result ?? -1, '{')
      ? 'an object'
      : returned && !isLiteral(returned) && quote(returned.text)
    const returns = what && `It returns ${what} ${lineOf(target.site, result)}.`
    return returns ? advice(title, `${needs || ''} ${returns}`.trim()) : undefined
  }
  const fact = (await originOf(site, call))?.text
  if (needs)
    return advice(title, `${needs} ${fact ?? `${quote(call.owner?.text ?? '')} gave something else.`}`)
  const source = call.owner && sourceOf(site, importOf(site.code, call.owner)?.specifier)
  const { code } = site
  const called = code.where((at) => code.isProperty(at) && code.is(at + 1, '(') && !code.is(at, name))
  const near = nearest(
    name,
    called.map((at) => code.at(at).text),
  )
  if (near) return advice(title, `This file calls ${quote(near)} elsewhere. Check the spelling.`)
  const others = RENAMED.get(name)
  const renamed = others && `Other libraries and versions call it ${others.map(quote).join(' or ')}.`
  return source || renamed ? advice(title, `${renamed ?? ''} ${source ?? ''}`.trim()) : undefined
}

function sourceOf({ context, file }: Site, specifier: string | undefined): string | undefined {
  if (!specifier || resolveFile(file, specifier)) return undefined
  return builtinModule(specifier)
    ? `It comes from Node's ${quote(specifier)}. Check whether the method belongs to a library, or to another object.`
    : `It comes from ${withVersion(context, specifier, file)}. Check the name in the documentation for that version.`
}
