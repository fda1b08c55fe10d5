// An import that Node takes for a package, and cannot find. It may be an alias or a path of the project's own.

import { workingDirectory } from '../../platform/host.ts'
import { dataField, isObject } from '../../report/reflect.ts'
import type { Solution } from '../../report/types.ts'
import { shortPath } from '../../report/walk.ts'
import { readManifest } from '../../source/disk.ts'
import { baseUrlOf, mappedPaths } from '../code/aliases.ts'
import { builtinNames, resolveFile } from '../code/modules.ts'
import { type Disk, entryType } from '../disk.ts'
import { folderContents } from '../disk-evidence.ts'
import { nearest } from '../nearest.ts'
import { declaredPackages, installedPackage, packageManager, packageName, withVersion } from '../packages.ts'
import { advice, type ErrorContext, quote } from '../rule.ts'

const USE_RELATIVE = 'Use a relative path, or `imports` in `package.json`.'

export const packageAround = (file: string): string | undefined =>
  packageName(file.replaceAll('\\', '/').split('/node_modules/').slice(1).at(-1) ?? '')

export function missingPackage(
  context: ErrorContext,
  disk: Disk,
  specifier: string,
  importer: string,
): Solution | undefined {
  const { path } = disk
  const name = packageName(specifier)
  const library = packageAround(importer)
  if (name?.startsWith('@types/')) return typesOnly(name)
  // A name such as `punycode/` asks for the package, in place of Node's own module.
  if (name && builtinNames().includes(name) && specifier !== `${name}/`) {
    const near = nearest(specifier, builtinNames()) ?? name
    return advice(`Node has no module ${quote(specifier)}`, `It has ${quote(near)}.`)
  }
  const folders = disk.ancestors(path.dirname(importer))
  if (name && folders.some((folder) => entryType(path.join(folder, 'node_modules', name))))
    return missingSubpath(context, specifier, name, importer)
  const alias = library ? undefined : unknownAlias(disk, specifier, importer)
  if (alias || !name) return alias ?? malformed(disk, specifier, importer)

  const manager = packageManager(disk)
  const title = `The package ${quote(name)} is not installed`
  const declared = declaredPackages(context, importer)
  if (declared.includes(name)) {
    const isLeftOut =
      dataField(readManifest(disk.root)?.devDependencies, name) &&
      entryType(path.join(disk.root, 'node_modules'))
    return advice(
      title,
      `It is in \`package.json\`. Run ${quote(`${manager} install`)}.${isLeftOut ? ' A production install leaves out `devDependencies`: if the app needs it to run, move it to `dependencies`.' : ''}`,
    )
  }
  const add = quote(`${manager} ${manager === 'npm' ? 'install' : 'add'} ${name}`)
  if (library) return advice(title, `${quote(library)} needs it. Run ${add}.`)
  const own = ownFile(
    disk,
    specifier,
    importer,
    !specifier.includes('/') ? ` If you mean the package, run ${add}.` : '',
  )
  if (own) return own
  const near = nearest(name, [
    ...declared,
    ...builtinNames(),
    ...disk.names(path.join(disk.root, 'node_modules')),
  ])
  if (near && near !== name)
    return advice(
      title,
      `${quote(near)} is available. Check the spelling, and install it only if that is right.`,
    )
  if (declared.includes(`@types/${name}`))
    return advice(title, `${quote(`@types/${name}`)} holds only its types. Run ${add}.`)
  const twin = declared.find((each) => plainName(each) === plainName(name) || each === `@${specifier}`)
  if (twin) return advice(title, `\`package.json\` has ${quote(twin)}. Import that, or run ${add}.`)
  for (const file of disk.files().files.filter((each) => path.basename(each) === 'package.json')) {
    const place = quote(shortPath(file, disk.root))
    if (readManifest(path.dirname(file))?.name === name)
      return advice(
        title,
        `That is the name in ${place}. Import it by a relative path, or list it as a workspace and a dependency, and run ${quote(`${manager} install`)}.`,
      )
    if (declaredPackages(context, file).includes(name))
      return advice(
        title,
        `It is in ${place}, which serves only the files under that folder. Run ${add} for this one too.`,
      )
  }
  return advice(title, `It is not in \`package.json\` either. If the name is right, run ${add}.`)
}

/** A name without what tells apart packages such as `bcrypt` and `bcryptjs`, `mysql` and `mysql2`, or `@hapi/joi` and `joi`. */
const plainName = (name: string): string => name.replace(/^@.*\/|^node-|(?:[.-]?js|\d)$/g, '')

const typesOnly = (name: string) =>
  advice(
    `${quote(name)} holds only types`,
    `Import from ${quote(name.slice('@types/'.length).replace(/^(.+)__/, '@$1/'))}. TypeScript finds the types by itself.`,
  )

/** An installed package that has nothing to load at this path. */
export function missingSubpath(
  context: ErrorContext,
  specifier: string,
  name: string,
  importer: string,
): Solution {
  if (name.startsWith('@types/')) return typesOnly(name)
  if (entryType(`${context.report.root}/node_modules/${name}`) === 'file')
    return advice(
      `${quote(name)} is a file, and is taken for the name of a package`,
      'Move it into a package of its own in that scope, or import it by a relative path.',
    )
  const label = withVersion(context, name, importer)
  const exported = JSON.stringify(installedPackage(context, name, importer)?.exports ?? '')
  if (exported.includes(`".${specifier.slice(name.length)}"`))
    return advice(
      `${label} lacks a file that its \`exports\` names`,
      'If it is a workspace or comes from git, build it. Otherwise that version is broken: try another.',
    )
  return specifier === name || specifier === `${name}/index.js`
    ? advice(
        `${label} is installed, but has no main file`,
        'If it holds only types, use `import type`; if only a command, run it with `npx`. Otherwise build it, or install it again.',
      )
    : advice(
        `${label} has no ${quote(specifier.slice(name.length + 1))}`,
        `The code may be written for another version. Check the path, or import from ${quote(name)} itself.`,
      )
}

