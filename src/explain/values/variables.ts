// Where a variable got its value, or why it has none yet.
import {
  assignmentsTo,
  type Binding,
  bindingOf,
  bindingsOf,
  declarationOf,
  definitionOf,
} from '../code/bindings.ts'
import { type Expression, wholeChainAt } from '../code/expressions.ts'
import { callbackUse, functionAround, functionsAround } from '../code/functions.ts'
import { lineOf, mark, onLine, type Site, siteIn, throwSite } from '../code/site.ts'
import type { Code } from '../code/tokens.ts'
import { type ErrorContext, quote } from '../rule.ts'
import { lateAssignment, resetHint } from './assignments.ts'
import { itemClue } from './callbacks.ts'
import { type Clue, cause, comesFrom, isLiteral, leadingTo } from './clues.ts'
import { parameterClue } from './parameters.ts'

/** `state` is `undefined` or `null`, or empty for a value of the wrong type. */
export async function variableClue(
  site: Site,
  variable: Expression,
  state: string,
): Promise<Clue | undefined> {
  const { code } = site
  const binding = declarationOf(code, variable)
  if (!binding || binding.kind === 'import') return undefined
  if (
    binding.value &&
    binding.index > variable.first &&
    functionAround(code, binding.index) === functionAround(code, variable.first)
  )
    return { text: `It is used before line ${code.at(binding.index).line} gives it a value.` }
  if (
    binding.value &&
    binding.value <= variable.first &&
    variable.first <= code.endOf(binding.value) &&
    functionAround(code, binding.index) === functionAround(code, variable.first)
  )
    return cause(
      'It is used in its own declaration, where it has no value yet. If you mean another variable of that name, rename this one.',
    )
  const source = definitionOf(code, variable)
  if (source && !isLiteral(source)) return comesFrom(site, source)

  const assignments = assignmentsTo(code, binding)
  if (binding.kind === 'parameter') {
    if (assignments.length > 0) return undefined
    if (code.is(binding.index - 2, 'catch') && !code.isProperty(binding.index - 2))
      return state
        ? cause(
            `The \`catch\` ${lineOf(site, binding.index)} took it: something threw or rejected with no value. Pass an \`Error\` there.`,
          )
        : undefined
    const clue = await parameterClue(site, binding, state)
    return clue || !state || binding.path.length > 0
      ? clue
      : {
          text: `It is a parameter of the function ${lineOf(site, binding.index)}, whose caller gave ${state === 'null' ? 'null' : 'no value'} for it.`,
        }
  }
  if (binding.path.length > 0) return undefined
  if (state && !source && binding.value !== undefined && assignments.length === 0)
    return choiceClue(site, binding.value, state)
  if (code.is(binding.index + 1, 'in'))
    return cause('`for … in` gives the keys, as strings. For the items of an array, use `for … of`.')
  const list = code.is(binding.index + 1, 'of') ? wholeChainAt(code, binding.index + 2) : undefined
  if (list) return itemClue(site, list, state)

  return /^(?:let|var)$/.test(binding.kind) && !code.is(binding.index + 1, 'of')
    ? assignedClue(site, variable, binding, state)
    : undefined
}

/** A clue for a value that is chosen with `||`, `??`, `&&` or `? :`. */
function choiceClue(site: Site, first: number, state: string): Clue | undefined {
  const { code } = site
  const isOperator = (at: number) =>
    code.is(at, '||', '??', '&&', '?', ':') && code.at(at).parent === code.at(first).parent
  const operators = code.where(isOperator, first, code.endOf(first))
  const last = operators.at(-1)
  const fallback = last === undefined ? undefined : wholeChainAt(code, last + 1)
  if (last === undefined) return undefined
  if (fallback && operators.every((at) => code.is(at, '||', '??')))
    return leadingTo(
      `None of the choices ${lineOf(site, first)} has a value. The last is ${quote(fallback.text)}.`,
      site,
      fallback,
    )
  return {
    text: `The condition ${lineOf(site, first)} gives ${state} in this case. Handle that before using it.`,
  }
}

