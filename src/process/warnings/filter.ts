import { aName, aRegExp, type Check, either, listOf, shape, where } from '../../platform/check.ts'
import { textField } from '../../report/reflect.ts'
import { readFrames } from '../../report/stack.ts'
import type { Frame } from '../../report/types.ts'

type Label = string | RegExp
type Warner = ((...args: never[]) => unknown) | (abstract new (...args: never[]) => unknown)

type OneFilter =
  | Label
  | Warner
  | {
      code?: Label
      name?: Label
      /** A string may be any part of the message. */
      message?: Label
      /** The function that warned, or its name. */
      function?: Warner | string
    }

/**
 * Picks out warnings. A string is a code or a name. A pattern is tried on the message, the code and the
 * name. A function is the one that warned. An object's fields must all match, and a list's items any.
 */
export type WarningFilter = OneFilter | readonly OneFilter[]

const aLabel = either(aName, aRegExp)
const aWarner = where(
  'the function that warns (one with a name, not a predicate)',
  (value) => typeof value === 'function' && value.name !== '',
)
const oneFilter = either(
  aLabel,
  aWarner,
  shape({ code: aLabel, name: aLabel, message: aLabel, function: either(aWarner, aName) }),
)

export const aWarningFilter: Check = either(oneFilter, { ...listOf(oneFilter), accepts: 'an array of those' })

/** The function that a warning was emitted for. Node cuts it from the stack, along with all that it called. */
export const warners = new WeakMap<Error, unknown>()

export function framesOf(warning: Error): Frame[] {
  const [stack, message] = [textField(warning, 'stack'), textField(warning, 'message')]
  return readFrames({ stack, message, ownFrames: undefined }, 100).frames
}

export function matchesWarning(filter: WarningFilter, warning: Error): boolean {
  const fits = (label: Label | undefined, key: 'code' | 'name' | 'message') => {
    if (label === undefined) return true
    const text = textField(warning, key)
    if (text === undefined) return false
    // Unlike `test`, `search` keeps no state in a global pattern.
    if (label instanceof RegExp) return text.search(label) !== -1
    return key === 'message' ? text.includes(label) : text === label
  }
  return [filter].flat().some((one) => {
    if (typeof one === 'string') return fits(one, 'code') || fits(one, 'name')
    if (one instanceof RegExp) return fits(one, 'message') || fits(one, 'code') || fits(one, 'name')
    if (typeof one === 'function') return cameFrom(one, warning)
    const isFromThere = one.function === undefined || cameFrom(one.function, warning)
    return fits(one.code, 'code') && fits(one.name, 'name') && fits(one.message, 'message') && isFromThere
  })
}

function cameFrom(wanted: Warner | string, warning: Error): boolean {
  const warner = warners.get(warning)
  // What `util.deprecate` returns has the function that it wraps as its prototype.
  const known = typeof warner === 'function' ? [warner, Object.getPrototypeOf(warner)] : []
  if (known.some((candidate) => candidate === wanted || candidate?.name === wanted)) return true
  const name = typeof wanted === 'string' ? wanted : wanted.name.replace(/^(?:bound )+/, '')
  // A frame reads `parse`, `new Parser`, `Parser.parse` or `Parser.parse [as read]`.
  return framesOf(warning).some(
    (frame) =>
      frame.function === name ||
      frame.function?.split(/ \[as |\]| /).some((call) => `.${call}`.endsWith(`.${name}`)),
  )
}
