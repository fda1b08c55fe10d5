// A query's result that was used as an array or an emitter, and is not one.
import { chainEndingAt, wholeChainAt } from '../code/expressions.ts'
import { mark, onLine, throwSite } from '../code/site.ts'
import { databaseObject } from '../databases/objects.ts'
import { notAnArray } from '../databases/results.ts'
import { advice, type ErrorContext, quote, rule } from '../rule.ts'
import { only } from '../values/given.ts'

export const queryResults = [
  rule(
    { name: /^TypeError$/, message: /^(\w+|\(intermediate value\)) is not iterable/, order: 'first' },
    diagnose,
  ),
  rule({ name: /^TypeError$/, message: /\.on is not a function$/, order: 'first' }, queryEvents),
]

async function diagnose(context: ErrorContext, name: string) {
  const site = await throwSite(context)
  if (!site) return undefined
  const { code, index } = site
  const unpacked = only(
    onLine(
      site,
      (at) =>
        code.is(at, 'await') && (code.is(at - 1, 'of') || (code.is(at - 1, '=') && code.is(at - 2, ']'))),
    ),
  )
  const value = code.is(index, name)
    ? chainEndingAt(code, index)
    : unpacked === undefined
      ? undefined
      : wholeChainAt(code, unpacked)
  const reason = value && (await notAnArray(site, value))
  if (!value || !reason) return undefined
  mark(site, value)
  return advice(
    `${quote(value.text)} ${value.kind === 'await' ? 'does not give' : 'is not'} an array`,
    reason,
  )
}

async function queryEvents(context: ErrorContext) {
  const site = await throwSite(context)
  const query = site && chainEndingAt(site.code, site.index)?.owner
  const path = query && (await databaseObject(site, query))?.path
  return /^Pg(?:Pool|Client)\.query\(\)$/.test(path ?? '')
    ? advice(
        'Since pg 7, `query` gives a promise, which has no events',
        'Await it and loop over its `rows`. To stream them, use `pg-query-stream`.',
      )
    : undefined
}
