// A file that an import cannot find. A name that Node takes for a package is passed to `module-packages.ts`.

import { dataField } from '../../report/reflect.ts'
import type { Solution } from '../../report/types.ts'
import { readManifest } from '../../source/disk.ts'
import { asPath, builtinNames, isRelative, resolveFile, SOURCE_EXTENSIONS } from '../code/modules.ts'
import { codeOf } from '../code/site.ts'
import { Disk, entryType } from '../disk.ts'
import {
  folderContents,
  isBuildOutput,
  isIgnored,
  MISSING_SEPARATOR,
  sampleOf,
  withSeparator,
} from '../disk-evidence.ts'
import { LINKS } from '../links.ts'
import { nearest } from '../nearest.ts'
import { declaredPackages, packageManager, packageName } from '../packages.ts'
import { advice, type ErrorContext, quote, quoteAll, rule } from '../rule.ts'
import { isMisspelt, LOST_BACKSLASHES, losesBackslashes } from '../spelling.ts'
import { missingPackage, missingSubpath, packageAround } from './module-packages.ts'

const WANTED = /^(?:Cannot find (?:module|package)|Directory import) '(.+?)'(?= |$)/m
const IMPORTER = /(?: imported from |\nRequire stack:\n- |' from ')([^\n]+?)'?$/m
const REQUIRE_TRIES = '`require` only tries `.js`, `.json` and `.node`.'
const MAX_NAMESAKES = 3

export const missingModule = [
  rule(
    { code: /^(?:(?:ERR_)?MODULE_NOT_FOUND|ERR_UNSUPPORTED_DIR_IMPORT|ERR_UNKNOWN_BUILTIN_MODULE)$/ },
    diagnose,
  ),
]

async function diagnose(context: ErrorContext) {
  const { node, message, report } = context
  if (node.code === 'ERR_UNKNOWN_BUILTIN_MODULE') {
    const name = message.split('node:')[1] ?? ''
    const near = nearest(name, builtinNames())
    return advice(
      `Node has no module ${quote(name)}`,
      near
        ? `It has ${quote(`node:${near}`)}. Check the spelling.`
        : 'A package is imported without `node:`. Otherwise this module needs a newer Node.',
    )
  }
  const broken =
    /node_modules[\\/]((?:@[^\\/]+[\\/])?[^\\/]+)[\\/](?!.*node_modules).*valid "main" entry/.exec(
      message,
    )?.[1]
  if (broken)
    return advice(
      `The installed ${quote(broken)} lacks its main file`,
      'If it is a workspace or comes from git, build it. Otherwise delete `node_modules` and install again, or try another version.',
    )
  const disk = Disk.of(report.root)
  const wanted = asPath(WANTED.exec(message)?.[1] ?? '')
  if (!disk || !wanted) return undefined
  const importer = asPath(IMPORTER.exec(message)?.[1] ?? '') || disk.path.join(disk.root, 'package.json')
  if (disk.path.sep === '/' && wanted.includes('\\') && resolveFile(importer, wanted.replaceAll('\\', '/')))
    return advice('A backslash separates folders only on Windows', 'Write `/`, which works everywhere.')
  if (await losesBackslashes(context)) return advice('The path has lost its separators', LOST_BACKSLASHES)
  const rooted =
    /^\/\w/.test(wanted) &&
    !disk.contains(wanted) &&
    (resolveFile(importer, `.${wanted}`) ??
      resolveFile(disk.path.join(disk.root, 'package.json'), `.${wanted}`))
  if (rooted)
    return advice(
      `${quote(wanted)} starts at the root of the disk`,
      `Start it with a dot: ${quote(disk.specifier(importer, rooted))}.`,
    )
  return isRelative(wanted) || disk.path.isAbsolute(wanted)
    ? missingFile(context, disk, disk.path.resolve(disk.path.dirname(importer), wanted), importer)
    : missingPackage(context, disk, await wholeSpecifier(context, wanted, importer), importer)
}

