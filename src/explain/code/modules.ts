// What a module imports and exports, read from its source. No module of the app's is ever loaded.

import { builtin, hostProcess, orUndefined } from '../../platform/host.ts'
import { shortPath } from '../../report/walk.ts'
import { entryType } from '../disk.ts'
import { type ErrorContext, quote } from '../rule.ts'
import { aliasedPaths } from './aliases.ts'
import { bindingsOf, declarationOf, isReassigned } from './bindings.ts'
import type { Expression } from './expressions.ts'
import { codeOf } from './site.ts'
import type { Code } from './tokens.ts'

export interface Exports {
  names: string[]
  /** Exported types, which do not exist at run time. */
  types: string[]
  isCommonJs: boolean
  /** False if the module may export more than is listed, as with `export *`. */
  isComplete: boolean
}

export const SOURCE_EXTENSIONS = ['.js', '.mjs', '.cjs', '.ts', '.mts', '.cts', '.tsx', '.jsx', '.json']
const MAX_FILES_FOLLOWED = 30

export const isRelative = (specifier: string): boolean => /^\.\.?(?:[\\/]|$)/.test(specifier)

export const asPath = (place: string): string | undefined =>
  place.startsWith('file:') ? orUndefined(() => builtin('node:url')?.fileURLToPath(place)) : place

export const builtinNames = (): readonly string[] =>
  builtin('node:module')?.builtinModules.filter((name) => !name.startsWith('_')) ?? []

/** Loads one of Node's modules. Use it only for a module that the app has imported itself. */
export const builtinModule = (specifier: string): object | undefined =>
  orUndefined(() => hostProcess?.getBuiltinModule(specifier))

/** The app's own file that an import names. Nothing for a package. */
export function resolveFile(importer: string, specifier: string): string | undefined {
  const path = builtin('node:path')
  if (!path) return undefined
  const targets = isRelative(specifier)
    ? [path.resolve(path.dirname(importer), specifier)]
    : aliasedPaths(importer, specifier)
  const withExtensions = (target: string) =>
    [target, target.replace(/\.[cm]?jsx?$/, ''), path.join(target, 'index')].flatMap((stem) =>
      SOURCE_EXTENSIONS.map((extension) => stem + extension),
    )
  return targets
    .flatMap((target) => [target, ...withExtensions(target)])
    .find((file) => entryType(file) === 'file')
}

/** The module that an expression was imported from, and the path of properties read from it. */
export function importOf(
  code: Code,
  expression: Expression,
): { specifier: string; path: string[] } | undefined {
  const { kind, owner, name } = expression
  if (kind === 'member' && owner && name) {
    const imported = importOf(code, owner)
    return imported && { ...imported, path: [...imported.path, name] }
  }
  if (kind === 'call' && owner) return requiredAt(code, owner.first, [], expression.last)
  const binding = declarationOf(code, expression)
  if (binding?.value === undefined || isReassigned(code, binding)) return undefined
  if (binding.kind === 'import') return { specifier: code.literal(binding.value), path: binding.path }
  return requiredAt(code, binding.value, binding.path, code.endOf(binding.value))
}

function requiredAt(code: Code, first: number, path: string[], last: number) {
  const isImport = code.is(first, 'await') && code.is(first + 1, 'import')
  const argument = first + (isImport ? 3 : 2)
  const specifier = isImport || code.is(first, 'require') ? specifierAt(code, argument) : undefined
  if (specifier === undefined) return undefined
  const closer = code.after(argument - 1) - 1
  if (last === closer) return { specifier, path }
  return last === closer + 2 && code.isProperty(last)
    ? { specifier, path: [code.at(last).text, ...path] }
    : undefined
}

/** A module's name as a string, or a path that is put together from `__dirname` and strings. */
function specifierAt(code: Code, first: number): string | undefined {
  const last = code.endOf(first)
  if (first === last) return code.at(first).kind === 'string' ? code.literal(first) : undefined
  const strings = code.where((at) => code.at(at).kind === 'string', first, last).map((at) => code.literal(at))
  const rest = code.where((at) => code.at(at).kind !== 'string' && !code.is(at, ','), first, last)
  const form = rest.map((at) => code.at(at).text).join('')
  if (form === '__dirname+') return `.${strings.join('')}`
  return /^path\.(?:join|resolve)\(__dirname\)$/.test(form) ? `./${strings.join('/')}` : undefined
}

