// Lists the project's folders, within limits. It reads names only, and nothing outside the project.
import type { Dirent } from 'node:fs'
import { builtin, orUndefined, permitted } from '../platform/host.ts'
import { nearest } from './nearest.ts'

const MAX_ENTRIES = 2000
const MAX_FOLDERS = 300
const MAX_MISSING_SEGMENTS = 6

const NOT_SEARCHED = /^(?:\.|node_modules$|dist$|build$|coverage$)/

const fsFor = (path: string) =>
  !/^[\\/]{2}/.test(path) && permitted({ name: 'read', path }) ? builtin('node:fs') : undefined

export function entryType(path: string): 'file' | 'folder' | undefined {
  const stats = orUndefined(() => fsFor(path)?.statSync(path, { throwIfNoEntry: false }))
  return stats?.isDirectory() ? 'folder' : stats && 'file'
}

export class Disk {
  readonly root: string
  readonly path: typeof import('node:path')

  /** Returns nothing if there is no project root or no file system. */
  static of(root: string | undefined): Disk | undefined {
    const path = builtin('node:path')
    return root && path ? new Disk(root, path) : undefined
  }

  private constructor(root: string, path: Disk['path']) {
    this.root = root
    this.path = path
  }

  contains(path: string): boolean {
    const relative = this.path.relative(this.root, path)
    return !this.path.isAbsolute(relative) && relative.split(this.path.sep)[0] !== '..'
  }

  names(folder: string): string[] {
    return this.#entries(folder).map(({ name }) => name)
  }

  /** A folder and its parents, the nearest first. */
  ancestors(folder: string): string[] {
    const parent = this.path.dirname(folder)
    return parent === folder ? [folder] : [folder, ...this.ancestors(parent)]
  }

  /** The folders from the one that holds a file up to the project's root. */
  foldersAbove(file: string): string[] {
    return this.ancestors(this.path.dirname(file)).filter((folder) => this.contains(folder))
  }

  /** The relative specifier with which `importer` would import `file`. */
  specifier(importer: string, file: string): string {
    const relative = this.path.relative(this.path.dirname(importer), file).replaceAll(this.path.sep, '/')
    return relative.startsWith('../') ? relative : `./${relative}`
  }

  /** The existing path that `missing` is probably a typo for. `missing` may also lack one of `extensions`. */
  correctPath(missing: string, extensions: string[] = []): string | undefined {
    const segments = missing.split(this.path.sep)
    const folders = this.ancestors(this.path.dirname(missing)).slice(0, MAX_MISSING_SEGMENTS)
    const depth = folders.findIndex((folder) => this.contains(folder) && entryType(folder) === 'folder')
    let found = folders[depth]
    for (const [index, segment] of segments.slice(-depth - 1).entries()) {
      if (!found) return undefined
      const name = this.#correctName(segment, this.names(found), index === depth ? extensions : [])
      found = name && this.path.join(found, name)
    }
    return found === missing ? undefined : found
  }

  /** The project's files, without packages and build output. `isComplete` is false if a limit cut the list. */
  files(): { files: string[]; isComplete: boolean } {
    const folders = [this.root]
    const files: string[] = []
    for (let next = 0; next < Math.min(folders.length, MAX_FOLDERS); next++) {
      const folder = folders[next] as string
      for (const entry of this.#entries(folder)) {
        const path = this.path.join(folder, entry.name)
        if (entry.isFile()) files.push(path)
        else if (entry.isDirectory() && !NOT_SEARCHED.test(entry.name)) folders.push(path)
      }
    }
    return { files, isComplete: folders.length <= MAX_FOLDERS }
  }

  /** The file that has one of these names, if the project has exactly one. */
  search(names: string[]): string | undefined {
    const { files, isComplete } = this.files()
    const found = files.filter((file) => names.includes(this.path.basename(file)))
    return isComplete && found.length === 1 ? found[0] : undefined
  }

  #correctName(wrong: string, names: string[], extensions: string[]): string | undefined {
    for (const extension of ['', ...extensions])
      if (names.includes(wrong + extension)) return wrong + extension
    const [near] = ['', ...extensions].flatMap((extension) => nearest(wrong + extension, names) ?? [])
    return near
  }

  #entries(folder: string): Dirent[] {
    const fs = fsFor(folder)
    const entries: Dirent[] = []
    const listing = orUndefined(() =>
      fs && this.contains(folder) && this.contains(fs.realpathSync(folder))
        ? fs.opendirSync(folder)
        : undefined,
    )
    orUndefined(() => {
      for (
        let entry = listing?.readSync();
        entry && entries.length < MAX_ENTRIES;
        entry = listing?.readSync()
      )
        entries.push(entry)
    })
    orUndefined(() => listing?.closeSync())
    return entries
  }
}
