// The result of a query or an HTTP call, read as if it had another shape.
import { isBranch } from '../../report/walk.ts'
import { declarationOf, definitionOf } from '../code/bindings.ts'
import { stringsIn } from '../code/calls.ts'
import { type Expression, rootOf } from '../code/expressions.ts'
import type { Site } from '../code/site.ts'
import type { Code } from '../code/tokens.ts'
import { quote } from '../rule.ts'
import { capturedValue, namesIn } from './lookup.ts'
import { webResultReason } from './web-results.ts'

const MAX_STEPS = 4

/** The awaited call that an expression was read from, through any variables. */
export function awaitedSource(code: Code, expression: Expression): Expression | undefined {
  let current: Expression | undefined = expression
  for (let step = 0; current && step < MAX_STEPS; step++) {
    while (current.kind === 'member' && current.owner) current = current.owner
    if (current.kind === 'await') return current.owner
    current = current.kind === 'variable' ? definitionOf(code, current) : undefined
  }
  return undefined
}

/** A sentence on why a write returned no rows, if `call` is a write that does not ask for them. */
export function missingReturning(code: Code, call: Expression): string | undefined {
  const line = code.at(call.first).line
  const sql = sqlIn(code, call)
  const verb = /^\s*(insert|update|delete)\b/i.exec(sql)?.[1]?.toUpperCase()
  if (verb) {
    if (/\breturning\b/i.test(sql)) return undefined
    return /\?/.test(sql)
      ? undefined
      : `The ${quote(verb)} on line ${line} has no \`RETURNING\` clause, so it gives no rows. Add \`RETURNING *\`, or the columns that you need.`
  }
  const calls = (...names: string[]) =>
    code.where((at) => code.is(at, ...names) && code.isProperty(at), call.first, call.last)
  const isBuilder = /^(?:knex|db|trx|tx)$/.test(rootOf(call).text) && calls('collection').length === 0
  const [write] = calls('insert', 'update', 'delete', 'del')
  return isBuilder && write !== undefined && calls('returning').length === 0
    ? `The ${quote(code.at(write).text)} on line ${line} does not ask for its rows back. Add \`.returning(…)\`.`
    : undefined
}

/** The SQL that is written in a call, or in the variable that is its first argument. */
export function sqlIn(code: Code, { first, last }: Pick<Expression, 'first' | 'last'>): string {
  const [opener] = code.where((at) => code.is(at, '('), first, last)
  const start = opener === undefined ? first : opener + 1
  const variable = {
    kind: 'variable' as const,
    name: code.at(start).text,
    first: start,
    last: start,
    text: '',
  }
  const value = code.is(start + 1, ',', ')') ? declarationOf(code, variable)?.value : undefined
  return value === undefined
    ? stringsIn(code, start, Math.min(code.endOf(start), last))
    : stringsIn(code, value, code.endOf(value))
}

/** A sentence on why a member of a query's or a call's result is undefined. */
export function resultReason(site: Site, { owner, name }: Expression): string | undefined {
  if (!owner) return undefined
  const { code } = site
  const holder = capturedValue(site, owner)
  const names = (holder && namesIn(holder)) ?? []
  const source = awaitedSource(code, owner)
  const web = webResultReason(site, owner, name)
  if (web) return web
  if (name !== '0' || !source) return undefined
  if (isBranch(holder) && holder.type === 'object' && names.includes('rows'))
    return missingReturning(code, source) ?? `The rows are in ${quote(`${owner.text}.rows`)}.`
  if (isBranch(holder) && holder.entries.length > 0 && holder.type === 'array') return undefined
  const returning = missingReturning(code, source)
  if (returning || !/^\s*(?:select|update|delete)\b/i.test(sqlIn(code, source))) return returning
  return holder?.type === 'array' || owner.name === 'rows'
    ? `The query on line ${code.at(source.first).line} matched no rows. Handle that case before using the first.`
    : undefined
}
