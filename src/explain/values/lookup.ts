// Looks up an expression's value at the throw, in the frame's variables and in the request.

import { keptMembers, keptMethod, namesOn } from '../../report/members.ts'
import type { Dump } from '../../report/types.ts'
import { isBranch } from '../../report/walk.ts'
import type { Expression } from '../code/expressions.ts'
import type { Site } from '../code/site.ts'
import { quote, quoteAll } from '../rule.ts'

const UNDEFINED: Dump = { type: 'undefined', value: 'undefined' }
const PROTOTYPES: Partial<Record<Dump['type'], object>> = {
  object: Object.prototype,
  array: Array.prototype,
  map: Map.prototype,
  set: Set.prototype,
  string: String.prototype,
  number: Number.prototype,
  bigint: BigInt.prototype,
  boolean: Boolean.prototype,
  date: Date.prototype,
  regexp: RegExp.prototype,
  url: URL.prototype,
}

export const isNullish = (dump: Dump | undefined): boolean =>
  dump?.type === 'undefined' || dump?.type === 'null'

/** Whether a value is a promise, or a query builder that runs when it is awaited. */
export function isPromise(dump: Dump | undefined): boolean {
  if (dump?.type === 'opaque' && /^Promise\b/.test(dump.value)) return true
  // Fastify's instance and reply have a `then` too, but no `catch`.
  const names = dump && namesIn(dump)
  return !!names && names.includes('then') && names.includes('catch')
}

export const isRequest = ({ text }: Expression): boolean => /^(?:req|request|ctx|ctx\.request)$/.test(text)

/** The value of an expression at the throw, or nothing if that is not known. */
export function capturedValue(site: Site, expression: Expression | undefined): Dump | undefined {
  if (!expression) return undefined
  const { kind, owner, name, index } = expression
  if (kind === 'variable') return site.frame.variables?.find((variable) => variable.name === name)?.value
  if (kind !== 'member' || !owner) return undefined
  const holder = capturedValue(site, owner)
  if (isRequest(owner) && (!isBranch(holder) || holder.className)) {
    const part = propertyOf(holder, name)
    return part && part.type !== 'opaque' ? part : requestPart(site, name)
  }
  const key = capturedValue(site, index)
  return propertyOf(holder, key?.type === 'string' || key?.type === 'number' ? key.value : name)
}

/**
 * All of a value's own and inherited property names. Returns nothing for a dump that was cut, which may
 * lack some.
 */
export function namesIn(dump: Dump): string[] | undefined {
  const kept = keptMembers(dump)
  if (kept) return kept
  const prototype = PROTOTYPES[dump.type]
  if (!prototype || (isBranch(dump) && (dump.className || (dump.omitted && dump.type === 'object'))))
    return undefined
  return [...ownNames(dump), ...(namesOn(prototype) ?? [])]
}

export const ownNames = (dump: Dump): string[] =>
  isBranch(dump) && dump.type === 'object' ? dump.entries.map(({ name }) => name) : []

/** Leaves out the names that a library marks as its own with an underscore. */
export const publicNames = (names: string[]): string[] => names.filter((name) => !name.startsWith('_'))

/** The type of a value in words, such as "an array". */
export function typeName(dump: Dump): string | undefined {
  if (isNullish(dump)) return dump.type
  if (['opaque', 'masked', 'circular', 'bytes'].includes(dump.type)) return undefined
  if (isBranch(dump) && dump.className) return `an instance of \`${dump.className}\``
  const name =
    { map: 'Map', set: 'Set', date: 'Date', url: 'URL', regexp: 'RegExp' }[dump.type as string] ?? dump.type
  return `${/^[aeio]/.test(name) ? 'an' : 'a'} ${name}`
}

/** A sentence on how to get an array from a value that is not one. */
export function arrayHint({ text }: Expression, captured: Dump): string {
  if (captured.type === 'string')
    return /^\s*\[/.test(captured.value) ? ' It is still JSON text: parse it with `JSON.parse`.' : ''
  if (!isBranch(captured)) return ''
  if (captured.type === 'set' || captured.type === 'map')
    return ` Make an array first: ${quote(`[...${text}]`)}.`
  const lists = captured.entries.filter(({ value }) => value.type === 'array')
  const list =
    lists.length === 1 ? lists[0] : lists.find(({ name }) => /^(?:rows|data|items|results)$/.test(name))
  if (list) return ` ${quote(`${text}.${list.name}`)} is an array.`
  if (lists.length > 1 && lists.every(({ name }) => /^[A-Za-z_]\w{0,29}$/.test(name)))
    return ` Its arrays are in ${quoteAll(lists.map(({ name }) => name))}.`
  const [collection, ...others] = captured.entries.filter(({ value }) => /^(?:map|set)$/.test(value.type))
  if (collection && others.length === 0 && /^[A-Za-z]\w{0,29}$/.test(collection.name))
    return ` Its items may be in ${quote(`${text}.${collection.name}`)}, which is ${typeName(collection.value)}.`
  return captured.className ? '' : ` To go through its properties, use ${quote(`Object.entries(${text})`)}.`
}

function propertyOf(holder: Dump | undefined, key: string | undefined): Dump | undefined {
  if (!holder || key === undefined) return undefined
  if (isBranch(holder) && holder.type !== 'map' && holder.type !== 'set') {
    const entry = holder.entries.find(({ name }) => name === key)
    if (entry || (holder.omitted && holder.type === 'array')) return entry?.value
  }
  if (holder.type === 'string' && /^\d/.test(key)) return undefined
  return namesIn(holder)?.includes(key) === false ? UNDEFINED : keptMethod(holder, key)
}

/** Reads a part of the request from the report, for when the variables lack it or have it behind a getter. */
function requestPart({ context }: Site, part: string | undefined): Dump | undefined {
  const { request } = context.report
  if (part === 'body') return isBranch(request?.body) ? request.body : undefined
  const table = part === 'params' || part === 'query' || part === 'headers' ? request?.[part] : undefined
  if (!table) return undefined
  const entries = Object.entries(table).map(([name, value]) => ({
    name,
    value:
      typeof value === 'string'
        ? { type: 'string' as const, value }
        : { type: 'opaque' as const, value: 'Array' },
  }))
  return { type: 'object', entries }
}
