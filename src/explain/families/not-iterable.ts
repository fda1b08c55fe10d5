// Looping over, spreading or unpacking something that is not iterable.

import { definedAs } from '../code/definitions.ts'
import { type Expression, wholeChainAt } from '../code/expressions.ts'
import { functionAround } from '../code/functions.ts'
import { argumentsAt, callSite, lineOf, mark, onLine, type Site } from '../code/site.ts'
import { projectPackages } from '../packages.ts'
import { advice, type ErrorContext, quote, rule } from '../rule.ts'
import { explainAbsence } from '../values/absence.ts'
import { arrayHint, capturedValue, isNullish, isPromise, typeName } from '../values/lookup.ts'
import { originOf } from '../values/origin.ts'
import { missingAwait } from '../values/promises.ts'
import { missingReturning, sqlIn } from '../values/results.ts'
import { whyNoResult } from '../values/returns.ts'

export const notIterable = [rule({ name: /^TypeError$/, message: / is not (?:async )?iterable/ }, diagnose)]

async function diagnose(context: ErrorContext) {
  const site = await callSite(context)
  const subject = site && iterated(site)
  if (!site || !subject) return site && (unpackedItem(site) ?? unpackedWrite(site))
  if (
    context.node.frames[0] !== site.frame &&
    argumentsAt(site).length > 1 &&
    site.code.is(site.index - 2, 'Promise')
  )
    return advice(
      `${quote(`Promise.${site.code.at(site.index).text}`)} takes one array`,
      'Put the promises in square brackets: `[first, second]`.',
    )
  if (context.message.startsWith('.for is not')) return unpackedItem(site)
  const captured = capturedValue(site, subject)
  if (captured && ['array', 'map', 'set', 'string'].includes(captured.type)) return undefined
  mark(site, subject)
  const inMessage = /^(undefined) is not|^object (null) is not|cannot read property (undefined|null)\)/.exec(
    context.message,
  )
  const state = captured && isNullish(captured) ? captured.type : inMessage?.slice(1).find(Boolean)
  if (state)
    return explainAbsence(
      site,
      subject,
      state,
      'So it cannot be iterated. Check where it should get its value.',
    )
  if (
    captured?.type === 'function' ||
    (!captured &&
      /^(?:keys|values|entries)$/.test(subject.name ?? '') &&
      /^(?:map|set|array)$/.test(capturedValue(site, subject.owner)?.type ?? ''))
  )
    return advice(`${quote(subject.text)} is a function`, `Call it: ${quote(`${subject.text}()`)}.`)
  const type = captured && typeName(captured)
  if (!type || isPromise(captured))
    return (
      (await missingAwait(site, subject)) ??
      (await returnedValue(site, subject)) ??
      unpackedResult(site, subject)
    )
  const isUnpacked = captured.type === 'object' && site.code.is(subject.first - 1, '=')
  const way = isUnpacked
    ? ' To take its properties, use `{ }` in place of `[ ]`.'
    : arrayHint(subject, captured)
  const origin = await originOf(site, subject)
  return advice(
    `${quote(subject.text)} is ${type}`,
    `It cannot be iterated.${origin?.isCause ? ` ${origin.text}` : way}`,
  )
}

/** An array pattern among a function's parameters, or before `of`, was given something else. */
function unpackedItem(site: Site) {
  const { code, context } = site
  const isPattern = (at: number) =>
    code.is(at, '[') && (code.is(code.after(at), 'of') || !!functionAround(code, at)?.parameters.includes(at))
  const [pattern, ...others] = site.frame === context.node.frames[0] ? onLine(site, isPattern) : []
  if (pattern === undefined || others.length > 0) return undefined
  mark(site, { first: pattern, last: code.after(pattern) - 1 })
  return advice(
    'The value for `[ ]` is not an array',
    context.message.startsWith('undefined')
      ? 'It is undefined. Check what the caller passes.'
      : "To take an object's properties, use `{ }`. For pairs of keys and values, go through `Object.entries`, or an array's `entries()`.",
  )
}

