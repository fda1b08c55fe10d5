import { expect } from 'vitest'
import { project, run } from '../support/programs.js'

/** Gives a program `see(name, action)`, which prints the app frames and variables of what the action throws. */
const SEE = `
const plain = (dump) => dump.entries
  ? Object.fromEntries([...dump.entries.map(({ name, value }) => [name, plain(value)]), ...(dump.omitted ? [['…', dump.omitted]] : [])])
  : dump.type === 'number' ? Number(dump.value) : dump.value
const describe = (error) => error && {
  note: error.variablesNote,
  frames: error.frames.filter((frame) => frame.origin === 'app' && !frame.file.endsWith('see.cjs')).map((frame) => ({
    name: frame.function,
    values: frame.variables && plain({ entries: frame.variables }),
  })),
  cause: describe(error.cause),
  errors: error.errors?.map(describe),
}
exports.print = (name, value) => console.log(JSON.stringify([name, value]))
exports.describe = describe
exports.seeWith = (whoops) => async (name, action) => {
  await new Promise(setImmediate)
  try {
    await action()
  } catch (error) {
    exports.print(name, describe((await whoops.inspect(error)).error))
  }
}
`

export const opening = (options = '') => `import { Whoops } from 'ts-whoops'
import helpers from './see.cjs'
const { print, describe } = helpers
const whoops = new Whoops({ debug: true, reporters: [], ${options} }).register()
const see = helpers.seeWith(whoops)
`

export const app = (files, packages) => project({ 'see.cjs': SEE, ...files }, packages)

/** Runs a program that must end well, and gives what it printed by name. */
export async function printed(cwd, args = ['main.js'], { command = process.execPath, env } = {}) {
  const { stdout, stderr, code } = await run(command, args, { cwd, env })
  expect(code, stderr).toBe(0)
  return Object.fromEntries(
    stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
  )
}

export const valuesOf = (error) => error.frames.map((frame) => frame.values)
