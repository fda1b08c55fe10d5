import {
  decodedMappings,
  FlattenMap,
  generatedPositionFor,
  type SourceMapSegment,
  type TraceMap,
  traceSegment,
} from '@jridgewell/trace-mapping'
import { orUndefined } from '../platform/host.ts'
import { boundedPath, toFilePath } from '../report/stack-line.ts'
import { percentDecode } from '../report/text.ts'
import type { Position } from '../report/types.ts'
import { modifiedAt } from './disk.ts'
import { withoutBom } from './encoding.ts'
import type { SourceFile, SourceText } from './file-cache.ts'
import type { Files } from './files.ts'
import { baseName, below, folderOf, hasSourceName, isAbsolute, isRemote, resolvePath } from './paths.ts'

/** Decoded mappings take about this many bytes for each character of their encoded form. */
const DECODED_BYTES = 14
const SEGMENT_BYTES = 120

/** A line and a column, both from 1. */
export interface LineColumn {
  line: number
  column: number
}

export interface Original extends Required<Position> {
  /** The identifier that the map records for exactly this position. */
  name?: string
  /** Set when the map's `ignoreList` names the file, which marks it as a library's or a tool's. */
  isIgnored?: boolean
}

/** One entry of a map: `from` a position in the compiled code, `to` a position in a source. */
export interface Segment {
  from: LineColumn
  to: LineColumn
  name: string | undefined
}

/** Says what is wrong with a map, in words that follow "its source map". */
export class BrokenMap extends Error {}

/** A parsed source map, whose sources are paths. No method throws, however broken the map is. */
export class SourceMap {
  readonly #trace: TraceMap
  readonly #paths: string[]
  /** The sources that were moved into their package, by the path that the map gives for them. */
  readonly #moved = new Map<string, string>()
  readonly #ignored: Set<string | undefined>
  readonly #holder: SourceFile
  readonly #texts = new Map<string, SourceText>()
  readonly #segments = new Map<string, Map<number, Segment[]>>()

