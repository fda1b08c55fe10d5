import { join } from 'node:path'
import { project, REPO, run } from '../support/programs.js'

export const PRELOAD = ['--import', 'ts-whoops/register']
export const CLI = join(REPO, 'dist/cli/main.js')

/** Opens a program with `tell`, a reporter that writes one line of JSON to standard output. */
export const WITH_REPORTER = `
import { Whoops } from 'ts-whoops'
const tell = ({ error }, { origin, level }) => console.log('REPORT', JSON.stringify({ ...error, origin, level }))
`

export const reportsIn = ({ stdout }) =>
  [...stdout.matchAll(/^REPORT (.*)$/gm)].map(([, json]) => JSON.parse(json))

export const count = (text, part) => text.split(part).length - 1

/** Runs `source` as the main module of a new project. */
export function runApp(
  source,
  { flags = [], files = {}, env, main = 'app.js', node = process.execPath } = {},
) {
  return run(node, [...flags, main], { cwd: project({ [main]: source, ...files }), env })
}
