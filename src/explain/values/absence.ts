// Why an expression is undefined or null, followed back through the variables that it came from.
import type { Solution } from '../../report/types.ts'
import { shortPath } from '../../report/walk.ts'
import { advice, quote, quoteAll } from '../clue.ts'
import { bindingOf, bodyAfter, declarationOf, definitionOf, isReassigned } from '../code/bindings.ts'
import type { Expression } from '../code/expressions.ts'
import { callAt, type Site, siteOf } from '../code/site.ts'
import type { Code } from '../code/tokens.ts'
import { nearest } from '../nearest.ts'
import { isUnset, unsetVariable } from './environment.ts'
import { badImport } from './imported.ts'
import { heldBy, isBranch, isNullish, namesIn, ownNames, settingName, typeName } from './lookup.ts'
import { missingAwait } from './promises.ts'
import { missingBody } from './request-body.ts'
import { namesOf, writtenValue } from './shapes.ts'

/** A whole solution where the mistake lies elsewhere, or else a sentence about the expression. */
type Reason = Solution | string | undefined

const MOST_STEPS = 4
const FINDERS = /^(?:find|findLast|findOne|findFirst|findUnique|findById|findByPk|match|exec)$/
const LOST_THIS =
  'The function was called without its object, as happens to a method passed as a callback. Pass an arrow function that calls it, or use `bind`.'

/** Says that `expression` is `state`, and why if that is known. Otherwise says `effect`, if there is one. */
export async function explainAbsence(
  site: Site,
  expression: Expression,
  state: string,
  effect?: string,
): Promise<Solution | undefined> {
  const reason = (await reasonFor(site, expression, state, MOST_STEPS)) ?? effect
  if (typeof reason !== 'string') return reason
  const verb = { call: 'returned', await: 'gave' }[expression.kind as string] ?? 'is'
  return advice(`${quote(expression.text)} ${verb} ${state}`, reason)
}

async function reasonFor(site: Site, expression: Expression, state: string, steps: number): Promise<Reason> {
  const { kind, owner } = expression
  if (kind === 'await' && owner) return owner.kind === 'call' ? callReason(site, owner, state) : undefined
  if (kind === 'call') return callReason(site, expression, state)
  const imported = state === 'undefined' && expression.text !== 'this' && (await badImport(site, expression))
  if (imported) return imported
  if (kind === 'variable') return variableReason(site, expression, state, steps)
  if (kind !== 'member' || !owner || state !== 'undefined') return undefined

  const setting = settingName(site, expression)
  if (setting) return isUnset(setting) ? unsetVariable(site.clue, setting) : undefined
  const written = writtenValue(site.code, expression)
  const copied = written && settingName(site, written)
  if (copied && isUnset(copied)) return unsetVariable(site.clue, copied)
  return (
    missingBody(site, expression) ??
    (await missingAwait(site, owner)) ??
    memberReason(site, expression, owner)
  )
}

async function variableReason(
  site: Site,
  variable: Expression,
  state: string,
  steps: number,
): Promise<Reason> {
  const { code } = site
  if (variable.name === 'this') return LOST_THIS
  const source = definitionOf(code, variable)
  if (source && source.kind !== 'other' && !/^(?:null|undefined)$/.test(source.text) && steps > 0) {
    const reason = await reasonFor(site, source, state, steps - 1)
    if (typeof reason === 'object' && !reason.title.endsWith(' is undefined')) return reason
    const origin = `It comes from ${quote(source.text)} on line ${code.at(source.first).line}.`
    return reason ? `${origin} ${typeof reason === 'string' ? reason : reason.description}` : origin
  }
  const binding = declarationOf(code, variable)
  if (!binding || isReassigned(code, binding)) return undefined
  if (binding.kind === 'parameter' && binding.path.length === 0)
    return parameterReason(site, binding.from, binding.index)
  const isBare =
    binding.value === undefined && binding.path.length === 0 && !code.is(binding.index + 1, 'of', 'in')
  return binding.kind === 'let' && isBare
    ? `It is declared on line ${code.at(binding.index).line} with no value.`
    : undefined
}

