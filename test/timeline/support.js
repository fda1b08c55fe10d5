import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect } from 'vitest'
import { project, run } from '../support/programs.js'

const OPENING = `import { once } from 'node:events'
import { writeFileSync } from 'node:fs'
import http from 'node:http'
import { Whoops } from 'ts-whoops'
const results = {}
process.on('exit', () => writeFileSync('results.json', JSON.stringify(results)))
const wait = (ms = 1) => new Promise((resolve) => setTimeout(resolve, ms))
const messages = (report) => report.timeline.map((event) => event.message)
async function listen(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening')
  server.unref()
  return server.address().port
}
`

/** Runs a program that fills in `results`, and gives those with what it printed. */
export async function outcome(
  body,
  { packages, files, command = process.execPath, args = [], env, exitCode = 0 } = {},
) {
  const cwd = project({ 'main.js': `${OPENING}${body}`, ...files }, packages)
  const { stdout, stderr, code } = await run(command, [...args, 'main.js'], { cwd, env })
  expect(code, stderr).toBe(exitCode)
  return { ...JSON.parse(readFileSync(join(cwd, 'results.json'), 'utf8')), stdout, stderr }
}

export const TRACKED =
  'const whoops = new Whoops({ debug: false, timeline: true, reporters: [] }).register()\n'