export function exportsOf(code: Code): Exports {
  const usesRequire = code.where((at) => code.is(at, 'require', 'module') && code.isVariable(at)).length > 0
  const usesImport =
    code.where((at) => code.is(at, 'import', 'export') && code.at(at).parent === -1).length > 0
  const found: Exports = { names: [], types: [], isCommonJs: usesRequire && !usesImport, isComplete: true }
  const listed = (opener: number, nameAt: (item: number) => number) => {
    for (const item of code.items(opener)) {
      if (code.is(item, '...', '[')) found.isComplete = false
      else
        (code.is(item, 'type') || code.is(opener - 1, 'type') ? found.types : found.names).push(
          code.literal(nameAt(item)),
        )
    }
  }
  for (const index of code.where((at) => code.is(at, 'export', 'exports'))) {
    const next = index + 1
    if (code.is(index, 'exports')) {
      if (code.isProperty(index) && !code.is(index - 2, 'module')) continue
      found.isCommonJs = true
      // Assigning to `exports` alone only changes a variable.
      if (
        code.is(next, '=') &&
        !code.isProperty(index) &&
        !code.is(index - 1, '=') &&
        !code.is(next + 1, 'module')
      )
        continue
      if (code.is(next, '.') && code.is(next + 2, '=')) found.names.push(code.at(next + 1).text)
      else if (code.is(next, '=') && code.is(next + 1, '{')) listed(next + 1, (item) => keyAt(code, item))
      else if (!code.is(next, '.')) found.isComplete = false
    } else if (code.at(index).parent !== -1 || code.isProperty(index)) continue
    else if (code.is(next, 'default')) found.names.push('default')
    else if (code.is(next, '*')) found.isComplete = false
    else if (code.is(next, '{')) listed(next, (item) => code.endOf(item))
    else if (code.is(next, 'type') && code.is(next + 1, '{')) listed(next + 1, (item) => code.endOf(item))
    else if (code.is(next, 'type', 'interface')) found.types.push(code.at(next + 1).text)
    else {
      const end = Math.max(code.endOf(next), next + 2)
      const declared = bindingsOf(code).filter(
        ({ from, index: at }) => from === -1 && at > index && at <= end,
      )
      found.names.push(...declared.map(({ name }) => name))
    }
  }
  return found
}

/** The key of an object literal's item. */
export const keyAt = (code: Code, item: number): number =>
  code.is(item, 'async', 'get', 'set') && code.at(item + 1).kind === 'name' ? item + 1 : item

/** The import cycle from `file` through `specifier` back to `file`, formatted for advice. */
export async function cycleThrough(
  context: ErrorContext,
  file: string,
  specifier?: string,
): Promise<string | undefined> {
  const first = specifier === undefined ? file : resolveFile(file, specifier)
  if (!first) return undefined
  const routes = new Map([[first, first === file ? [file] : [file, first]]])
  for (const [current, route] of routes) {
    const code = await codeOf(context, current)
    for (const next of code ? loadedFiles(code, current) : []) {
      if (next === file)
        return [...route, file].map((step) => quote(shortPath(step, context.report.root))).join(' → ')
      if (!routes.has(next) && routes.size < MAX_FILES_FOLLOWED) routes.set(next, [...route, next])
    }
  }
  return undefined
}

/** The project's files that a module imports at its top level. */
function loadedFiles(code: Code, file: string): string[] {
  const isLoaded = (at: number) =>
    code.is(at - 1, 'from', 'import')
      ? !code.is((code.at(at - 2).pair ?? at - 2) - 1, 'type')
      : code.is(at - 2, 'require') && code.at(at - 2).parent === -1
  return code
    .where((at) => code.at(at).kind === 'string' && isLoaded(at))
    .slice(0, MAX_FILES_FOLLOWED)
    .flatMap((at) => resolveFile(file, code.literal(at)) ?? [])
}
