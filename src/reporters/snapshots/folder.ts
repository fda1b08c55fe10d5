import { randomBytes } from 'node:crypto'
import { mkdirSync, renameSync, rmSync, type Stats, utimesSync, writeFileSync } from 'node:fs'
import { lstat, mkdir, readdir, rename, unlink, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { field } from '../../report/reflect.ts'
import { type Kind, readFileName } from './format.ts'

export interface Caps {
  maxBytes: number
  maxAge: number
}

/**
 * What goes first from a full folder, and the share of it that each may keep. Reports go before ids, and ids
 * before counts. Routine failures can push real faults out of a tenth at most.
 */
const SHARES: [kind: Kind, routine: boolean, share: number][] = [
  ['report', true, 0.02],
  ['ids', true, 0.04],
  ['counts', true, 0.04],
  ['report', false, 0.35],
  ['ids', false, 0.2],
  ['counts', false, 0.35],
]
/** The room above this is for what processes write between their looks at the folder. */
const FILL = 0.9
const GROWTH_BETWEEN_LOOKS = 0.02
const MS_BETWEEN_LOOKS = 60_000
/** A temporary file this old was left by a process that was killed. */
const ABANDONED_MS = 60_000
/** A small file still takes a block of the disk. */
const BLOCK = 4096

const NEW_FILE = { flag: 'wx', mode: 0o600 }
const NEW_FOLDER = { recursive: true, mode: 0o700 }

const onDisk = (bytes: number) => Math.ceil(bytes / BLOCK) * BLOCK
const temporaryName = (path: string) => `${path}.${randomBytes(8).toString('hex')}.tmp`

/** Another process may remove any file at any time. */
function unlessMissing(error: unknown): undefined {
  if (field(error, 'code') !== 'ENOENT') throw error
}

/** A snapshot folder as a writer sees it: whole files or none, within the caps. */
export class Folder {
  readonly path: string
  readonly caps: Caps
  #growth = 0
  #lastLook = 0

  constructor(path: string, caps: Caps) {
    this.path = path
    this.caps = caps
  }

  stat(name: string): Promise<Stats | undefined> {
    return lstat(join(this.path, name)).catch(unlessMissing)
  }

  async write(name: string, text: string): Promise<void> {
    const path = join(this.path, name)
    const temporary = temporaryName(path)
    try {
      await writeFile(temporary, text, NEW_FILE).catch(async (error) => {
        unlessMissing(error)
        await mkdir(this.path, NEW_FOLDER)
        await writeFile(temporary, text, NEW_FILE)
      })
      await rename(temporary, path)
      this.#growth += onDisk(Buffer.byteLength(text))
    } catch (error) {
      await unlink(temporary).catch(() => {})
      throw error
    }
  }

  /** For a process that is exiting, and can wait for nothing. */
  writeNow(name: string, text: string, modified = new Date()): void {
    const path = join(this.path, name)
    const temporary = temporaryName(path)
    mkdirSync(this.path, NEW_FOLDER)
    try {
      writeFileSync(temporary, text, NEW_FILE)
      utimesSync(temporary, modified, modified)
      renameSync(temporary, path)
    } finally {
      rmSync(temporary, { force: true })
    }
  }

  /** Enforces the caps, if enough was written or enough time has passed. Returns how many files the size cost. */
  async prune(): Promise<number> {
    const { maxBytes, maxAge } = this.caps
    const now = Date.now()
    const isDue = now - this.#lastLook >= Math.min(MS_BETWEEN_LOOKS, maxAge / 10)
    if (!isDue && this.#growth < maxBytes * GROWTH_BETWEEN_LOOKS) return 0
    this.#growth = 0
    this.#lastLook = now

    const files = await this.#ownFiles()
    const doomed = new Set(files.filter((file) => now - file.time > (file.temporary ? ABANDONED_MS : maxAge)))
    const expired = doomed.size
    const kept = files.filter((file) => !doomed.has(file) && !file.temporary)
    const sum = (list: typeof files) => list.reduce((bytes, file) => bytes + file.bytes, 0)
    const room = maxBytes * FILL
    let total = sum(kept)
    for (const [kind, routine, share] of SHARES) {
      const alike = kept.filter((file) => file.kind === kind && file.routine === routine)
      let bytes = sum(alike)
      for (const file of alike) {
        if (total <= room || bytes <= room * share) break
        doomed.add(file)
        total -= file.bytes
        bytes -= file.bytes
      }
    }
    await Promise.all([...doomed].map(({ name }) => unlink(join(this.path, name)).catch(unlessMissing)))
    return doomed.size - expired
  }

  /** Oldest first. */
  async #ownFiles() {
    const names = (await readdir(this.path).catch(unlessMissing)) ?? []
    const files = await Promise.all(
      names.map(async (name) => {
        const parts = readFileName(name)
        const stats = parts && (await this.stat(name))
        return parts && stats?.isFile()
          ? [{ name, ...parts, bytes: onDisk(stats.size), time: stats.mtimeMs }]
          : []
      }),
    )
    return files.flat().sort((a, b) => a.time - b.time)
  }
}