async function parameterReason(site: Site, opener: number, parameter: number): Promise<Reason> {
  const { code, clue, frame } = site
  const name = functionName(code, opener)
  const caller = await siteOf(clue, clue.node.frames[clue.node.frames.indexOf(frame) + 1])
  const call = caller && callAt(caller)
  // The next frame is this function's caller only if the failure is in the function itself.
  if (!caller || !call || !caller.code.is(call - 1, name) || frame.function?.split('.').at(-1) !== name)
    return undefined
  const place = quote(`${shortPath(caller.file, clue.report.root)}:${caller.frame.line}`)
  const given = caller.code.items(call)
  if (given.some((item) => caller.code.is(item, '...'))) return undefined
  const position = code.items(opener).indexOf(parameter)
  if (position < 0) return undefined
  return position < given.length
    ? `It is argument ${position + 1} of the call to ${quote(name)} at ${place}.`
    : `The call to ${quote(name)} at ${place} leaves this argument out.`
}

function functionName(code: Code, opener: number): string {
  const before = code.is(opener - 1, 'async') ? opener - 2 : opener - 1
  return code.at(code.is(before, '=') ? before - 1 : before).text
}

function callReason(site: Site, { owner: callee }: Expression, state: string): Reason {
  const { code } = site
  if (!callee?.name) return undefined
  const { owner, name } = callee
  if (owner) {
    if (FINDERS.test(name)) return 'Nothing matched. Handle that case before using the result.'
    if (name === 'forEach') return '`forEach` never returns anything. Use `map` to get a new array.'
    const held = heldBy(site, owner)
    if (name === 'get' && held?.type === 'map') return `${quote(owner.text)} has no value for that key.`
    const isEmpty = isBranch(held) && held.type === 'array' && held.entries.length === 0 && !held.omitted
    return isEmpty && /^(?:at|pop|shift)$/.test(name) ? `${quote(owner.text)} is empty.` : undefined
  }
  const binding = bindingOf(code, name, callee.first)
  const start =
    binding?.kind === 'function' ? binding.index + 1 : binding?.kind === 'const' ? binding.value : undefined
  if (start === undefined || state !== 'undefined') return undefined
  const opener = code.is(start, 'async') ? start + 1 : start
  const body = code.is(opener, '(') ? bodyAfter(code, opener) : undefined
  const block = body && code.is(body, '=>') ? body + 1 : body
  if (!block || !code.is(block, '{')) return undefined
  const returns = code.where((at) => code.is(at, 'return'), block, code.after(block) - 1)
  return returns.length === 0
    ? `${quote(name)}, on line ${code.at(start).line}, has no \`return\`.`
    : undefined
}

async function memberReason(site: Site, { name, index }: Expression, owner: Expression): Promise<Reason> {
  const held = heldBy(site, owner)
  const holder = quote(owner.text)
  if (isBranch(held) && held.type === 'array' && (name === undefined || /^\d/.test(name))) {
    const length = held.entries.length + (held.omitted ?? 0)
    const key = heldBy(site, index)
    const position = Number(name ?? (key?.type === 'number' ? key.value : Number.NaN))
    if (length === 0) return `${holder} is empty.`
    return position >= length ? `${holder} has no item there: its last index is ${length - 1}.` : undefined
  }
  if (held?.type === 'map' && !(name && namesIn(held)?.includes(name)) && !(isBranch(held) && held.className))
    return `${holder} is a Map. Its entries are read with \`get\`.`
  if (name === undefined) {
    if (index && isNullish(heldBy(site, index))) return `The key ${quote(index.text)} has no value itself.`
    return index && held?.type === 'object'
      ? `${holder} has nothing under the key in ${quote(index.text)}.`
      : undefined
  }

  const names = await namesOf(site, owner)
  if (!names || names.includes(name)) return undefined
  const near = nearest(name, names)
  if (near) return `${holder} has no ${quote(name)}, but it has ${quote(near)}.`
  if (!held) return undefined
  if (!isBranch(held)) return typeName(held) && `${holder} is ${typeName(held)}, which has no ${quote(name)}.`
  const inner = held.entries.filter(({ value }) => ownNames(value).includes(name))
  if (held.type === 'array')
    return `${holder} is an array${inner.length > 0 ? `: its items have ${quote(name)}` : ''}.`
  // Keys that are not plain names are more likely data.
  const plain = (key: string) => /^[A-Za-z_$][\w$]{0,29}$/.test(key)
  if (inner.length === 1 && inner[0] && plain(inner[0].name))
    return `${holder} has no ${quote(name)}, but ${quote(`${owner.text}.${inner[0].name}`)} has.`
  const own = ownNames(held)
  if (held.entries.length === 0 && !held.className && !held.omitted) return `${holder} is an empty object.`
  return `${holder} has no ${quote(name)}.${own.length > 0 && !held.omitted && own.every(plain) ? ` It has ${quoteAll(own)}.` : ''}`
}
