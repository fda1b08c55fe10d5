// Remembers the method names of dumped values, which diagnosis needs. They are never part of a report.
import { dataField, isProxy } from './reflect.ts'
import type { Dump } from './types.ts'

const MAX_PROTOTYPES = 20
const MAX_OWN_NAMES = 500

const kept = new WeakMap<Dump, { holder: object | null; own: string[] }>()

/** Records a dumped value's own names and its prototype. It does not keep an instance alive. */
export function keepMembers<T extends Dump>(dump: T, value: object): T {
  if (dump.type === 'function') kept.set(dump, { holder: value, own: [] })
  else if ('className' in dump || dump.type === 'opaque') {
    const own = Object.getOwnPropertyNames(dump.type === 'array' ? [] : value)
    if (own.length <= MAX_OWN_NAMES) kept.set(dump, { holder: Object.getPrototypeOf(value), own })
  }
  return dump
}

/** The own and inherited property names of the dumped value, if they were recorded. */
export function keptMembers(dump: Dump): string[] | undefined {
  const members = kept.get(dump)
  const inherited = members && namesOn(members.holder)
  return inherited && [...members.own, ...inherited]
}

/** A method that the dumped value inherits, as a dump of its own. */
export function keptMethod(dump: Dump, name: string): Dump | undefined {
  const members = kept.get(dump)
  const method = members && !members.own.includes(name) && dataField(members.holder, name)
  return typeof method === 'function'
    ? keepMembers({ type: 'function', value: `function ${name}` }, method)
    : undefined
}

/** The own and inherited names of an object. Undefined for a proxy, which may have any name. */
export function namesOn(first: object | null): string[] | undefined {
  const names: string[] = []
  for (let holder = first, level = 0; holder; holder = Object.getPrototypeOf(holder), level++) {
    if (isProxy(holder) || level === MAX_PROTOTYPES) return undefined
    names.push(...Object.getOwnPropertyNames(holder).slice(0, MAX_OWN_NAMES))
  }
  return names
}
