// The property names of an expression's value, from the variables if there are any, or else from the
// source.

import { namesOn } from '../../report/members.ts'
import { dataField, isObject } from '../../report/reflect.ts'
import { bindingOf, declarationOf, definitionOf } from '../code/bindings.ts'
import { type ClassCode, classAround, classAt, membersOf } from '../code/classes.ts'
import { type Definition, definedAs } from '../code/definitions.ts'
import { type Expression, wholeChainAt } from '../code/expressions.ts'
import { builtinModule, exportsOf, importOf, keyAt, resolveFile } from '../code/modules.ts'
import { codeOf, type Site } from '../code/site.ts'
import type { Code } from '../code/tokens.ts'
import { loadedExports } from '../packages.ts'
import { capturedValue, namesIn } from './lookup.ts'

const MAX_STEPS = 6
/** Methods that return the same type whatever built-in they are called on. */
const RESULTS: [RegExp, object][] = [
  [/^(?:trim|toLowerCase|toUpperCase|toString|toFixed|join|replace|replaceAll|stringify)$/, String.prototype],
  [/^(?:split|map|filter|flatMap|toSorted|readdirSync)$/, Array.prototype],
]

export async function namesOf(site: Site, expression: Expression): Promise<string[] | undefined> {
  const captured = capturedValue(site, expression)
  const names = captured && namesIn(captured)
  if (names) return names
  const { code } = site
  const imported = importOf(code, expression)
  const builtIn = objectNames(builtInValue(site, expression))
  if (builtIn) return builtIn
  const isInPackage =
    imported &&
    (imported.path.length > 0 || expression.kind === 'call') &&
    !resolveFile(site.file, imported.specifier)
  const nested =
    isInPackage && objectNames(exportAt(loadedExports(site.file, imported.specifier), imported.path))
  if (nested) return nested
  if (captured && captured.type !== 'opaque') return undefined
  if (!imported)
    return namesInSource(code, expression, MAX_STEPS) ?? literalKeys(await definedAs(site, expression))
  const cached =
    !!resolveFile(site.file, imported.specifier) &&
    imported.path.length === 0 &&
    loadedExports(site.file, imported.specifier)
  if (isObject(cached) && Object.keys(cached).length > 0)
    return typeof cached === 'function' ? namesOn(cached) : Object.keys(cached)
  const file = imported.path.length === 0 && resolveFile(site.file, imported.specifier)
  const source = file && (await codeOf(site.context, file))
  const exported = source ? exportsOf(source) : undefined
  return exported?.isComplete ? exported.names : undefined
}

/** The keys of an object literal that nothing adds to. */
function literalKeys(definition: Definition | undefined): string[] | undefined {
  if (definition?.kind !== 'object' || definition.variable) return undefined
  const { code, index } = definition.site
  const items = code.items(index)
  return items.some((item) => code.is(item, '...', '['))
    ? undefined
    : items.map((item) => code.literal(keyAt(code, item)))
}

/** The tokens that name the members of the class around a token. */
export const membersAround = (code: Code, index: number): number[] =>
  classMembers(code, classAround(code, index))

function classMembers(code: Code, type: ClassCode | undefined): number[] {
  if (!type) return []
  const assigned = code.where(
    (at) => code.is(at - 2, 'this') && code.is(at + 1, '='),
    type.body,
    code.after(type.body),
  )
  return [...membersOf(code, type).map(({ index }) => index), ...assigned]
}

const objectNames = (value: unknown) => (isObject(value) ? namesOn(value) : undefined)

function namesInSource(code: Code, expression: Expression, steps: number): string[] | undefined {
  const { kind, name, owner, first } = expression
  const texts = (indexes: number[]) =>
    indexes.length > 0 ? indexes.map((at) => code.literal(at)) : undefined
  if (name === 'this' && kind === 'variable') return texts(membersAround(code, first))
  if (kind === 'call') return objectNames(RESULTS.find(([methods]) => methods.test(owner?.name ?? ''))?.[1])
  if (kind === 'new' && owner?.kind === 'variable') {
    const binding = bindingOf(code, owner.name, first)
    if (!binding) return objectNames(dataField(globalValue(owner.name), 'prototype'))
    return binding.kind === 'class' && code.is(binding.index + 1, '{')
      ? texts(classMembers(code, classAt(code, binding.index - 1)))
      : undefined
  }
  const written = sourceValue(code, expression, steps)
  if (!written) return undefined
  if (written.kind !== 'other') return steps > 0 ? namesInSource(code, written, steps - 1) : undefined
  if (code.is(written.first, '[')) return namesOn(Array.prototype)
  if (written.text === "'…'") return namesOn(String.prototype)
  const items = code.is(written.first, '{') ? code.items(written.first) : []
  return items.some((item) => code.is(item, '...', '['))
    ? undefined
    : texts(items.map((item) => keyAt(code, item)))
}

/** The expression that the source assigns to a variable, or to a property of an object literal. */
export function sourceValue(code: Code, expression: Expression, steps = MAX_STEPS): Expression | undefined {
  const { kind, owner, name } = expression
  if (kind === 'other') return expression
  if (steps === 0) return undefined
  if (kind === 'variable') return definitionOf(code, expression)
  let holder = kind === 'member' && owner ? sourceValue(code, owner, steps - 1) : undefined
  if (holder && holder.kind !== 'other') holder = sourceValue(code, holder, steps - 1)
  if (holder?.kind !== 'other' || !code.is(holder.first, '{')) return undefined
  const item = code.items(holder.first).find((at) => code.literal(at) === name)
  return item === undefined ? undefined : wholeChainAt(code, code.is(item + 1, ':') ? item + 2 : item)
}

/** The value of a global such as `Promise.all`, or of an export of one of Node's modules. */
export function builtInValue(site: Pick<Site, 'code'>, expression: Expression): unknown {
  const { kind, owner, name = '' } = expression
  const imported = importOf(site.code, expression)
  if (imported) return exportAt(builtinModule(imported.specifier), imported.path)
  if (kind === 'member' && owner) return dataField(builtInValue(site, owner), name)
  return kind === 'variable' && !declarationOf(site.code, expression) ? globalValue(name) : undefined
}

/** The value that an import's path leads to, in a module that is loaded. */
export const exportAt = (module: unknown, path: string[]): unknown =>
  path.filter((name) => name !== 'default').reduce(dataField, module)

/** Node defines `process` and a few more through getters of its own. */
const globalValue = (name = ''): unknown =>
  ['process', 'Buffer', 'crypto', 'performance'].includes(name)
    ? Reflect.get(globalThis, name)
    : dataField(globalThis, name)
