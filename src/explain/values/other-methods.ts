// What can still be said of a missing method when no name is near it.

import type { Solution } from '../../report/types.ts'
import { isBranch } from '../../report/walk.ts'
import { declarationOf } from '../code/bindings.ts'
import type { Expression } from '../code/expressions.ts'
import type { Site } from '../code/site.ts'
import { advice, quote, quoteAll } from '../rule.ts'
import { isBareFunction, uncalledReason } from './containers.ts'
import { capturedValue, namesIn, publicNames, typeName } from './lookup.ts'
import { originOf } from './origin.ts'
import { isBracketedString } from './unseen-values.ts'

const BUILT_IN = /^(?:string|number|boolean|array|date|map|set|regexp|url)$/
const MAX_RELATED = 4

const wordsOf = (name: string): string[] => name.split(/(?=[A-Z])/).map((word) => word.toLowerCase())

/** Advice from a property that has the method, or from methods whose names contain this one or are part of it. */
export function relatedMethod(site: Site, owner: Expression, name: string): Solution | undefined {
  const captured = capturedValue(site, owner)
  if (!isBranch(captured) || captured.type !== 'object') return undefined
  const title = `${quote(owner.text)} has no method ${quote(name)}`
  const [inner, ...others] = captured.entries.filter(
    (entry) =>
      /^[a-z]\w{0,29}$/i.test(entry.name) && isBranch(entry.value) && namesIn(entry.value)?.includes(name),
  )
  if (inner && others.length === 0) return advice(title, `${quote(`${owner.text}.${inner.name}`)} has one.`)
  const isData = (other: string) =>
    captured.entries.some((entry) => entry.name === other && entry.value.type !== 'function')
  const words = wordsOf(name)
  const related = publicNames(namesIn(captured) ?? []).filter((other) => {
    const [shorter = [], longer = []] = [words, wordsOf(other)].sort((one, two) => one.length - two.length)
    const isVague = shorter.length === 1 && /^(?:get|set|on|is|to|has)$/.test(shorter[0] ?? '')
    return (
      !(other in Object.prototype) &&
      !isData(other) &&
      !isVague &&
      shorter.every((word) => longer.includes(word))
    )
  })
  return related.length > 0 && related.length <= MAX_RELATED
    ? advice(
        title,
        `The nearest that it has ${related.length > 1 ? 'are' : 'is'} ${quoteAll(related)}. Otherwise it may come from a plugin, or from another version.`,
      )
    : undefined
}

/** Advice that says what the value is, since the message names only the method. */
export async function actualType(site: Site, owner: Expression, name: string): Promise<Solution | undefined> {
  const captured = capturedValue(site, owner)
  const type = captured && typeName(captured)
  // A function that is asked for a string's method was probably passed in the wrong place.
  const uncalled =
    name in String.prototype && declarationOf(site.code, owner)?.kind === 'parameter'
      ? undefined
      : uncalledReason(site, owner)
  if (uncalled)
    return advice(`${quote(owner.text)} is a function, which has no method ${quote(name)}`, uncalled)
  const { code } = site
  const written = declarationOf(code, owner)?.value ?? -1
  if (isBracketedString(code, written))
    return advice(
      `${quote(owner.text)} is a string, which has no method ${quote(name)}`,
      `Line ${code.at(written).line} has only a string in brackets. If it names a module, \`require\` is missing in front.`,
    )
  // An object with methods of its own is probably the right one, and the message has said the rest.
  const isData =
    isBranch(captured) &&
    !captured.className &&
    captured.entries.every(({ value }) => value.type !== 'function' && value.type !== 'opaque')
  if (!captured || !type || !(BUILT_IN.test(captured.type) || isData || isBareFunction(captured)))
    return undefined
  if (name === 'json' && isBranch(captured))
    return advice(
      `${quote(owner.text)} is plain data, and not a response`,
      'If it is a body that has been parsed already, use it as it is.',
    )
  const origin = await originOf(site, owner)
  if (captured.type === 'date')
    return advice(
      `${quote(owner.text)} is a plain Date, which has no method ${quote(name)}`,
      'That may belong to a date library, such as Day.js or Moment: wrap the date with it first. To format without one, use `toISOString` or `Intl.DateTimeFormat`.',
    )
  const keys =
    isBranch(captured) && captured.type === 'object' && !captured.className && !captured.omitted
      ? captured.entries.map((entry) => entry.name)
      : undefined
  const has =
    keys?.length === 0
      ? ' It is empty.'
      : keys?.every((key) => /^[A-Za-z_$][\w$]{0,29}$/.test(key))
        ? ` It has ${quoteAll(keys)}.`
        : ''
  return advice(
    `${quote(owner.text)} is ${type}, which has no method ${quote(name)}`,
    `Check that it is the value that you mean, and where that method should come from.${has}${origin ? ` ${origin.text}` : ''}`,
  )
}