/** A clue for a variable that is assigned after its declaration. */
function assignedClue(site: Site, variable: Expression, binding: Binding, state: string): Clue | undefined {
  const { code } = site
  const isSameFunction = (index: number) =>
    functionAround(code, index) === functionAround(code, variable.first)
  const assignments = assignmentsTo(code, binding)
  const resets = assignments.filter((at) => wholeChainAt(code, at + 2)?.text === state)
  const initial = binding.value === undefined ? 'undefined' : wholeChainAt(code, binding.value)?.text
  const [assignment, ...more] = assignments.filter((at) => !resets.includes(at))
  const assigned =
    assignment === undefined || more.length > 0 ? undefined : wholeChainAt(code, assignment + 2)
  if (initial !== state) {
    if (resets[0] !== undefined)
      return { text: `It is set to ${state} ${lineOf(site, resets[0])}. Check whether that has run by then.` }
    const isOnlySource = !state || /^(?:null|undefined)$/.test(initial ?? '') || isBuiltValue(code, binding)
    const isInLoop = code.is(code.at(variable.first).parent - 1, 'while', 'for')
    const isLater =
      !isInLoop && assigned && assigned.first > variable.last + 4 && isSameFunction(assigned.first)
    return assigned && !isLater && isOnlySource && !isLiteral(assigned)
      ? leadingTo(
          `It is assigned ${quote(assigned.text)} ${lineOf(site, assigned.first)}.`,
          isSameFunction(assigned.first) ? site : siteIn(site, assigned.first),
          assigned,
        )
      : undefined
  }

  const declared = `It is declared ${lineOf(site, binding.index)} ${state === 'null' ? 'as null' : 'with no value'}.`
  const twin = bindingsOf(code).find(
    (other) =>
      other.name === binding.name && other.value && other.from > binding.from && other.to < binding.to,
  )
  if (
    twin &&
    assignments.every((at) => at === twin.index) &&
    !(twin.kind === 'var' && isSameFunction(twin.index))
  )
    return {
      text: `${declared} The ${quote(twin.kind)} on line ${code.at(twin.index).line} makes another variable of that name. Remove the keyword to assign this one.`,
    }
  if (assignment === undefined) return { text: declared }
  if (more.length > 0) {
    const lines = [...new Set([assignment, ...more].map((at) => code.at(at).line))].slice(0, 5).join(', ')
    return { text: `${declared} Check that one of lines ${lines} has run by then, and what it assigns.` }
  }
  const isElsewhere = functionsAround(code, assignment).some(
    ({ first, last }) => variable.first < first || variable.first > last,
  )
  if (isElsewhere)
    return { text: `${declared} ${lateAssignment(site, assignment)}${resetHint(site, resets)}` }
  if (isAfterFailure(code, assignment, variable.first))
    return {
      text: `${declared} If the \`try\` fails before line ${code.at(assignment).line} has assigned it, this code still runs, and hides that first error. Check for it here with \`?.\`, and look at that error.`,
    }
  const check = `${declared} Check that line ${code.at(assignment).line} has run by then, and what it assigns.`
  return leadingTo(
    check,
    site,
    assignment < variable.first && !isInBranch(code, assignment, binding) ? assigned : undefined,
  )
}

/** Whether an assignment is in a `try` block, and the use is in its `catch` or `finally`. */
function isAfterFailure(code: Code, assignment: number, use: number): boolean {
  const block = code.at(assignment).parent
  return code.is(block - 1, 'try') && use > code.after(block) && use <= code.endOf(code.after(block))
}

const isBuiltValue = (code: Code, { value = -1 }: Binding): boolean =>
  wholeChainAt(code, value)?.kind === 'other'

/** Whether an assignment may be skipped, so that what it assigns says nothing sure about the variable. */
const isInBranch = (code: Code, assignment: number, binding: Binding): boolean =>
  code.at(assignment).parent !== binding.from ||
  !(code.is(assignment - 1, ';', '}') || code.endsValue(assignment - 1))

/** A sentence for a variable that hides an import, a function or a handler's parameter of the same name. */
export function hiddenName(site: Site, variable: Expression): string | undefined {
  const { code } = site
  const inner = declarationOf(code, variable)
  if (!inner) return undefined
  const outer = bindingsOf(code).findLast(
    ({ name, from, to }) => name === inner.name && from < inner.from && to >= inner.to,
  )
  // A named function that takes its own `res` is usual, and no mistake.
  const fn = inner.kind === 'parameter' ? functionAround(code, inner.index) : undefined
  const isOwnParameter = fn && !callbackUse(code, fn)
  const isMeant =
    outer &&
    (/^(?:import|function|class)$/.test(outer.kind) ||
      code.is(outer.value ?? -1, 'require') ||
      (outer.kind === 'parameter' &&
        !isOwnParameter &&
        /^(?:req|res|request|response|reply|next|resolve|reject)$/.test(outer.name)))
  if (
    !isMeant &&
    !(
      inner.kind !== 'import' &&
      !code.is(inner.value ?? -1, 'require') &&
      /^(?:Error|Promise|Date|JSON|Map|Set|URL|process)$/.test(inner.name)
    )
  )
    return undefined
  const other = outer ? `the one on line ${code.at(outer.index).line}` : 'the global one'
  return `The ${quote(inner.name)} ${lineOf(site, inner.index)} hides ${other}. If you meant that, give this one another name.`
}

/** The use of a variable that raised the error. It is marked on the frame. */
export async function failedVariable(context: ErrorContext, name: string): Promise<Site | undefined> {
  const site = await throwSite(context)
  // V8 may point at the start of the statement or at an `=`, so the first use from there on is the one.
  const uses = site
    ? onLine(
        site,
        (at) =>
          site.code.is(at, name) && site.code.isVariable(at) && !site.code.is(at - 1, 'const', 'let', 'var'),
      )
    : []
  const isUndeclared = context.message.endsWith(' is not defined')
  const [unbound] = uses.filter(
    (at) => isUndeclared && site && !bindingOf(site.code, name, at) && at >= site.index - 1,
  )
  const index =
    unbound ?? uses.find((at) => at >= (site?.index ?? 0) - 1) ?? (uses.length === 1 ? uses[0] : undefined)
  if (!site || index === undefined) return undefined
  mark(site, { first: index, last: index })
  return { ...site, index }
}
