// What the project's folders show about a path that does not exist.
import { shortPath } from '../report/walk.ts'
import { readBytes } from '../source/disk.ts'
import { type Disk, entryType } from './disk.ts'
import { quote, quoteAll } from './rule.ts'

const SAMPLE = /[._-](?:example|sample|template|dist)\b|^(?:example|sample)[._-]/
const NOT_LISTED = /^(?:\.|node_modules$|package(?:-lock)?\.json$)/
const MAX_IGNORE_SIZE = 100_000

const folderName = (disk: Disk, folder: string): string =>
  folder === disk.root ? "the project's root" : quote(shortPath(folder, disk.root))

export const isBuildOutput = (disk: Disk, file: string): boolean =>
  /^(?:dist|build|out)[\\/]/.test(disk.path.relative(disk.root, file))

/** The name of a file such as `config.example.js`, in the folder where `config.js` is missing. */
export function sampleOf(disk: Disk, target: string): string | undefined {
  const base = disk.path.basename(target)
  return disk.names(disk.path.dirname(target)).find((name) => {
    const plain = name.replace(SAMPLE, '')
    return plain !== name && [plain, plain.replace(/\.(?:[cm]?[jt]s|json)$/, '')].includes(base)
  })
}

/** Whether a `.gitignore` lists the path, or a missing folder above it, by name. Patterns with wildcards are not read. */
export function isIgnored(disk: Disk, target: string, extensions: string[] = []): boolean {
  const { path } = disk
  const above = disk.foldersAbove(target)
  const missing = [
    ...['', ...extensions].map((extension) => target + extension),
    ...above.filter((folder) => !entryType(folder)),
  ]
  return above.some((folder) =>
    (readBytes(path.join(folder, '.gitignore'), MAX_IGNORE_SIZE)?.toString().split('\n') ?? [])
      .map((line) => line.trim().replace(/\/$/, ''))
      .some((line) =>
        missing.some((each) => each === path.join(line.includes('/') ? folder : path.dirname(each), line)),
      ),
  )
}

/** Says what the nearest folder that exists holds. Names with the same extension come first, as a long list is cut. */
export function folderContents(disk: Disk, target: string): string | undefined {
  const { path } = disk
  const steps = disk.ancestors(target)
  const depth = steps.findIndex((each, index) => index > 0 && entryType(each) === 'folder')
  const [missing, folder] = [steps[depth - 1], steps[depth]]
  if (!missing || !folder || !disk.contains(folder)) return undefined
  const isAlike = (name: string) => Number(path.extname(name) === path.extname(missing))
  const all = disk.names(folder)
  const names = all
    .filter((name) => !NOT_LISTED.test(name))
    .sort((one, other) => isAlike(other) - isAlike(one) || one.localeCompare(other))
  const holds =
    names.length > 0 ? `, which holds ${quoteAll(names)}` : all.length > 0 ? '' : ', which is empty'
  const place = folderName(disk, folder) + holds
  if (entryType(missing) === 'file') return `${quote(path.basename(missing))} is a file, and not a folder.`
  return depth === 1
    ? `It was looked for in ${place}.`
    : `There is no folder ${quote(path.basename(missing))} in ${place}.`
}

export const MISSING_SEPARATOR = 'A `/` is missing after the folder: build the path with `path.join`.'

/** The existing path that was meant, if a folder and a name were added together, as in `__dirname + './a'`. */
export function withSeparator(
  disk: Disk,
  target: string,
  callers: string[],
  extensions: string[] = [],
): string | undefined {
  const { path } = disk
  const siblings = disk.names(path.dirname(target)).map((name) => path.join(path.dirname(target), name))
  return [...callers.map((file) => path.dirname(file)), disk.root, ...siblings]
    .filter((folder) => target.startsWith(folder) && /^[^\\/]/.test(target.slice(folder.length)))
    .flatMap((folder) =>
      ['', ...extensions].map((each) => path.join(folder, target.slice(folder.length) + each)),
    )
    .find((file) => disk.contains(file) && entryType(file))
}
