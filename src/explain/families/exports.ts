// Importing a name that a module does not export.

import { builtin, orUndefined } from '../../platform/host.ts'
import { dataField, isObject } from '../../report/reflect.ts'
import { readBytes, readManifest } from '../../source/disk.ts'
import { builtinModule, exportsOf, resolveFile } from '../code/modules.ts'
import { codeOf } from '../code/site.ts'
import { Code } from '../code/tokens.ts'
import { Disk } from '../disk.ts'
import { nearest } from '../nearest.ts'
import { installedPackage, packageName, withVersion } from '../packages.ts'
import { advice, type ErrorContext, quote, rule } from '../rule.ts'
import { missingExport, withExporter } from '../values/missing-export.ts'

const ESM = /^The requested module '([^']+)' does not provide an export named '([^']+)'/
const MAX_MAIN_SIZE = 100_000
const SUBPATH = /^Package subpath '\.\/([^']+)' is not defined by "exports" in (.+?)[\\/]package\.json/
const COMMONJS = /^Named export '([^']+)' not found\. The requested module '([^']+)'/

export const missingExports = [
  rule(
    {
      code: /^ERR_PACKAGE_PATH_NOT_EXPORTED$/,
      message: /^No "exports" main defined in (.+?)[\\/]package\.json/,
    },
    (_, folder) => {
      const { name, exports } = readManifest(folder) ?? {}
      if (typeof name !== 'string') return undefined
      return JSON.stringify(dataField(exports, '.') ?? exports).includes('"import":') &&
        !isSubpathsOnly(exports)
        ? advice(
            `${quote(name)} can be loaded only with \`import\``,
            'Use `await import(…)`, or make this file an ES module. TypeScript with `module: commonjs` turns `import` into `require`.',
          )
        : advice(
            `${quote(name)} has no main entry`,
            'Import one of the paths under `exports` in its `package.json`.',
          )
    },
  ),
  rule({ code: /^ERR_PACKAGE_PATH_NOT_EXPORTED$/, message: SUBPATH }, notExportedPath),
  rule({ name: /^SyntaxError$/, message: /^(?:The requested module|Named export) / }, diagnose),
]

const isSubpathsOnly = (exports: unknown): boolean =>
  Object.keys(exports ?? {}).every((key) => key.startsWith('./'))

async function diagnose(context: ErrorContext) {
  const commonJs = COMMONJS.exec(context.message)
  const [, specifier, name] = commonJs ? ['', commonJs[2], commonJs[1]] : (ESM.exec(context.message) ?? [])
  if (!specifier || !name) return undefined
  if (specifier.endsWith('.json'))
    return advice(
      'A JSON module has only a default export',
      `Import it without braces, and read ${quote(name)} from that.`,
    )
  const loaded = builtinModule(specifier)
  if (loaded) {
    if (specifier.replace('node:', '') === name)
      return advice(
        `${quote(name)} is the module itself`,
        `Import it without braces: ${quote(`import ${name} from '${specifier}'`)}.`,
      )
    const near = nearest(
      name,
      Object.keys(loaded).filter((each) => /^[A-Z]/.test(each) === /^[A-Z]/.test(name)),
    )
    const title = `${quote(specifier)} does not export ${quote(name)}`
    if (near) return advice(title, `It exports ${quote(near)}. Check the spelling.`)
    if (name === 'exists') return advice(title, 'Use `access` or `stat`, or `existsSync` from `node:fs`.')
    const parent = specifier.replace(/\/\w+$/, '')
    return name in (builtinModule(parent) ?? {})
      ? advice(title, `${quote(parent)} does. Import it from there.`)
      : undefined
  }
  const importer = context.node.frames[0]?.file
  const file = importer && resolveFile(importer, specifier)
  const source = file ? await codeOf(context, file) : undefined
  if (file && source && exportsOf(source).isCommonJs && isModuleFile(context, file))
    return advice(
      `${quote(specifier)} is an ES module, but exports with \`module.exports\``,
      'In a project with `"type": "module"`, use `export` or `export default` there. To keep it as CommonJS, name it `.cjs`.',
    )
  const unmarked = commonJs && (await unmarkedModule(context, specifier, source))
  if (unmarked) return unmarked
  const user = context.node.frames[0]?.package?.name
  const other = packageName(specifier)
  if (user && other && other !== user)
    return advice(
      `${withVersion(context, user, importer)} imports ${quote(name)} from ${withVersion(context, specifier, importer)}, which does not offer it`,
      `Install versions that fit each other. ${quote(`npm ls ${other}`)} shows what is installed, and why.`,
    )
  const found = source && (await withExporter(context, name, missingExport(specifier, name, source)))
  const isPackage = !file && packageName(specifier) !== undefined
  if (isPackage && (!commonJs || isAbsentFrom(importer, specifier, name)))
    return notInPackage(context, specifier, name, importer)
  if (found || !(commonJs || (source && exportsOf(source).isCommonJs))) return found
  const asType = /\.[cm]?tsx?$/.test(importer ?? '') ? ' If it is a type, use `import type`.' : ''
  return advice(
    `${quote(specifier)} is CommonJS, and Node cannot see ${quote(name)} in it`,
    `Import the whole module as a default import, and read ${quote(name)} from that.${asType}`,
  )
}

/** A file has `export` statements, and Node took it for CommonJS. `source` is missing for a package. */
async function unmarkedModule(context: ErrorContext, specifier: string, source: Code | undefined) {
  const code = source ?? importEntry(context, specifier)
  if (
    !code?.tokens.some(({ text, parent }, at) => text === 'export' && parent === -1 && !code.isProperty(at))
  )
    return undefined
  return advice(
    `${quote(specifier)} has ES module syntax, but Node took it for CommonJS`,
    source
      ? 'Name it `.mjs`, or set `"type": "module"` in the nearest `package.json`.'
      : 'The package does not mark its ES build as a module. Look for a newer version, or load its CommonJS build with `createRequire`.',
  )
}

/** The file that a package offers to `import`. */
function importEntry(context: ErrorContext, name: string): Code | undefined {
  const manifest = installedPackage(context, name)
  const offered = dataField(dataField(manifest?.exports, '.') ?? manifest?.exports, 'import')
  const entry = dataField(offered, 'default') ?? offered ?? manifest?.main
  const file = typeof entry === 'string' && `${context.report.root}/node_modules/${name}/${entry}`
  const text = file && !file.includes('/../') && readBytes(file, MAX_MAIN_SIZE)?.toString()
  return text ? new Code(text, false) : undefined
}

/** Whether Node takes a file for an ES module, going by its extension and the nearest `package.json`. */
function isModuleFile({ report }: ErrorContext, file: string): boolean {
  const disk = Disk.of(report.root)
  const manifest = disk
    ?.ancestors(disk.path.dirname(file))
    .map((folder) => readManifest(folder))
    .find(Boolean)
  return /\.m[jt]s$/.test(file) || (/\.[jt]s$/.test(file) && manifest?.type === 'module')
}

/** Whether a CommonJS package's main file lists its exports in full, and never mentions the name. */
function isAbsentFrom(importer: string | undefined, specifier: string, name: string): boolean {
  const file =
    importer && orUndefined(() => builtin('node:module')?.createRequire(importer).resolve(specifier))
  const text = file && readBytes(file, MAX_MAIN_SIZE)?.toString()
  return !!text && !text.includes(name) && exportsOf(new Code(text, false)).isComplete
}

function notInPackage(context: ErrorContext, specifier: string, name: string, importer: string | undefined) {
  const label = withVersion(context, specifier, importer)
  if (name === 'default')
    return advice(
      `${label} has no default export`,
      'Import what you need by name, in braces, or all of it with `import * as`.',
    )
  const asType = 'If it is only a type, use `import type`. '
  return advice(
    `${label} does not export ${quote(name)}`,
    `${asType}Otherwise it may belong to another version of the package, or be its default export, which is imported without braces.`,
  )
}

/** An import of a file that a package's `exports` does not list. */
function notExportedPath(_: ErrorContext, subpath: string, folder: string) {
  const { name, version, exports } = readManifest(folder) ?? {}
  if (typeof name !== 'string') return undefined
  const paths = Object.keys(isObject(exports) ? exports : {}).flatMap((key) =>
    key.startsWith('./') ? key.slice(2) : [],
  )
  const near = paths.find((path) => subpath.replace(/\.js$/, '').endsWith(path)) ?? nearest(subpath, paths)
  return advice(
    `${quote(name)} ${String(version).slice(0, 20)} does not allow importing ${quote(subpath)}`,
    near
      ? `It has ${quote(`${name}/${near}`)}.`
      : `Import from ${quote(name)} itself, by name. If another package makes this import, update that package.`,
  )
}
