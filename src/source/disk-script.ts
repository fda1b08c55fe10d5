import { hostProcess, runtime } from '../platform/host.ts'
import { once } from '../platform/memo.ts'
import { field } from '../report/reflect.ts'
import { originOf } from '../report/stack-line.ts'
import { readManifest } from './disk.ts'
import type { SourceFile } from './file-cache.ts'
import type { FileKind, Files } from './files.ts'
import { loadMapping } from './load-mapping.ts'
import { mapUrlOf } from './map-comment.ts'
import type { Mapped, Open } from './mapping.ts'
import { folderOf, hasSourceName, isAbsolute } from './paths.ts'
import type { Owner } from './project.ts'

const loadFindCompiled = once(() => import('./find-compiled.ts'))

export type Place = Mapped & { owner: Owner }

/** A file that a cached result was worked out from. */
interface Dependency {
  name: string
  kind: FileKind
  /** Its path on disk, whether or not it exists. */
  path: string | undefined
  stamp: string
}

/** A file that stacks name, with its owner and mapped positions. It holds no text, so it can outlive the file cache. */
export class DiskScript {
  /** The path that frames in it are given. */
  file: string
  owner: Owner = { origin: 'runtime' }
  hasMap = false
  /** What is wrong with the file's map, once a position has been looked up in it. */
  mapProblem: string | undefined
  /** For a package's source that is not on disk: the file that was compiled from it. */
  compiledFile: string | undefined
  /** Node's CommonJS loader leaves a byte-order mark in, where it takes up a column. */
  countsBom = false
  readonly #places = new Map<string, Place | null>()
  readonly #dependencies = new Map<string, Dependency>()

  private constructor(file: string) {
    this.file = file
  }

  static async read(name: string, files: Files): Promise<DiskScript> {
    const { project } = files.context
    const script = new DiskScript(project.pathOf(name))
    if (originOf(name) === 'runtime') return script
    const code = await script.#opener(files)(script.file, 'source')
    if (code && !isAbsolute(name)) script.file = code.path
    script.owner = project.ownerOf(script.file)
    if (
      !code &&
      !script.owner.package?.version &&
      isAbsolute(name) &&
      hasSourceName(name) &&
      runtimeMapsStacks()
    ) {
      Object.assign(script, await (await loadFindCompiled()).findPackageSource(script.file, files))
      script.owner = project.ownerOf(script.file)
    }
    script.hasMap = code !== undefined && mapUrlOf(code) !== ''
    script.countsBom = code?.hadBom === true && runtime().name === 'node' && isCommonJs(code)
    return script
  }

  /** Whether the file and its maps are unchanged on disk. */
  matchesDisk(files: Files): boolean {
    for (const { path, stamp } of this.#dependencies.values())
      if (path && files.diskStamp(path) !== stamp) return false
    return true
  }

  /** As `matchesDisk`, but a `sourceLoader` is asked too. */
  async isCurrent(files: Files): Promise<boolean> {
    if (!files.context.loader) return this.matchesDisk(files)
    const dependencies = [...this.#dependencies.values()]
    const latest = await Promise.all(dependencies.map(({ name, kind }) => files.open(name, kind)))
    return dependencies.every(({ stamp }, index) => (latest[index]?.stamp ?? '') === stamp)
  }

  /** The cached original position. It is null where the map has none, and undefined before `trace` is called. */
  cachedPlace(line: number, column: number, name = ''): Place | null | undefined {
    return this.hasMap ? this.#places.get(`${line}:${column}:${name}`) : null
  }

  /** Maps a position, and caches the result. */
  async trace(line: number, column: number, name: string | undefined, files: Files): Promise<Place | null> {
    const known = this.cachedPlace(line, column, name)
    if (known !== undefined) return known
    const open = this.#opener(files)
    const [{ trace, mapProblemOf }, code] = await Promise.all([loadMapping(), open(this.file, 'source')])
    const mapped = code && (await trace(code, { line, column, function: name }, files, open))
    if (code && !mapped) this.mapProblem = await mapProblemOf(code, files)
    const place = mapped ? { ...mapped, owner: this.#ownerOf(mapped, files) } : null
    this.#places.set(`${line}:${column}:${name ?? ''}`, place)
    return place
  }

  /** A package's map may name sources anywhere, even in a made-up folder of `node_modules`. They are still its own. */
  #ownerOf({ file, isIgnored }: Mapped, files: Files): Owner {
    const owner = files.context.project.ownerOf(file, isIgnored)
    return this.owner.package && !owner.package?.version ? this.owner : owner
  }

  #opener(files: Files): Open {
    return async (name, kind) => {
      const file = await files.open(name, kind)
      const path = files.diskPath(name, kind)
      const stamp = file?.stamp ?? (path && !files.context.loader ? files.diskStamp(path) : '')
      if (!this.#dependencies.has(name)) this.#dependencies.set(name, { name, kind, path, stamp })
      return file
    }
  }
}

function isCommonJs({ path, text }: SourceFile): boolean {
  if (!path.endsWith('.js')) return path.endsWith('.cjs')
  let folder = folderOf(path)
  while (folder.length > 1 && !readManifest(folder)) folder = folderOf(folder)
  const type = readManifest(folder)?.type
  return type ? type === 'commonjs' : !/^(?:import|export)[ {*'"]/m.test(text)
}

/** Whether something has replaced the stack formatter, as source-map-support and test runners do. */
export function hasOwnFormatter(): boolean {
  const formatter = field(Error, 'prepareStackTrace')
  // Newer versions of Node put their own formatter there.
  return typeof formatter === 'function' && formatter.name !== 'ErrorPrepareStackTrace'
}

/** Whether stacks may arrive with source maps already applied. */
export function runtimeMapsStacks(): boolean {
  const { name } = runtime()
  if (name !== 'node') return name === 'deno'
  return hasOwnFormatter() || field(hostProcess, 'sourceMapsEnabled') === true
}
