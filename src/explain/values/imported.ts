// Imports from the app's own modules that do not match what those export.

import type { Solution } from '../../report/types.ts'
import { isBranch } from '../../report/walk.ts'
import { assignmentsTo, bindingOf, declarationOf } from '../code/bindings.ts'
import { definedAs, wholeExports } from '../code/definitions.ts'
import { callAfter, chainEndingAt, type Expression, wholeChainAt } from '../code/expressions.ts'
import { functionAround } from '../code/functions.ts'
import { cycleThrough, exportsOf, importOf, resolveFile } from '../code/modules.ts'
import { codeOf, type Site, siteIn } from '../code/site.ts'
import { advice, quote } from '../rule.ts'
import { type Clue, leadingTo } from './clues.ts'
import { capturedValue, isNullish, ownNames } from './lookup.ts'
import { exportFix, missingExport, WITHOUT_BRACES, withExporter } from './missing-export.ts'

/** Advice for an expression that came from one of the app's modules, and is not what was expected. */
export async function badImport(site: Site, expression: Expression): Promise<Solution | undefined> {
  const imported = importOf(site.code, expression)
  const file = imported && resolveFile(site.file, imported.specifier)
  const source = file && !file.endsWith('.json') && (await codeOf(site.context, file))
  if (!imported || !file || !source) return undefined
  const { specifier } = imported
  const { names, isCommonJs, isComplete } = exportsOf(source)
  const isOnDefault = imported.path.length === 2 && imported.path[0] === 'default'
  const [name, ...deeper] = imported.path.slice(isOnDefault ? 1 : 0)
  if (isOnDefault && name && !isCommonJs)
    return names.includes(name) && expression.owner
      ? advice(
          `${quote(name)} is a named export of ${quote(specifier)}`,
          `${quote(expression.owner.text)} is its default export. Import it in braces: ${quote(`{ ${name} }`)}.`,
        )
      : undefined
  if (deeper.length > 0) return undefined
  const [compared] = source.where(
    (at) => source.is(at - 1, 'exports') && source.is(at, '==', '===') && source.at(at).parent === -1,
  )
  if (
    compared !== undefined &&
    wholeExports(source).length === 0 &&
    !source.is(compared + 1, "'object'", '"object"')
  )
    return advice(
      `${quote(specifier)} compares \`module.exports\`, and does not assign it`,
      `Line ${source.at(compared).line} there has ${quote(source.at(compared).text)}. Write one \`=\`.`,
    )
  const holder = capturedValue(site, expression.owner)
  const isEmpty =
    isBranch(holder) && holder.type === 'object' && !holder.className && holder.entries.length === 0
  const [whole] = wholeExports(source)
  if (
    name &&
    whole !== undefined &&
    wholeExports(source).every((at) => functionAround(source, at)) &&
    isEmpty
  )
    return advice(
      `${quote(specifier)} had exported nothing when it was loaded`,
      `Line ${source.at(whole).line} there sets \`module.exports\` inside a function, which runs too late or never. Export at the top level, such as a promise or a function that gives the value.`,
    )
  const captured = capturedValue(site, expression)
  // Compiled code reads a real `default` export as a property.
  const readsDefault = expression.name === 'default' && names.includes('default')
  if (name === undefined || (name === 'default' && isCommonJs && !readsDefault)) {
    const own = expression.name ?? ''
    if (names.includes(own)) return wholeModule(own, specifier, expression.text)
    if (isComplete && names.length === 0 && !expression.owner)
      return advice(
        `${quote(specifier)} exports nothing`,
        exportFix(
          own,
          { ...exportsOf(source), isCommonJs: declarationOf(site.code, expression)?.kind !== 'import' },
          source,
        ) ?? '',
      )
    const exported = whole === undefined ? undefined : wholeChainAt(source, whole)
    if (
      exported?.kind === 'call' &&
      callAfter(site.code, expression.last) &&
      (await definedAs(siteIn({ ...site, file, code: source }, 0), exported.owner))?.kind === 'function' &&
      exported.owner?.name === own
    )
      return advice(
        `${quote(specifier)} exports the result of ${quote(exported.text)}`,
        `To export the function itself, leave out the brackets on line ${source.at(exported.first).line} there.`,
      )
    if (isComplete || (captured && (captured.type !== 'object' || ownNames(captured).length > 0)))
      return undefined
  } else {
    const taken = expression.owner?.kind === 'variable' ? expression.owner.text : ''
    if (names.includes(taken) && !names.includes(name)) return wholeModule(taken, specifier)
    const missing = await withExporter(site.context, name, missingExport(specifier, name, source))
    if (taken && missing?.description?.endsWith(WITHOUT_BRACES))
      return {
        ...missing,
        description: missing.description.replace(WITHOUT_BRACES, `Use ${quote(taken)} itself.`),
      }
    const [late, ...others] = source.where(
      (at) => source.is(at, name) && source.is(at - 2, 'exports') && source.is(at + 1, '='),
    )
    if (
      !missing &&
      late !== undefined &&
      others.length === 0 &&
      functionAround(source, late) &&
      (!captured || isNullish(captured))
    )
      return advice(
        `${quote(specifier)} sets ${quote(name)} only later`,
        `Line ${source.at(late).line} there is inside a function. Wait until that has run, and read it from the module then: braces copy it at once.`,
      )
    const isExported = names.includes(name) || (isEmpty && !isComplete)
    if (missing || !isExported || (captured && !isNullish(captured))) return missing
  }
  // TypeScript that is compiled to CommonJS leaves an import undefined while the modules are still loading.
  const isCompiled = /\.tsx?$/.test(site.file) && !functionAround(site.code, expression.first)
  const cycle = (isCommonJs || isCompiled) && (await cycleThrough(site.context, site.file, specifier))
  if (cycle) return importCycle(expression.text, cycle)
  const declared = name && bindingOf(source, name, 0)
  const [assignment] = declared && declared.value === undefined ? assignmentsTo(source, declared) : []
  if (assignment === undefined || !declared || !/^(?:let|var)$/.test(declared.kind)) return undefined
  const line = source.at(assignment).line
  return advice(
    `${quote(specifier)} exports ${quote(name as string)} before it has a value`,
    isCommonJs
      ? `\`module.exports\` copied it before line ${line} there assigned it. Export a function that returns it, and call that once the set-up has finished.`
      : `Line ${line} there assigns it later. Await that set-up before using it.`,
  )
}

const wholeModule = (name: string, specifier: string, text = name): Solution =>
  advice(
    `${quote(text)} is the whole module`,
    `${quote(specifier)} exports ${quote(name)} by name. Take it in braces: ${quote(`{ ${name} }`)}.`,
  )

/** Leads from an imported name to the variable that its module exports. */
export async function importedClue(site: Site, variable: Expression): Promise<Clue | undefined> {
  const { specifier = '', path: [name, ...deeper] = [] } = importOf(site.code, variable) ?? {}
  const file = name && deeper.length === 0 && resolveFile(site.file, specifier)
  const code = file && (await codeOf(site.context, file))
  const binding = code && exportsOf(code).names.includes(name ?? '') ? bindingOf(code, name, 0) : undefined
  if (!file || !code || !binding?.value || binding.kind !== 'const') return undefined
  const home = siteIn({ ...site, file, code }, binding.index)
  return leadingTo('', home, chainEndingAt(code, binding.index))
}

export const importCycle = (name: string, cycle: string): Solution =>
  advice(
    `An import cycle leaves ${quote(name)} without its value`,
    `${cycle}: one of these runs before the other has finished. Move what they share into a module of its own.`,
  )
