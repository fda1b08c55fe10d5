import { readdirSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { Whoops } from 'ts-whoops'
import { snapshotReporter } from 'ts-whoops/snapshots'
import { project, REPO, runNode } from '../support/programs.js'

export const cli = (args, options) => runNode([join(REPO, 'dist/cli/main.js'), ...args], options)

export const listed = async (dir) => JSON.parse((await cli(['list', '--json', '--dir', dir])).stdout)

/** An instance in production that writes to a folder of its own. */
export function recording(caps = {}, options = {}) {
  const dir = join(project(), 'snapshots')
  const reporters = [snapshotReporter({ dir, ...caps })]
  // A busy machine must not make flush() give up.
  return { dir, whoops: new Whoops({ debug: false, reporters, limits: { hook: 50_000 }, ...options }) }
}

/** A word with no digit in it, so that each makes a fault of its own. */
export const word = (number) => `x${String(number).replace(/\d/g, (digit) => 'ghijklmnop'[digit])}`

export const filesOf = (dir, start = '') =>
  readdirSync(dir)
    .filter((name) => name.startsWith(start))
    .map((name) => join(dir, name))

export const bytesOnDisk = (dir) => filesOf(dir).reduce((sum, file) => sum + statSync(file).blocks * 512, 0)

/** The start of a program that writes to `./snapshots`. */
export const PROGRAM = `
import { Whoops } from 'ts-whoops'
import { snapshotReporter } from 'ts-whoops/snapshots'
const word = ${word}
const reporters = [snapshotReporter({ dir: 'snapshots' })]
const whoops = new Whoops({ debug: false, reporters, limits: { hook: 50_000 } })
const turn = () => new Promise(setImmediate)
`
