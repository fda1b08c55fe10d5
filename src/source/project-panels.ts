import { builtin, envNames, envVar, hostProcess, orUndefined, permitted, runtime } from '../platform/host.ts'
import type { Limits } from '../report/limits.ts'
import { clip } from '../report/text.ts'
import type { Entry, Panel } from '../report/types.ts'

const MOST_VARIABLES = 500

const textEntry = (name: string, value: string, limit: number): Entry => ({
  name: clip(name, 200),
  value: { type: 'string', value: clip(value, limit) },
})

export function environmentPanel(limits: Limits): Panel {
  const names = envNames().sort()
  const panel: Panel = {
    id: 'environment',
    title: 'Environment',
    entries: names.slice(0, MOST_VARIABLES).map((name) => textEntry(name, envVar(name) ?? '', limits.string)),
  }
  if (names.length > MOST_VARIABLES) panel.omitted = names.length - MOST_VARIABLES
  return panel
}

export function runtimePanel(root: string | undefined, limits: Limits): Panel {
  const { name, version } = runtime()
  const manifest = root
    ? orUndefined(() => JSON.parse(readSmallFile(`${root}/package.json`) ?? '{}'))
    : undefined
  const { branch, commit } = (root && gitHead(root)) || {}
  const facts = {
    Runtime: joined(name, version),
    Platform: joined(hostProcess?.platform, hostProcess?.arch),
    App: joined(manifest?.name, manifest?.version),
    'Git branch': branch,
    'Git commit': commit,
    Process: hostProcess?.pid ? String(hostProcess.pid) : undefined,
    Memory: orUndefined(memory),
    Uptime: orUndefined(() => (hostProcess ? duration(hostProcess.uptime()) : undefined)),
  }
  const entries = Object.entries(facts).flatMap(([label, value]) =>
    value ? textEntry(label, value, limits.string) : [],
  )
  return { id: 'runtime', title: 'Runtime', entries }
}

const joined = (...parts: unknown[]) => parts.filter((part) => typeof part === 'string').join(' ')

function memory(): string | undefined {
  const usage = hostProcess?.memoryUsage()
  const megabytes = (bytes: number) => `${Math.round(bytes / 1024 / 1024)} MB`
  return usage?.rss
    ? `${megabytes(usage.rss)} resident, ${megabytes(usage.heapUsed)} of heap in use`
    : undefined
}

function duration(seconds: number): string {
  if (seconds < 60) return `${seconds.toFixed(1)} s`
  const minutes = Math.floor(seconds / 60)
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`
}

function readSmallFile(path: string): string | undefined {
  const fs = permitted({ name: 'read', path }) ? builtin('node:fs') : undefined
  return orUndefined(() => {
    const stats = fs?.statSync(path, { throwIfNoEntry: false })
    return stats?.isFile() && stats.size < 4_000_000 ? fs?.readFileSync(path, 'utf8').trim() : undefined
  })
}

/** Read from git's own files: starting `git` would be slow, and it may not be there. */
function gitHead(root: string): { branch?: string; commit?: string } | undefined {
  const path = builtin('node:path')
  if (!path) return undefined
  for (let folder = root; ; folder = path.dirname(folder)) {
    // In a worktree or a submodule, `.git` is a file that names the real folder.
    const linked = readSmallFile(path.join(folder, '.git'))?.replace(/^gitdir: /, '')
    const git = path.resolve(folder, linked ?? '.git')
    const head = readSmallFile(`${git}/HEAD`)
    if (head) {
      const ref = /^ref: (refs\/.+)/.exec(head)?.[1]
      if (!ref) return { commit: head }
      const shared = path.resolve(git, readSmallFile(`${git}/commondir`) ?? '.')
      const packed = () =>
        readSmallFile(`${shared}/packed-refs`)
          ?.split(/\r?\n/)
          .find((line) => line.endsWith(` ${ref}`))
      return {
        branch: ref.replace('refs/heads/', ''),
        commit: readSmallFile(`${shared}/${ref}`) ?? packed()?.split(' ')[0],
      }
    }
    if (folder === path.dirname(folder)) return undefined
  }
}
