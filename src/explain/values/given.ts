// Each value that the app gave to a call, down into its object literals, with its type where that is known.
import type { Dump } from '../../report/types.ts'
import { isBranch } from '../../report/walk.ts'
import { type Expression, wholeChainAt } from '../code/expressions.ts'
import { functionAt } from '../code/functions.ts'
import { mark, type Site } from '../code/site.ts'
import { type ErrorContext, quote } from '../rule.ts'
import { type AppCall, appCall, knownValue } from './inputs.ts'
import { sourceValue } from './shapes.ts'

export interface Given {
  /** The argument that it is, or is a part of, from 0. */
  position: number
  /** The keys that lead to it from that argument. */
  keys: string[]
  /** Missing for a property that only the variables show. */
  expression?: Expression
  value?: Dump
}

const MAX_DEPTH = 4
const MAX_VALUES = 100
const IDENTIFIER = /^[A-Za-z_$][\w$]{0,39}$/

/** The values given to a call, or to any call of an awaited chain. */
export function givenValues({ site, first, last }: AppCall): Given[] {
  const { code } = site
  const isCall = (at: number) => code.is(at, '(') && code.at(at).parent === code.at(first).parent
  return code.where(isCall, first, last).flatMap((opener) => argumentValues(site, opener))
}

export const argumentValues = (site: Site, opener: number): Given[] =>
  site.code
    .items(opener)
    .flatMap((first, position) => valuesAt(site, first, position, []))
    .slice(0, MAX_VALUES)

function valuesAt(site: Site, first: number, position: number, keys: string[]): Given[] {
  const { code } = site
  if (functionAt(code, first)) return [{ position, keys, value: { type: 'function', value: 'function' } }]
  const expression = wholeChainAt(code, first)
  const written = expression && (sourceValue(code, expression) ?? expression)
  const value = expression && (knownValue(site, expression) ?? (written && literalValue(site, written)))
  const given = { position, keys, expression, value }
  if (keys.length === MAX_DEPTH) return [given]
  if (expression?.kind !== 'other' && isBranch(value) && value.entries.length > 0) {
    const entries = value.type === 'object' && !value.className ? value.entries : []
    const named = entries.filter(({ name }) => IDENTIFIER.test(name))
    return [given, ...named.map((entry) => ({ position, keys: [...keys, entry.name], value: entry.value }))]
  }
  const items = written?.kind === 'other' && code.is(written.first, '{') ? code.items(written.first) : []
  const inner = items.slice(0, MAX_VALUES).flatMap((item) => {
    const next = code.after(item)
    const key = code.literal(code.is(item, '[') ? next - 2 : item)
    const start = code.is(next, ':') ? next + 1 : item
    return code.is(item, '...') ? [] : valuesAt(site, start, position, [...keys, key])
  })
  return [given, ...inner]
}

function literalValue({ code }: Site, { first, last, text, kind, owner }: Expression): Dump | undefined {
  if (text === 'true' || text === 'false') return { type: 'boolean', value: text }
  if (owner?.name === 'readFileSync' && code.items(code.at(last).pair ?? -1).length === 1)
    return { type: 'bytes', value: '' }
  if (kind !== 'other') return undefined
  if (code.is(first, '{', '[')) return { type: code.is(first, '{') ? 'object' : 'array', entries: [] }
  return code.at(first).kind === 'template' ? { type: 'string', value: '' } : undefined
}

/** Marks a value in the code, and returns how to start a sentence about it. */
export function pointAt(
  { site, callee, first, last }: AppCall,
  { expression, keys, position }: Given,
): string {
  if (expression && expression.first > first && expression.last <= last) mark(site, expression)
  if (
    expression &&
    /^(?:variable|member)$/.test(expression.kind) &&
    !/^(?:true|false)$/.test(expression.text)
  )
    return quote(expression.text)
  const key = keys.at(-1)
  return key ? `The value for ${quote(key)}` : `Argument ${position + 1} of ${quote(callee.text)}`
}

export const only = <Item>(items: Item[]): Item | undefined => (items.length === 1 ? items[0] : undefined)

/** The app's call, if the error was raised by a package that it called. */
export const packageCall = (context: ErrorContext): Promise<AppCall | undefined> | undefined =>
  context.node.frames.find(({ origin }) => origin !== 'runtime')?.origin === 'package'
    ? appCall(context)
    : undefined