export const configsAbove = (disk: Disk, importer: string): string[] =>
  disk
    .foldersAbove(importer)
    .flatMap((folder) =>
      disk
        .names(folder)
        .flatMap((name) => (/^[jt]sconfig(?:\..+)?\.json$/.test(name) ? disk.path.join(folder, name) : [])),
    )

const fileIn = (disk: Disk, folder: string, rest: string): string | undefined =>
  resolveFile(disk.path.join(folder, 'package.json'), `./${rest}`)

function unknownAlias(disk: Disk, specifier: string, importer: string): Solution | undefined {
  const title = `${quote(specifier)} is a path alias that Node does not know`
  const registered = readManifest(disk.root)?._moduleAliases
  if (isObject(registered) && Object.keys(registered).some((key) => `${specifier}/`.startsWith(`${key}/`)))
    return advice(
      title,
      "`_moduleAliases` works only for `require`, and only after `require('module-alias/register')`. Put that first in the entry file.",
    )
  const configs = configsAbove(disk, importer)
  const targets = configs.flatMap((config) => mappedPaths(config, specifier) ?? [])
  const [target] = targets
  // A loader that reads `paths` fails in the same way when the file is missing.
  const isLoaded = /\.[cm]?tsx?$/.test(importer)
  const isAbsent =
    isLoaded && !targets.some((each) => fileIn(disk, disk.path.dirname(each), disk.path.basename(each)))
  if (target && isAbsent)
    return advice(
      `${quote(specifier)} stands for ${quote(shortPath(target, disk.root))}, which does not exist`,
      folderContents(disk, target) ?? 'Check `paths` in `tsconfig.json`.',
    )
  const config = configs.find((each) => mappedPaths(each, specifier))
  if (isLoaded && config && config !== disk.path.join(workingDirectory() ?? disk.root, 'tsconfig.json'))
    return advice(
      `The alias ${quote(specifier)} is in ${quote(shortPath(config, disk.root))}, which may not be in use`,
      `A loader such as tsx reads only the \`tsconfig.json\` of the working directory, or the one that \`--tsconfig\` names. ${USE_RELATIVE}`,
    )
  return target || /^[@~](?:\/|$)/.test(specifier)
    ? advice(title, `Node does not read \`paths\` in \`tsconfig.json\`. ${USE_RELATIVE}`)
    : undefined
}

/** A path to one of the project's files that starts at some folder above the importer, and not with a dot. */
function ownFile(disk: Disk, specifier: string, importer: string, orPackage: string): Solution | undefined {
  const title = `${quote(specifier)} was taken for a package`
  const rest = specifier.replace(/^@/, '')
  const bases = configsAbove(disk, importer).flatMap((config) => baseUrlOf(config) ?? [])
  const setter = nodePathScript(disk)
  const folders = [
    ...(setter?.folders ?? []),
    ...disk.foldersAbove(importer),
    disk.path.join(disk.root, 'src'),
    ...bases,
  ]
  const local = [rest, `${rest}/${rest}`]
    .flatMap((each) => folders.map((folder) => fileIn(disk, folder, each)))
    .find((file) => file && file !== importer)
  const [start = ''] = rest.split('/')
  const isPath = !orPackage && folders.some((folder) => entryType(disk.path.join(folder, start)) === 'folder')
  if (!local && (!isPath || rest !== specifier)) return undefined
  if (bases.length > 0 && !orPackage)
    return advice(
      title,
      `Node does not read \`baseUrl\` in \`tsconfig.json\`, and the compiler leaves the path as it is. ${USE_RELATIVE}`,
    )
  const example = local ? `, as in ${quote(disk.specifier(importer, local))}` : ''
  return advice(
    title,
    `A path to a file of your own starts with \`./\` or \`../\`${example}.${setter ? ` The script ${quote(setter.name)} sets \`NODE_PATH\`: you can start the app with that.` : orPackage}`,
  )
}

/** The script in `package.json` that sets `NODE_PATH`, and the folders that it lists. */
function nodePathScript({ root, path }: Disk): { name: string; folders: string[] } | undefined {
  const scripts = readManifest(root)?.scripts
  for (const [name, text] of Object.entries(isObject(scripts) ? scripts : {})) {
    const list = /NODE_PATH=["']?([^\s"'&]+)/.exec(String(text))?.[1]
    if (list) return { name, folders: list.split(/[:;]/).map((folder) => path.resolve(root, folder)) }
  }
  return undefined
}

/** Text that is neither a path nor the name of a package. */
function malformed(disk: Disk, specifier: string, importer: string): Solution | undefined {
  if (specifier !== specifier.trim())
    return advice("The module's name has white space around it", 'Remove it.')
  const title = `${quote(specifier)} was taken for a package`
  if (specifier === '.env') return advice(title, 'The package that loads this file is `dotenv`.')
  if (specifier.startsWith('...')) return advice(title, 'To go up two folders, write `../../`.')
  const meant = specifier.startsWith('.') && resolveFile(importer, specifier.replace(/^\.+/, '$&/'))
  return meant
    ? advice(title, `A \`/\` is missing after the dot: ${quote(disk.specifier(importer, meant))}.`)
    : undefined
}
