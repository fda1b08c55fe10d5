// A stack that the runtime has mapped no longer names the compiled files. This finds them again.
import { moduleCache } from '../platform/host.ts'
import type { Position } from '../report/types.ts'
import { entryScript, readManifest } from './disk.ts'
import type { Files } from './files.ts'
import { loadMapping } from './load-mapping.ts'
import { mapUrlOf } from './map-comment.ts'
import { baseName, below, folderOf, inNodeModules, resolvePath, stemOf } from './paths.ts'

const MAX_CANDIDATES = 5

const compiledName = (path: string) => path.replace(/\.([cm]?)[jt]sx?$/, '.$1js')

async function mapOfFile(path: string | undefined, files: Files) {
  const code = path ? await files.open(path, 'source') : undefined
  return code && mapUrlOf(code) ? (await loadMapping()).mapOf(code, files) : undefined
}

/** The compiled position of an original one, in `compiledFile` or else in a file found through the entry script. */
export async function findCompiled(
  original: Required<Position>,
  compiledFile: string | undefined,
  files: Files,
): Promise<Required<Position> | undefined> {
  const file = compiledFile ?? (await throughEntry(original.file, files))
  const found = (await mapOfFile(file, files))?.generated(original)
  return file && found ? { file, ...found } : undefined
}

/** The entry script if it is a bundle that holds the source, or else the file that mirrors the source beside it. */
async function throughEntry(source: string, files: Files): Promise<string | undefined> {
  const entry = entryScript()
  // A test runner's or a framework's own command was not built from the app's sources.
  if (!entry || inNodeModules(below(files.context.project.root, entry) ?? entry)) return undefined
  const sources = (await mapOfFile(entry, files))?.sources ?? []
  if (sources.includes(source)) return entry
  return sources.length === 1 ? mirror(source, sources[0] as string, entry) : undefined
}

/** If `src/api/main.ts` became `dist/api/main.js`, then `src/db.ts` became `dist/db.js`. */
function mirror(file: string, entrySource: string, entry: string): string | undefined {
  let [from, to] = [folderOf(entrySource), folderOf(entry)]
  while (below(from, file) === undefined && baseName(from) && baseName(from) === baseName(to)) {
    from = folderOf(from)
    to = folderOf(to)
  }
  const rest = below(from, file)
  return rest && resolvePath(to, compiledName(rest))
}

/**
 * Drizzle's maps name `node_modules/src/…`, and an ES module is in no cache. These are the files at the same
 * path inside the app's dependencies.
 */
function inDependencies(source: string, files: Files): string[] {
  const [, folder, rest] = /^(.*[\\/]node_modules)[\\/]src[\\/](.+)$/.exec(source) ?? []
  const { root } = files.context.project
  if (!folder || !rest || !root) return []
  return Object.keys(readManifest(root)?.dependencies ?? {})
    .map((name) => resolvePath(folder, `${name}/${compiledName(rest)}`))
    .filter((path) => files.diskStamp(path))
}

/**
 * The loaded package file whose map names a source that does not exist, with the source's path inside that
 * package. Some packages' maps, such as TypeORM's, point out of `node_modules` and into the app's folder.
 */
export async function findPackageSource(
  source: string,
  files: Files,
): Promise<{ file: string; compiledFile: string } | undefined> {
  const stem = stemOf(source)
  const folder = baseName(folderOf(source))
  const isInSameFolder = (path: string) => Number(baseName(folderOf(path)) === folder)
  const candidates = Object.keys(moduleCache())
    .filter((path) => path.includes(stem) && stemOf(path) === stem && inNodeModules(path))
    .sort((a, b) => isInSameFolder(b) - isInSameFolder(a))
  for (const compiledFile of [...candidates.slice(0, MAX_CANDIDATES), ...inDependencies(source, files)]) {
    const file = (await mapOfFile(compiledFile, files))?.movedSource(source)
    if (file) return { file, compiledFile }
  }
  return undefined
}
