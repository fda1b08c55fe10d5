// Why a call gave undefined or null.

import { definedAs, memberAs } from '../code/definitions.ts'
import { type Expression, wholeChainAt } from '../code/expressions.ts'
import {
  callbackOf,
  canReachEnd,
  type FunctionCode,
  functionAt,
  resultsOf,
  returnsOf,
  returnsValue,
} from '../code/functions.ts'
import { lineOf, type Site, siteIn } from '../code/site.ts'
import { quote } from '../rule.ts'
import { type Clue, isLiteral, leadingTo } from './clues.ts'
import { methodReason, nodeReason } from './method-results.ts'
import { runningClass } from './own-methods.ts'

/** Methods that refine a query, and leave its result null if nothing matches. */
const REFINERS = /^(?:populate|select|lean|exec|sort|session)$/
const CALLBACK_NAME = /^(?:cb|callback|done)$/

export async function callClue(site: Site, call: Expression, state: string): Promise<Clue | undefined> {
  const callee = call.owner
  if (!callee) return undefined
  const subclass = callee.owner && (await runningClass(site, callee.owner))
  const target = subclass ? await memberAs(subclass, callee.name ?? '') : await definedAs(site, callee)
  if (target?.kind === 'function') {
    const label = `${quote(callee.name ?? callee.text)}, ${lineOf(target.site)},`
    const clue = resultClue(target.site, target.fn, label, state)
    if (clue) return clue
  }
  const text =
    nodeReason(site, call, state) ??
    (callee.owner && callee.name ? methodReason(site, call, callee.owner, callee.name, state) : undefined)
  if (text) return { text }
  if (!target && state === 'undefined' && /^[A-Z][a-z]/.test(callee.name ?? ''))
    return { text: `${quote(callee.name ?? '')} is named like a class. If it is one, call it with \`new\`.` }
  return chainedClue(site, call, state)
}

/** A clue from the earlier links of a chain such as `load().then(…).catch(…)`. */
function chainedClue(
  site: Site,
  call: Expression,
  state: string,
): Clue | Promise<Clue | undefined> | undefined {
  const { code } = site
  const { owner, name = '' } = call.owner ?? {}
  if (owner?.kind !== 'call') return undefined
  const callback = callbackOf(code, call)
  const label = `The ${quote(name)} callback ${lineOf(site, callback?.first)}`
  if (name === 'then') return callback && resultClue(siteIn(site, callback.first), callback, label, state)
  if (name === 'catch' && state === 'undefined') {
    const handler = code.at(callback?.body ?? (code.at(call.last).pair ?? 0) + 1).text
    const isSwallowed =
      /^(?:console|logger|log)$/.test(handler) ||
      (callback && handler === '{' && canReachEnd(code, callback.body))
    const earlier = owner.owner?.name === 'then' ? callbackOf(code, owner) : undefined
    if (isSwallowed && !(earlier && whyNoResult(site, earlier, '')))
      return {
        text: 'If that call failed, its `catch` handler took the error and returned nothing. Look at that error, and throw it again.',
      }
  }
  return REFINERS.test(name) || /^(?:catch|finally)$/.test(name) ? callClue(site, owner, state) : undefined
}

function resultClue(site: Site, fn: FunctionCode, label: string, state: string): Clue | undefined {
  const { code } = site
  if (fn.isGenerator) return undefined
  const reason = state === 'undefined' ? whyNoResult(site, fn, label) : undefined
  const results = resultsOf(code, fn).map((first) => ({ first, chain: wholeChainAt(code, first) }))
  const open = results.filter(({ chain }) => !chain || !(isLiteral(chain) || chain.kind === 'new'))
  const choices = open
    .flatMap(({ chain }) => (chain ? quote(chain.text) : []))
    .slice(0, 4)
    .join(' or ')
  if (reason)
    return {
      text:
        choices && !reason.includes('line break')
          ? `${reason} Check too whether ${choices} is undefined.`
          : reason,
    }
  const empty = [
    ...results.flatMap(({ first, chain }) => (chain?.text === state ? first : [])),
    ...returnsOf(code, fn).filter((at) => state === 'undefined' && !returnsValue(code, at)),
  ]
  if (empty.length > 0) {
    const lines = [...new Set(empty.map((at) => code.at(at).line))].join(' or ')
    return {
      text: `${label} can return ${state}, on line ${lines}. Handle that case, or find why it gets there.${choices && ` Check too whether ${choices} is ${state}.`}`,
    }
  }
  const [only, ...others] = open
  if (!only)
    return state === 'undefined' && results.length === 1
      ? resolvedClue(site, results[0]?.chain, label)
      : undefined
  if (!only.chain || others.length > 0)
    return choices && open.every(({ chain }) => chain) ? { text: `${label} returns ${choices}.` } : undefined
  return leadingTo(`${label} returns ${choices}.`, siteIn(site, only.first), only.chain)
}

