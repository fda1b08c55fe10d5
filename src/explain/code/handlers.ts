// The code that handles a request or an error: routes, middleware and `catch`.

import type { ErrorContext } from '../rule.ts'
import type { Binding } from './bindings.ts'
import { callAfter, chainEndingAt, type Expression } from './expressions.ts'
import type { FunctionCode } from './functions.ts'
import { type CallbackUse, callbackUse, functionAround } from './functions.ts'
import { findAtPosition, type Site, throwSite } from './site.ts'
import type { Code } from './tokens.ts'

const ROUTE_METHODS = ['get', 'post', 'put', 'patch', 'delete', 'options', 'all', 'use']

/** The names of the parameters of the function that has this one, and the call that it is an argument of. */
export function signatureOf(code: Code, { index }: Binding): { names: string[]; use?: CallbackUse } {
  const fn = functionAround(code, index)
  return { names: fn?.parameters.map((at) => code.at(at).text) ?? [], use: fn && callbackUse(code, fn) }
}

/** Whether a bracket opens a call such as `app.get(…)` or `router.use(…)`. */
export const isRouteCall = (code: Code, opener: number): boolean =>
  code.is(opener, '(') &&
  code.is(opener - 1, ...ROUTE_METHODS) &&
  /^(?:app|server|api|\w*[rR]outer?s?)\b/.test(chainEndingAt(code, opener - 1)?.owner?.text ?? '')

/** For "`name` is not a function", the place in the app and the chain that was called. */
export async function failedCallNamed(
  context: ErrorContext,
  name: string,
): Promise<{ site: Site; callee: Expression } | undefined> {
  const site = await throwSite(context)
  if (!site) return undefined
  const { code } = site
  const last = findAtPosition(site, (at) => code.is(at, name) && callAfter(code, at) !== undefined)
  const callee = last === undefined ? undefined : chainEndingAt(code, last)
  return callee && { site, callee }
}

/** The brackets that are open around a token and come after `from`, the innermost first. */
export function bracketsAround(code: Code, index: number, from = -1): number[] {
  const found: number[] = []
  for (let at = code.at(index).parent; at > from; at = code.at(at).parent) found.push(at)
  return found
}

/** Whether a token is in a `catch` block, or in the callback of a promise's `catch`, that starts after `from`. */
export const isInCatch = (code: Code, index: number, from = -1): boolean =>
  bracketsAround(code, index, from).some(
    (at) => code.is(at - 1, 'catch') || code.is((code.at(at - 1).pair ?? 0) - 1, 'catch'),
  )

/** The line of the innermost `if` that decides whether a token runs. */
export function conditionAround({ code, index }: Site): number | undefined {
  const keyword = code
    .where((at) => code.is(at, 'if'), 0, index)
    .findLast((at) => {
      const body = code.after(at + 1)
      return body <= index && index <= (code.is(body, '{') ? code.after(body) - 1 : code.endOf(body))
    })
  return keyword === undefined ? undefined : code.at(keyword).line
}

/** The block of the `try` with a `catch` that holds a token, within the function `fn` or else the file. */
export const tryAround = (code: Code, index: number, fn: FunctionCode | undefined): number | undefined =>
  bracketsAround(code, index, fn?.body).find(
    (block) => code.is(block - 1, 'try') && code.is(code.after(block), 'catch'),
  )
