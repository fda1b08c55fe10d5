// The result of one call was called in turn, and is no function.

import { moduleCache } from '../../platform/host.ts'
import { dataField } from '../../report/reflect.ts'
import type { Solution } from '../../report/types.ts'
import { shortPath } from '../../report/walk.ts'
import { definedAs, wholeExports } from '../code/definitions.ts'
import type { Expression } from '../code/expressions.ts'
import { wholeChainAt } from '../code/expressions.ts'
import { exportsOf, importOf, resolveFile } from '../code/modules.ts'
import type { Site } from '../code/site.ts'
import { codeOf, lineOf } from '../code/site.ts'
import { advice, quote, quoteAll } from '../rule.ts'
import { only } from './given.ts'
import { textOf } from './inputs.ts'
import { misspeltExports } from './missing-export.ts'
import { badPackageImport } from './package-exports.ts'
import { whyNoResult } from './returns.ts'
/** Advice for a call such as `require('./routes')(app)`. */
export async function calledResult(site: Site, call: Expression): Promise<Solution | undefined> {
  const { code } = site
  const title = `${quote(call.text)} did not return a function`
  if (code.at(call.last + 1).line > code.at(call.last).line)
    return advice(title, 'The bracket on the next line calls it. End this line with a semicolon.')
  const specifier = importOf(code, call)?.specifier
  if (!specifier && call.owner?.text === 'require') return wrongExport(site)
  const file = specifier && resolveFile(site.file, specifier)
  const source = file ? await codeOf(site.context, file) : undefined
  const exported = source && exportsOf(source)
  const maker = specifier ? undefined : await definedAs(site, call.owner)
  if (maker?.kind === 'function') {
    const label = `${quote(call.owner?.text ?? '')}, ${lineOf(maker.site)},`
    const reason = maker.fn.isAsync
      ? `${label} is \`async\`, so it returns a promise.`
      : whyNoResult(maker.site, maker.fn, label)
    return reason ? advice(title, reason) : undefined
  }
  if (!specifier || !source || !exported) return badPackageImport(site, call)
  if (!exported.isComplete) return undefined
  return advice(
    `${quote(specifier)} does not export a function`,
    exported.names.length > 0
      ? `It exports ${quoteAll(exported.names)}. Call the one that you mean.`
      : (misspeltExports(source) ?? 'It exports nothing. Assign the function to `module.exports`.'),
  )
}

/** A loop loads files by a computed path, and one of them exports the wrong thing. A variable holds its name. */
export async function wrongExport(site: Site): Promise<Solution> {
  const needed = site.context.message.endsWith('constructor') ? 'a class' : 'a function'
  const stemOf = (path: string) => path.replace(/^.*[\\/]|\.[cm]?js$/g, '')
  const stems = (site.frame.variables ?? []).map(({ value }) => stemOf(textOf(value) ?? ''))
  const isWrong = ([file, loaded]: [string, object]) =>
    stems.includes(stemOf(file)) &&
    file.startsWith(site.context.report.root ?? '') &&
    !file.includes('node_modules') &&
    typeof dataField(loaded, 'exports') !== 'function'
  const [file] = only(Object.entries(moduleCache()).filter(isWrong)) ?? []
  const code = file && (await codeOf(site.context, file))
  if (!file || !code)
    return advice(
      `One of the files that this line loads does not export ${needed}`,
      'Each must assign one to `module.exports`. Look for a file that is empty, or is of another kind.',
    )
  const whole = wholeExports(code).at(-1)
  const exported = whole === undefined ? undefined : wholeChainAt(code, whole)
  const { names } = exportsOf(code)
  const what =
    exported && /^(?:call|new)$/.test(exported.kind)
      ? `Line ${code.at(exported.first).line} there exports the result of ${quote(exported.text)}.`
      : names.length > 0
        ? `It exports an object, with ${quoteAll(names)}.`
        : whole === undefined
          ? 'It exports nothing.'
          : `Line ${code.at(whole).line} there exports something else.`
  return advice(
    `${quote(shortPath(file, site.context.report.root))} does not export ${needed}`,
    `${what} Assign ${needed} to \`module.exports\`, or skip this file.`,
  )
}