/** A clue from the only call of `resolve` in `new Promise((resolve) => …)`. */
function resolvedClue(site: Site, made: Expression | undefined, label: string): Clue | undefined {
  const { code } = site
  const executor =
    made?.owner?.text === 'Promise' ? functionAt(code, (code.at(made.last).pair ?? 0) + 1) : undefined
  const name = code.at(executor?.parameters[0] ?? -1).text
  const [use, ...others] = executor
    ? code.where((at) => code.is(at, name) && code.isVariable(at), executor.body, executor.last)
    : []
  if (use === undefined || others.length > 0 || !code.is(use + 1, '(')) return undefined
  if (code.is(use + 2, ')'))
    return { text: `${label} calls ${quote(name)} with no value, on line ${code.at(use).line}.` }
  const value = wholeChainAt(code, use + 2)
  return (
    value && leadingTo(`${label} resolves its promise with ${quote(value.text)}.`, siteIn(site, use), value)
  )
}

/** Says how a function can end without returning a value. `label` names the function. */
export function whyNoResult({ code }: Site, fn: FunctionCode, label: string): string | undefined {
  const { body, last } = fn
  if (!code.is(body, '{')) return undefined
  const own = returnsOf(code, fn)
  const broken = own.find((at) => !returnsValue(code, at) && code.is(at + 1, '{', '(', '['))
  if (broken !== undefined)
    return `The \`return\` on line ${code.at(broken).line} ends at the line break. Start its value on the same line.`
  if (!own.some((at) => returnsValue(code, at))) {
    const inner = code.where((at) => code.is(at, 'return') && returnsValue(code, at), body, last)
    if (inner.length > 0)
      return `${label} returns only from a callback inside it, which does not reach its caller. Return the promise or the search itself, and await it if it is async.`
    return `${label} has no \`return\`.${noReturnHint(code, fn)}`
  }
  if (!canReachEnd(code, body)) return undefined
  const [recursion] = code.where(
    (at) =>
      code.is(at, fn.name ?? '') &&
      code.is(at + 1, '(') &&
      (code.is(at - 1, '{', '}', ';', 'else') || code.endsValue(at - 1)),
    body,
    last,
  )
  if (recursion !== undefined)
    return `${label} calls itself on line ${code.at(recursion).line}, and does not return that result.`
  const [handler] = code.where(
    (at) => code.is(at, 'catch') && code.at(at).parent === body && !code.isProperty(at),
    body,
    last,
  )
  return handler === undefined
    ? `${label} returns a value only on some paths, and can reach its end without one. Return or throw there too.`
    : `${label} returns nothing after its \`catch\` on line ${code.at(handler).line}. If that took an error, look at it, and throw it again.`
}

function noReturnHint(code: Site['code'], fn: FunctionCode): string {
  const { body, last, kind, name = '', parameters } = fn
  if (kind === 'arrow' && code.is(body + 2, ':'))
    return ' Braces after `=>` start a block. To return an object, put it in brackets: `({ … })`.'
  if (CALLBACK_NAME.test(code.at(parameters.at(-1) ?? -1).text))
    return ' It gives its result to a callback. Pass one, or wrap it with `util.promisify`.'
  const setsFields = code.where((at) => code.is(at, 'this') && code.is(at + 3, '='), body, last).length > 0
  if (!setsFields) return ''
  return /^[A-Z]/.test(name)
    ? ' It is a constructor: call it with `new`.'
    : ' To chain calls, end it with `return this`.'
}
