// Whether one call in a handler is followed by another, or a branch or a `return` keeps them apart.
import { chainEndingAt } from './expressions.ts'
import { functionAround } from './functions.ts'
import { bracketsAround } from './handlers.ts'
import type { Code } from './tokens.ts'

/** Whether the code goes straight on from the call whose name is at `index` to the token at `failure`. */
export function fallsThrough(code: Code, index: number, failure: number): boolean {
  const first = chainEndingAt(code, index)?.first ?? index
  if (code.is(code.is(first - 1, 'await') ? first - 2 : first - 1, 'return', '=>', '?')) return false
  const fn = functionAround(code, index)
  if (fn && fn.last < failure) return false
  const end = code.after(index + 1)
  const next = code.is(end, ';') ? end + 1 : end
  if (code.is(next, 'else')) return !holds(code, next, failure)
  const leaves = (block: number) => (at: number) =>
    code.is(at, 'return', 'throw', 'break', 'continue') &&
    code.at(at).parent === block &&
    !(code.is(at - 1, ')') && !code.endsValue(at - 1)) &&
    code.endOf(at) < failure
  for (const block of bracketsAround(code, first)) {
    const after = code.after(block)
    if (code.where(leaves(block), end, Math.min(after, failure)).length > 0) return false
    if (after > failure) break
    if (code.is(after, 'else', 'catch') && holds(code, after, failure)) return false
  }
  return true
}

/** Whether the `else` or `catch` branches that start at `keyword` contain a token. */
function holds(code: Code, keyword: number, token: number): boolean {
  let at = keyword
  while (code.is(at, 'else', 'catch')) {
    at++
    if (code.is(at, 'if')) at++
    if (code.is(at, '(')) at = code.after(at)
    at = code.is(at, '{') ? code.after(at) : code.endOf(at) + 1
    if (code.is(at, ';')) at++
  }
  return token < at
}
