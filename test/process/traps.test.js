// The cases are in a program of their own, so that they run under each of Node's flags.
import { fileURLToPath } from 'node:url'
import { expect, test } from 'vitest'
import { binary } from '../runtimes/binaries.js'
import { run } from '../support/programs.js'
import { PRELOAD, runApp } from './support.js'

const CASES = fileURLToPath(new URL('trap-cases.js', import.meta.url))

test.each([
  ['node20', []],
  ['node20', ['--no-warnings']],
  ['node20', ['--no-deprecation']],
  ['node20', ['--throw-deprecation']],
  ['node22', ['--no-deprecation']],
  ['node24', []],
  ['node24', ['--no-deprecation']],
])('strict, attempt and trapWarnings on %s %j', async (name, flags) => {
  const { stdout, stderr, code } = await run(binary(name), [...flags, CASES])
  expect({ stdout, stderr, code }).toEqual({ stdout: 'all passed\n', stderr: '', code: 0 })
})

test('a trapped warning is neither logged nor thrown by register()', async () => {
  const result = await runApp(
    `import { emitWarning } from 'node:process'
     import { attempt } from 'ts-whoops/warnings'
     import { Whoops } from 'ts-whoops'
     new Whoops().register({ warnings: 'throw' })
     console.log((await attempt(() => { process.emitWarning('a'); emitWarning('b') })).warnings.length)`,
    { flags: PRELOAD },
  )
  expect(result).toMatchObject({ stdout: '2\n', stderr: '', code: 0 })
})

test('`using` stops a trap', async () => {
  const source = `import { trapWarnings } from 'ts-whoops/warnings'
    { using trap = trapWarnings(); process.emitWarning('inside'); console.log(trap.last.message) }
    process.emitWarning('outside')`
  const { stdout, stderr } = await runApp(source, { node: binary('node24') })
  expect(stdout).toBe('inside\n')
  expect(stderr).toMatch(/^\(node:\d+\) Warning: outside/)
})
