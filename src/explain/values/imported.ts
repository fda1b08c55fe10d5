// Imports from the app's own modules that do not match what those export.

import type { Solution } from '../../report/types.ts'
import { isBranch, shortPath } from '../../report/walk.ts'
import { assignmentsTo, bindingOf, declarationOf, definitionOf } from '../code/bindings.ts'
import { definedAs, wholeExports } from '../code/definitions.ts'
import { callAfter, chainEndingAt, type Expression, wholeChainAt } from '../code/expressions.ts'
import { functionAround } from '../code/functions.ts'
import { cycleThrough, type Exports, exportsOf, importOf, keyAt, resolveFile } from '../code/modules.ts'
import { codeOf, type Site, siteIn } from '../code/site.ts'
import type { Code } from '../code/tokens.ts'
import { nearest } from '../nearest.ts'
import { findInProject } from '../project.ts'
import { advice, type ErrorContext, quote, quoteAll } from '../rule.ts'
import { type Clue, leadingTo } from './clues.ts'
import { capturedValue, isNullish, ownNames } from './lookup.ts'

/** Advice for a name that one of the app's modules does not export. */
export function missingExport(specifier: string, name: string, source: Code): Solution | undefined {
  const exported = exportsOf(source)
  const fix =
    lostExport(name, source) ??
    (exported.names.includes(name) ? undefined : exportFix(name, exported, source))
  const what = name === 'default' ? 'has no default export' : `does not export ${quote(name)}`
  return fix ? advice(`${quote(specifier)} ${what}`, fix) : undefined
}

/** Adds the file that does export the name, to advice that can only list what the imported file has. */
export async function withExporter(
  context: ErrorContext,
  name: string,
  solution: Solution | undefined,
): Promise<Solution | undefined> {
  if (
    !solution?.description?.startsWith('It exports ') ||
    solution.description.includes(name) ||
    /spelling|braces/.test(solution.description)
  )
    return solution
  const places = await findInProject(
    context,
    name,
    (code, at) => at === 0 && exportsOf(code).names.includes(name),
  )
  const [place, ...others] = places
  return place && others.length === 0
    ? {
        ...solution,
        description: `${solution.description} ${quote(shortPath(place.file, context.report.root))} does export it.`,
      }
    : solution
}

/** Says how a CommonJS module exports a name and then loses it. */
function lostExport(name: string, source: Code): string | undefined {
  const wholes = wholeExports(source).filter((at) => source.at(at).parent === -1)
  const last = wholes.at(-1)
  const mentions = (first: number) =>
    source.where((at) => source.is(at, name) && source.at(at).parent <= first, first, source.endOf(first))
      .length > 0
  if (
    last === undefined ||
    mentions(last) ||
    source.where((at) => source.is(at, '...', 'exports'), last, source.endOf(last)).length > 0
  )
    return undefined
  const { line } = source.at(last)
  const added = source.where(
    (at) => source.is(at, name) && source.is(at - 2, 'exports') && source.is(at + 1, '='),
  )
  if (added.some((at) => at > last && (source.is(at - 4, 'module') || source.is(last - 6, 'exports'))))
    return undefined
  const lost = added[0] ?? wholes.find(mentions)
  return lost === undefined
    ? undefined
    : `Line ${source.at(lost).line} exports it, but line ${line} replaces \`module.exports\` with something else. Export everything in one object.`
}

function exportFix(name: string, { names, types, isCommonJs, isComplete }: Exports, source: Code) {
  if (types.includes(name)) return 'It is only a type. Import it with `import type`.'
  const [typo] = source.where(
    (at) =>
      source.is(at - 2, 'module') && source.isProperty(at) && !!nearest(source.at(at).text, ['exports']),
  )
  if (typo)
    return `Line ${source.at(typo).line} has ${quote(`module.${source.at(typo).text}`)} in place of \`module.exports\`.`
  const [lost] = source.where(
    (at) => source.is(at, 'exports') && source.isVariable(at) && source.is(at + 1, '='),
  )
  if (lost !== undefined && source.where((at) => source.is(at, 'module')).length === 0)
    return `Line ${source.at(lost).line} assigns to \`exports\`, which exports nothing. Assign to \`module.exports\`.`
  const near = nearest(name, names)
  if (near) return `It exports ${quote(near)}. Check the spelling.`
  const declared = bindingOf(source, name, 0)
  const isDefault = (at: number) => source.is(at, 'default') && source.is(at - 1, 'export')
  const named = (at: number) => source.where((next) => source.is(next, name), at + 1, at + 3).length > 0
  const [object] = source.where((at) => isDefault(at - 1) && source.is(at, '{'))
  if (object !== undefined && source.items(object).some((at) => source.is(keyAt(source, at), name)))
    return `It is a property of the default export. Import that without braces or \`* as\`, and read ${quote(name)} from it. Or export it by name.`
  if (object === undefined && source.where((at) => isDefault(at) && named(at)).length > 0)
    return `That is its default export. Import it without braces: ${quote(`import ${name} from …`)}.`
  const isWhole = (at: number) =>
    source.is(at, 'exports') && source.is(at + 1, '=') && !source.is(at + 2, '{') && named(at)
  if (source.where((at) => isWhole(at) && source.is(at - 2, 'module')).length > 0)
    return `That is the whole of its \`module.exports\`. Take it without braces. It needs no ${quote(`.${name}`)} after it.`
  const made = wholeChainAt(source, wholeExports(source).at(-1) ?? -1)
  const maker = made && (definitionOf(source, made) ?? made).owner?.name
  if (made && maker?.toLowerCase().endsWith(name.toLowerCase()))
    return `Its \`module.exports\` is ${quote(made.text)} itself. Take it without braces.`
  if (!isComplete) return undefined
  const holder = names.find((other) => {
    const value = bindingOf(source, other, 0)?.value ?? -1
    return source.is(value, '{') && source.items(value).some((at) => source.is(keyAt(source, at), name))
  })
  if (holder) return `It exports ${quote(holder)}, which has ${quote(name)}. Take that in braces.`
  if (declared && declared.kind !== 'import')
    return `It declares ${quote(name)} on line ${source.at(declared.index).line}. ${isCommonJs ? 'Add it to `module.exports`' : names.length > 0 ? 'Put `export` in front' : 'Export it'}.`
  if (names.length === 0)
    return `It exports nothing. ${isCommonJs ? 'Assign to `module.exports` at its end' : 'Add an `export`, or assign to `module.exports` in CommonJS'}.`
  if (name === 'default') return `It exports ${quoteAll(names)}. Import by name, in braces.`
  return names.join() === 'default'
    ? `It has only a default export, which is imported without braces.${isCommonJs ? ' With `require`, read `.default`.' : ''}`
    : `It exports ${quoteAll(names)}.`
}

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