/** For an ES module, the message has only the part that Node takes for the package, such as `@/lib` of `@/lib/db`. */
async function wholeSpecifier(context: ErrorContext, start: string, importer: string): Promise<string> {
  const code = context.message.startsWith('Cannot find package') ? await codeOf(context, importer) : undefined
  const [first] =
    code?.where(
      (at) =>
        (code.is(at - 1, 'from', 'import') || code.is(at - 2, 'import')) &&
        `${code.literal(at)}/`.startsWith(`${start}/`),
    ) ?? []
  return code && first !== undefined ? code.literal(first) : start
}

async function missingFile(
  context: ErrorContext,
  disk: Disk,
  target: string,
  importer: string,
): Promise<Solution | undefined> {
  const isEsm = context.node.code !== 'MODULE_NOT_FOUND'
  const { path } = disk
  const inPackage = target.replaceAll(path.sep, '/').split('/node_modules/').slice(1).at(-1)
  const named = (file: string) =>
    quote(
      inPackage && file.startsWith(target)
        ? inPackage + file.slice(target.length).replaceAll(path.sep, '/')
        : disk.specifier(importer, file),
    )
  if (!disk.contains(target) && !disk.contains(importer)) return undefined
  const existing = (stem: string) =>
    SOURCE_EXTENSIONS.map((extension) => stem + extension).find((file) => entryType(file) === 'file')

  const completed = existing(target)
  const library = packageAround(importer)
  if (isEsm && library && (completed || existing(path.join(target, 'index'))))
    return advice(
      `${quote(library)} imports a file without its full name`,
      'ES modules need the file extension, so the package is at fault, or is made for bundlers. Update it, or load its CommonJS build with `require`.',
    )
  if (completed) {
    if (!isEsm && /\.tsx?$/.test(completed)) return uncompiled(named(completed))
    const why = isEsm ? 'ES modules need the file extension.' : REQUIRE_TRIES
    return advice(
      `${named(target)} lacks its extension`,
      `${why} Write ${named(completed)}.`,
      isEsm ? LINKS.extensions : undefined,
    )
  }
  if (entryType(target) === 'folder') {
    const index = existing(path.join(target, 'index'))
    if (index && !isEsm && /\.tsx?$/.test(index)) return uncompiled(named(index))
    if (!index && !inPackage && !disk.contains(target))
      return advice(
        `${named(target)} is a folder outside the project, with no index file`,
        "If the code was copied from a library's examples, import the library by its name.",
      )
    const inside = disk.names(target).sort()
    const fix = index
      ? `${isEsm ? 'ES modules do not look for an index file.' : REQUIRE_TRIES} Write ${named(index)}.`
      : `It has no index file. ${inside.length > 0 ? `Name a file in it: it holds ${quoteAll(inside)}` : 'It is empty'}.`
    return inPackage && !index
      ? missingSubpath(context, inPackage, packageName(inPackage) ?? inPackage, importer)
      : advice(`${named(target)} is a folder`, fix, isEsm ? LINKS.extensions : undefined)
  }
  if (inPackage) {
    const owner = packageName(inPackage) ?? inPackage
    if (!entryType(target.slice(0, -inPackage.length) + owner))
      return missingPackage(context, disk, inPackage, importer)
    return library === owner
      ? advice(
          `The installed ${quote(owner)} lacks one of its own files`,
          `Delete \`node_modules\` and run ${quote(`${packageManager(disk)} install`)}. If it is still missing, that version of the package is broken.`,
        )
      : missingSubpath(context, inPackage, owner, importer)
  }
  const title = `${named(target)} does not exist`
  const joined = withSeparator(disk, target, [importer], SOURCE_EXTENSIONS)
  if (joined) return advice(title, `${named(joined)} does. ${MISSING_SEPARATOR}`)
  const sibling = existing(target.replace(/\.[cm]?[jt]sx?$/, ''))
  if (sibling && /\.[cm]?tsx?$/.test(sibling)) return uncompiled(named(sibling))
  if (sibling && /\.[cm]?ts$/.test(target))
    return advice(title, `${named(sibling)} does. Name the compiled file, also in TypeScript source.`)
  const base = path.basename(target)
  if (declaredPackages(context, importer).includes(base) && path.dirname(target) === path.dirname(importer))
    return advice(
      title,
      `${whyAbsent(disk, target, importer)} If you mean the package, leave out the dot: ${quote(base)}.`,
    )
  const near = sibling ?? disk.correctPath(target, SOURCE_EXTENSIONS)
  // With no importer, the path was typed on the command line.
  const isTypo =
    near &&
    (sibling || importer.endsWith('package.json') || (await isMisspelt(context, target, near, [importer])))
  if (isTypo && near !== importer) {
    const isCase = near.toLowerCase().startsWith(target.toLowerCase())
    return advice(
      title,
      `${named(near)} does. ${isCase ? 'The letter case differs, which matters on this file system.' : 'Check the spelling.'}`,
    )
  }
  return advice(title, whyAbsent(disk, target, importer))
}

