// The runtimes come as platform packages, so their binaries are there with no install script.
import { existsSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

const MODULES = fileURLToPath(new URL('node_modules', import.meta.url))

const inScope = (scope, file) =>
  existsSync(join(MODULES, scope))
    ? readdirSync(join(MODULES, scope)).map((name) => `${scope}/${name}/${file}`)
    : []

/** The executable of `node20`, `node22`, `node24`, `bun` or `deno`. */
export function binary(name) {
  const places = { bun: inScope('@oven', 'bin/bun'), deno: inScope('@deno', 'deno') }[name] ?? [
    `${name}-${process.platform}-${process.arch}/bin/node`,
  ]
  const suffix = process.platform === 'win32' ? '.exe' : ''
  const file = places.map((place) => join(MODULES, place + suffix)).find(existsSync)
  if (!file) throw new Error(`${name} is not installed: run "npm ci --ignore-scripts" in test/runtimes`)
  return file
}

/** Keeps Bun and Deno off the network. */
export const QUIET = { DO_NOT_TRACK: '1', DENO_NO_UPDATE_CHECK: '1' }