/** `const [[row]] = await db.query(…)`, where the statement gives no rows. */
function unpackedWrite(site: Site) {
  const { code } = site
  const [equals] = onLine(site, (at) => code.is(at, '=') && code.is(at - 1, ']') && code.is(at + 1, 'await'))
  const call = equals === undefined ? undefined : wholeChainAt(code, equals + 2)
  const isNested = equals !== undefined && code.is((code.at(equals - 1).pair ?? 0) + 1, '[')
  const verb = call && isNested && /^\s*(insert|update|delete)\b/i.exec(sqlIn(code, call))?.[1]
  return verb
    ? advice(
        `The ${quote(verb.toUpperCase())} gives no rows to unpack`,
        'It gives one object, with counts such as `affectedRows`. Take that with one pair of brackets.',
      )
    : undefined
}

/** A call of one of the app's functions, which returns an object or nothing. */
async function returnedValue(site: Site, subject: Expression) {
  const call = subject.kind === 'await' ? subject.owner : subject
  const target = call?.kind === 'call' ? await definedAs(site, call.owner) : undefined
  if (!call || target?.kind !== 'function') return undefined
  const label = `${quote(call.owner?.text ?? '')}, ${lineOf(target.site)},`
  const title = `${quote(subject.text)} does not give an array`
  if ((await definedAs(site, call))?.kind === 'object')
    return advice(
      title,
      `${label} returns an object. ${site.code.is(subject.first - 1, '=') ? 'To take its properties, use `{ }` in place of `[ ]`.' : 'Go through one of its properties, or through `Object.entries`.'}`,
    )
  if (target.fn.isGenerator && target.fn.isAsync)
    return advice(`${quote(subject.text)} gives its items asynchronously`, 'Loop over it with `for await`.')
  const reason = target.fn.isGenerator ? undefined : whyNoResult(target.site, target.fn, label)
  return reason ? advice(title, reason) : undefined
}

/** `const [row] = await …`, where the call gives one object. */
function unpackedResult({ code, context }: Site, subject: Expression) {
  const call = subject.kind === 'await' && code.is(subject.first - 1, '=') ? subject.owner : undefined
  if (!call) return undefined
  const title = `${quote(subject.text)} does not give an array`
  const packages = projectPackages(context)
  if (/^(?:query|execute)$/.test(call.owner?.name ?? '')) {
    if (packages.includes('pg') && !packages.includes('mysql2'))
      return advice(title, 'pg gives a result object. Take its rows with `const { rows } = …`.')
    if (code.tokens.some(({ text }) => /^['"]mysql2?['"]$/.test(text)))
      return advice(title, 'This is the callback API. Import `mysql2/promise`, which gives `[rows, fields]`.')
  }
  return advice(
    title,
    missingReturning(code, call) ?? 'If it gives one value or an object, take that without `[ ]`.',
  )
}

function iterated(site: Site): Expression | undefined {
  const { code, context, frame, index } = site
  if (context.node.frames[0] !== frame) {
    const takesList = /^(?:new )?(?:Map|Set)$|\b(?:from|fromEntries|all|allSettled|any|race)$/
    return takesList.test(context.node.frames[0]?.function ?? '') ? argumentsAt(site)[0] : undefined
  }
  const isUnpacked = (at: number) =>
    code.is(at, '=') && code.is(at - 1, ']') && !code.endsValue((code.at(at - 1).pair ?? 0) - 1)
  const isSpread = (at: number) => code.is(at, '...') && !code.is(code.at(at).parent, '{')
  const candidates = onLine(
    site,
    (at) => code.is(at, 'of', 'yield') || isUnpacked(at) || isSpread(at),
  ).flatMap((at) => wholeChainAt(code, code.is(at + 1, '*') ? at + 2 : at + 1) ?? [])
  const [inMessage = ''] = context.message.split(' is not ')
  const named = candidates.filter(
    ({ text, kind, owner }) => text === inMessage || (kind === 'call' && owner?.text === inMessage),
  )
  if (named.length > 0) return named[0]
  const around = candidates.filter(({ first, last }) => first <= index && index <= last)
  return around.length === 1 ? around[0] : undefined
}