/** The strongest evidence about a file that no small change to the path would find. */
function whyAbsent(disk: Disk, target: string, importer: string): string {
  const { path } = disk
  const sample = sampleOf(disk, target)
  if (sample) return `${quote(sample)} is beside it. Copy that to this name, and fill it in.`
  const bare = target.replace(/\.\w+$/, '')
  const misnamed = [bare, `${target}.txt`, `${target}.js.txt`].find((file) => entryType(file) === 'file')
  if (misnamed) return `${quote(path.basename(misnamed))} is there, with another ending. Rename it.`
  const [output = ''] = path.relative(disk.root, target).split(path.sep)
  const build = dataField(readManifest(disk.root)?.scripts, 'build')
  const isOutput = typeof build === 'string' && (isBuildOutput(disk, target) || build.includes(` ${output}`))
  if (isOutput && !entryType(path.join(disk.root, output)))
    return `The project has not been built. Run ${quote(`${packageManager(disk)} run build`)}.`
  const moved = namesakes(disk, target, importer)
  const places = quoteAll(moved.map((file) => disk.specifier(importer, file)))
  const nested = resolveFile(
    importer,
    disk.specifier(importer, target).replace(`/${output}/`, `/${output}/src/`),
  )
  if (nested)
    return `The build put it at ${quote(disk.specifier(importer, nested))}. The compiler keeps \`src\` when it also compiles files outside it: set \`rootDir\`, or use that path.`
  if (places && isBuildOutput(disk, target) && !moved.some((file) => isBuildOutput(disk, file)))
    return `The source is at ${places}, but the build has no such file. Run the build, and check that it compiles or copies it.`
  if (!isBuildOutput(disk, target) && isIgnored(disk, target, SOURCE_EXTENSIONS))
    return '`.gitignore` lists it, so a clone or a deployment lacks it. Create it here, or run the step that generates it.'
  if (places) return `There is a file of that name at ${places}.`
  const stem = path
    .basename(target)
    .replace(/\.\w+$/, '')
    .toLowerCase()
  const [similar, ...others] = disk
    .names(path.dirname(target))
    .filter((name) => stem.length > 2 && name.toLowerCase().startsWith(stem) && /\.[cm]?[jt]sx?$/.test(name))
    .map((name) => path.join(path.dirname(target), name))
  if (similar && similar !== importer && others.length === 0)
    return `The nearest name in that folder is ${quote(disk.specifier(importer, similar))}.`
  const contents = folderContents(disk, target)
  return contents
    ? `${contents} Correct the path, or create the file.`
    : `The path leads out of the project, to ${quote(target)}. It starts from the folder of the importing file: count its \`..\` from there.`
}

/** The project's few files whose paths end as the missing one does. A longer ending is tried before a shorter. */
function namesakes(disk: Disk, target: string, importer: string): string[] {
  const { files, isComplete } = disk.files()
  const { sep } = disk.path
  const segments = target.replace(/\.[cm]?js$/, '').split(sep)
  const endings = ['', ...SOURCE_EXTENSIONS, ...SOURCE_EXTENSIONS.map((each) => `${sep}index${each}`)]
  for (const length of isComplete ? [3, 2, 1] : []) {
    const ending = sep + segments.slice(-length).join(sep)
    if (ending.startsWith(`${sep}index`)) continue
    const found = files.filter(
      (file) => file !== importer && endings.some((each) => file.endsWith(ending + each)),
    )
    if (found.length > 0) return found.length <= MAX_NAMESAKES ? found.sort() : []
  }
  return []
}

const uncompiled = (file: string) =>
  advice(
    `${file} is TypeScript that has not been compiled`,
    'Run the compiled output, or run through a loader: `node --import tsx`.',
  )
