import { withoutBom } from './encoding.ts'

/** One version of a file's text. What is worked out from it is kept in weak maps, and so goes with it. */
export interface SourceText {
  readonly text: string
  /** Counts such memory against the cache's budget. */
  charge(bytes: number): void
}

export interface SourceFile extends SourceText {
  readonly path: string
  /** Tells this version from others. */
  readonly stamp: string
  readonly hadBom: boolean
}

const ENTRY_OVERHEAD = 512
const MOST_EVICTED = 1000

/** Files by name, within a budget of bytes. The one that was used longest ago goes first. */
export class FileCache {
  readonly #budget: number
  readonly #entries = new Map<string, { file: SourceFile; bytes: number }>()
  /** Reports under way at once share a file that the budget has no room for, and do not each read a copy. */
  readonly #evicted = new Map<string, WeakRef<SourceFile>>()
  #bytes = 0

  constructor(budget: number) {
    this.#budget = budget
  }

  get(name: string): SourceFile | undefined {
    const entry = this.#entries.get(name)
    if (!entry) return this.#evicted.get(name)?.deref()
    this.#entries.delete(name)
    this.#entries.set(name, entry)
    return entry.file
  }

  /** Keeps a version of a file under a name, as far as the budget allows. */
  add(name: string, path: string, stamp: string, text: string): SourceFile {
    const file: SourceFile = {
      path,
      stamp,
      text: withoutBom(text),
      hadBom: text.startsWith('\ufeff'),
      charge: (bytes) => this.#charge(name, file, bytes),
    }
    this.delete(name)
    this.#entries.set(name, { file, bytes: 0 })
    file.charge(ENTRY_OVERHEAD + text.length * (/[\u0100-\uffff]/.test(text) ? 2 : 1))
    return file
  }

  #charge(name: string, file: SourceFile, bytes: number): void {
    const entry = this.#entries.get(name)
    if (entry?.file !== file) return
    entry.bytes += bytes
    this.#bytes += bytes
    if (entry.bytes > this.#budget) this.#evict(name, file)
    for (const [oldest, { file }] of this.#entries) {
      if (this.#bytes <= this.#budget) break
      this.#evict(oldest, file)
    }
  }

  #evict(name: string, file: SourceFile): void {
    this.delete(name)
    if (this.#evicted.size >= MOST_EVICTED) this.#evicted.clear()
    if (typeof WeakRef === 'function') this.#evicted.set(name, new WeakRef(file))
  }

  delete(name: string): void {
    this.#bytes -= this.#entries.get(name)?.bytes ?? 0
    this.#evicted.delete(name)
    this.#entries.delete(name)
  }

  clear(): void {
    this.#entries.clear()
    this.#evicted.clear()
    this.#bytes = 0
  }
}
