// Finds the functions in a file, what each returns, and the call that each is passed to.

import { bodyAfter, declarationOf } from './bindings.ts'
import { chainEndingAt, type Expression, wholeChainAt } from './expressions.ts'
import type { Code } from './tokens.ts'

/** A function, a method or an arrow function. The numbers are indexes of tokens. */
export interface FunctionCode {
  first: number
  last: number
  /** The first token of each parameter. */
  parameters: number[]
  /** The `{` of its block, or the first token of an arrow function's expression. */
  body: number
  /** Its own name, or that of the variable or property that it is assigned to. */
  name?: string
  kind: 'function' | 'method' | 'arrow'
  isAsync: boolean
  isGenerator: boolean
}

/** The call that a function is written in, as an argument. */
export interface CallbackUse {
  callee: Expression
  opener: number
}

const MAX_TYPE_PARAMETERS = 20
const known = new WeakMap<Code, FunctionCode[]>()

export function functionsIn(code: Code): FunctionCode[] {
  let functions = known.get(code)
  if (!functions) {
    functions = code.tokens.flatMap((_, index) => withParametersAt(code, index) ?? [])
    known.set(code, functions)
  }
  return functions
}

export const functionAt = (code: Code, first: number): FunctionCode | undefined =>
  functionsIn(code).find((each) => each.first === first)

/** The functions that contain a token, the innermost first. */
export const functionsAround = (code: Code, index: number): FunctionCode[] =>
  functionsIn(code)
    .filter(({ first, last }) => first <= index && index <= last)
    .reverse()

export const functionAround = (code: Code, index: number): FunctionCode | undefined =>
  functionsAround(code, index)[0]

export function callbackUse(code: Code, { first }: Pick<FunctionCode, 'first'>): CallbackUse | undefined {
  const opener = code.at(first).parent
  const isArgument = code.is(opener, '(') && code.is(first - 1, '(', ',') && code.endsValue(opener - 1)
  const callee = isArgument ? chainEndingAt(code, opener - 1) : undefined
  return callee && { callee, opener }
}

/** The function that is written as the first argument of a call. */
export const callbackOf = (code: Code, call: Expression): FunctionCode | undefined =>
  call.kind === 'call' ? functionAt(code, (code.at(call.last).pair ?? -2) + 1) : undefined

/** A function's own `return` keywords, without those of the functions inside it. */
export const returnsOf = (code: Code, fn: FunctionCode): number[] =>
  code.where(
    (at) => code.is(at, 'return') && !code.isProperty(at) && functionAround(code, at) === fn,
    fn.body,
    fn.last,
  )

/** Whether a `return` has a value. One on the next line does not count, because the statement has ended by then. */
export const returnsValue = (code: Code, keyword: number): boolean =>
  !code.is(keyword + 1, ';', '}') && code.at(keyword + 1).line === code.at(keyword).line

/** The first token of each value that a function returns. */
export const resultsOf = (code: Code, fn: FunctionCode): number[] =>
  code.is(fn.body, '{')
    ? returnsOf(code, fn).flatMap((at) => (returnsValue(code, at) ? at + 1 : []))
    : [fn.body]

/** Whether running a block can reach its end. False when that is not clear. */
export function canReachEnd(code: Code, block: number): boolean {
  const end = code.after(block) - 1
  const isExit = (at: number) =>
    code.is(at, 'return', 'throw') &&
    code.at(at).parent === block &&
    !(code.is(at - 1, ')') && !code.endsValue(at - 1))
  if (code.where(isExit, block, end).length > 0) return false
  const inner = code.is(end - 1, '}') ? (code.at(end - 1).pair ?? end) : undefined
  if (inner === undefined) return true
  const keyword = code.is(inner - 1, ')') ? (code.at(inner - 1).pair ?? 0) - 1 : inner - 1
  if (code.is(keyword, 'switch'))
    return code.where((at) => code.is(at, 'default') && code.at(at).parent === inner, inner, end).length === 0
  return code.is(keyword, 'else', 'catch') ? canReachEnd(code, inner) : !code.is(keyword, 'finally', 'while')
}

/** The function whose parameters start at this `(`, or whose only parameter is this name. */
function withParametersAt(code: Code, index: number): FunctionCode | undefined {
  const isBare =
    code.is(index + 1, '=>') &&
    code.isVariable(index) &&
    !(code.is(index - 1, ':') && code.is(index - 2, ')'))
  const mayHaveList = code.is(index, '(') && !code.is(index - 1, 'catch') && !code.is(index - 2, 'extends')
  const start = isBare ? index + 1 : mayHaveList ? bodyAfter(code, index) : undefined
  if (start === undefined) return undefined
  const isArrow = code.is(start, '=>')
  const body = isArrow ? start + 1 : start

  let first = beforeTypeParameters(code, index)
  const ownName = isArrow || code.is(first - 1, 'function', '*') ? undefined : code.literal(--first)
  const isGenerator = !isArrow && code.is(first - 1, '*')
  if (isGenerator) first--
  const kind = isArrow ? 'arrow' : code.is(first - 1, 'function') ? 'function' : 'method'
  if (kind === 'function') first--
  const isAsync = code.is(first - 1, 'async')
  if (isAsync) first--
  const isNamedByTarget = code.is(first - 1, '=', ':') && code.at(first - 2).kind === 'name'
  return {
    first,
    last: code.is(body, '{') ? code.after(body) - 1 : code.endOf(body),
    parameters: isBare ? [index] : code.items(index),
    body,
    name: ownName ?? (isNamedByTarget ? code.at(first - 2).text : undefined),
    kind,
    isAsync,
    isGenerator,
  }
}

function beforeTypeParameters(code: Code, opener: number): number {
  if (!code.is(opener - 1, '>')) return opener
  return code.where((at) => code.is(at, '<'), opener - MAX_TYPE_PARAMETERS, opener).at(-1) ?? opener
}

/** The list that a variable takes its items from, in `for … of` or as a callback's parameter. */
export function listOf(code: Code, item: Expression): Expression | undefined {
  const binding = declarationOf(code, item)
  if (binding && code.is(binding.index + 1, 'of')) return wholeChainAt(code, binding.index + 2)
  const fn = binding?.kind === 'parameter' ? functionAround(code, binding.index) : undefined
  return fn && callbackUse(code, fn)?.callee.owner
}
