// Why one of the app's modules does not export a name, judged by its source.

import type { Solution } from '../../report/types.ts'
import { shortPath } from '../../report/walk.ts'
import { bindingOf, definitionOf } from '../code/bindings.ts'
import { wholeExports } from '../code/definitions.ts'
import { wholeChainAt } from '../code/expressions.ts'
import type { Exports } from '../code/modules.ts'
import { exportsOf, keyAt } from '../code/modules.ts'
import type { Code } from '../code/tokens.ts'
import { nearest } from '../nearest.ts'
import { findInProject } from '../project.ts'
import type { ErrorContext } from '../rule.ts'
import { advice, quote, quoteAll } from '../rule.ts'
export const WITHOUT_BRACES = 'Take it without braces.'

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

/** A sentence for `module.export`, and the like. */
export function misspeltExports(source: Code): string | undefined {
  const [typo] = source.where(
    (at) =>
      source.is(at - 2, 'module') && source.isProperty(at) && !!nearest(source.at(at).text, ['exports']),
  )
  return typo === undefined
    ? undefined
    : `Line ${source.at(typo).line} has ${quote(`module.${source.at(typo).text}`)} in place of \`module.exports\`.`
}

/** A sentence on how to get the name, if the source shows a way. */
export function exportFix(name: string, { names, types, isCommonJs, isComplete }: Exports, source: Code) {
  if (types.includes(name))
    return 'It is only a type. Import it with `import type`. If the code uses it as a value, take that from where it is defined.'
  const typo = misspeltExports(source)
  if (typo) return typo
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
    return `That is the whole of its \`module.exports\`. ${WITHOUT_BRACES}`
  const made = wholeChainAt(source, wholeExports(source).at(-1) ?? -1)
  const maker = made && (definitionOf(source, made) ?? made).owner?.name
  if (made && maker?.toLowerCase().endsWith(name.toLowerCase()))
    return `Its \`module.exports\` is ${quote(made.text)} itself. ${WITHOUT_BRACES}`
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