  /**
   * @param holder The file that the JSON came from.
   * @throws {BrokenMap} When the JSON is not a source map.
   */
  constructor(json: string, holder: SourceFile, files: Files) {
    // A map may start with a line that keeps browsers from running it.
    const parsed = orUndefined(() => JSON.parse(withoutBom(json).replace(/^\)\]\}'?/, '')))
    if (parsed === undefined) throw new BrokenMap('is not valid JSON')
    const encoded = encodedMappings(parsed)
    const trace = encoded !== undefined && orUndefined(() => new FlattenMap(parsed))
    if (!trace) throw new BrokenMap('has no `mappings` or no `sources`')
    // The decoder would read a stray character as a number, and give a wrong position.
    if (/[^A-Za-z0-9+/,;]/.test(encoded)) throw new BrokenMap('has damaged `mappings`')
    this.#trace = trace
    this.#holder = holder
    const packageFolder = files.context.project.packageFolderOf(holder.path)
    this.#paths = trace.sources.map((source) => {
      if (typeof source !== 'string' || !source) return ''
      const path = sourcePath(rooted(source, trace.sourceRoot), holder.path, files)
      if (!packageFolder || isRemote(path) || isInPackage(path, files)) return path
      // The path leads out of the package, where it could name one of the app's own files.
      const inner = isAbsolute(source) || isRemote(source) ? below(files.context.project.root, path) : source
      const moved = boundedPath(resolvePath(packageFolder, (inner ?? path).replace(/^(?:\.{0,2}[\\/])+/, '')))
      this.#moved.set(path, moved)
      return moved
    })
    const ignored = Array.isArray(trace.ignoreList) ? trace.ignoreList : []
    this.#ignored = new Set(ignored.map((index) => this.#paths[index]))
    holder.charge(json.length + encoded.length * DECODED_BYTES)
  }

  get sources(): readonly string[] {
    return this.#paths
  }

  /** When the file that holds the map was last written, in milliseconds since 1970. */
  get writtenAt(): number {
    return modifiedAt(this.#holder.stamp)
  }

  has(path: string): boolean {
    return this.#paths.includes(path)
  }

  ignores(path: string): boolean {
    return this.#ignored.has(path)
  }

  /** For a package's map: the path inside the package of a source that the map places outside it. */
  movedSource(path: string): string | undefined {
    return this.#moved.get(path)
  }

  /** Where a compiled position came from. Only mappings on the same compiled line count. */
  original(line: number, column: number): Original | undefined {
    const segment = orUndefined(() => traceSegment(this.#trace, line - 1, column - 1))
    return segment ? this.#originalOf(segment, segment[0] === column - 1) : undefined
  }

  /** Where the last mapping above a compiled line leads. */
  lastOriginalAbove(line: number): Original | undefined {
    const segment = this.#decoded
      .slice(0, line - 1)
      .findLast((segments) => segments.length > 0)
      ?.at(-1)
    return segment && this.#originalOf(segment, false)
  }

  /** The compiled position of an original one. */
  generated({ file, line, column }: Required<Position>): LineColumn | undefined {
    const source = this.#trace.sources[this.#paths.indexOf(file)]
    const found =
      source && orUndefined(() => generatedPositionFor(this.#trace, { source, line, column: column - 1 }))
    return found && found.line !== null ? { line: found.line, column: found.column + 1 } : undefined
  }

  /** Every mapping into one source. */
  segmentsOf(path: string): Segment[] {
    return [...this.#segmentsByLine(path).values()].flat()
  }

  /** The mappings into one line of a source. */
  segmentsOn(path: string, line: number): Segment[] {
    return this.#segmentsByLine(path).get(line) ?? []
  }

  /** The text that a source had when it was compiled, if the map carries it or `keepContent` was given it. */
  content(path: string): SourceText | undefined {
    const carried = this.#trace.sourcesContent?.[this.#paths.indexOf(path)]
    if (!this.#texts.has(path) && typeof carried === 'string' && hasSourceName(path))
      this.#texts.set(path, { text: withoutBom(carried), charge: this.#holder.charge })
    return this.#texts.get(path)
  }

  /** Keeps a source's text that is known to be the one compiled, so that it can be shown after an edit. */
  keepContent(path: string, text: string): void {
    this.#texts.set(path, { text, charge: this.#holder.charge })
    this.#holder.charge(text.length)
  }

  get #decoded(): readonly SourceMapSegment[][] {
    return orUndefined(() => decodedMappings(this.#trace)) ?? []
  }

  #originalOf(segment: Readonly<SourceMapSegment>, isExact: boolean): Original | undefined {
    if (segment.length === 1) return undefined
    const [, source, line, column, nameIndex = -1] = segment
    const file = this.#paths[source]
    if (!file || !(line >= 0 && column >= 0)) return undefined
    const name = isExact ? this.#trace.names[nameIndex] : undefined
    const original: Original = { file, line: line + 1, column: column + 1 }
    if (typeof name === 'string') original.name = name
    if (this.#ignored.has(file)) original.isIgnored = true
    return original
  }

  #segmentsByLine(path: string): Map<number, Segment[]> {
    const known = this.#segments.get(path)
    if (known) return known
    const byLine = new Map<number, Segment[]>()
    let count = 0
    for (const [index, segments] of this.#decoded.entries()) {
      for (const segment of segments) {
        const to = this.#paths[segment[1] ?? -1] === path && this.#originalOf(segment, true)
        if (!to) continue
        if (!byLine.has(to.line)) byLine.set(to.line, [])
        byLine.get(to.line)?.push({ from: { line: index + 1, column: segment[0] + 1 }, to, name: to.name })
        count++
      }
    }
    this.#segments.set(path, byLine)
    this.#holder.charge(count * SEGMENT_BYTES)
    return byLine
  }
}

/** The `mappings` of a map, or of all its sections together. Undefined when one is missing. */
function encodedMappings(map: { sections?: unknown; mappings?: unknown } | null): string | undefined {
  if (!Array.isArray(map?.sections)) return typeof map?.mappings === 'string' ? map.mappings : undefined
  const parts = map.sections.map((section) => encodedMappings(section?.map))
  return parts.includes(undefined) ? undefined : parts.join('')
}

/** A path such as `node_modules/src/db.ts` only looks as if it were in a package. */
function isInPackage(path: string, files: Files): boolean {
  const folder = files.context.project.packageFolderOf(path)
  return folder !== undefined && baseName(folder) !== 'src'
}

function rooted(source: string, root: string | undefined): string {
  if (typeof root !== 'string' || !root || isAbsolute(source) || isRemote(source)) return source
  return root.endsWith('/') ? root + source : `${root}/${source}`
}

function sourcePath(source: string, mapPath: string, files: Files): string {
  const name = files.context.project.pathOf(toFilePath(source))
  return boundedPath(
    name === source ? relativeUrl(name, mapPath, 'source', files) : resolvePath(undefined, name),
  )
}

/** Some tools percent-encode the paths that they write and some do not, so this checks which form exists. */
export function relativeUrl(url: string, from: string, kind: 'source' | 'map', files: Files): string {
  const literal = resolvePath(folderOf(from), url)
  const decoded = resolvePath(folderOf(from), percentDecode(url.replace(/\?.*/s, '')))
  const onDisk = literal !== decoded && files.diskPath(literal, kind)
  return onDisk && files.diskStamp(onDisk) ? literal : decoded
}
