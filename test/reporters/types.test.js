import { expect, test } from 'vitest'
import { REPO, run } from '../support/programs.js'

test("the reporters take their clients' real types with no cast", async () => {
  const { stdout, code } = await run('npx', ['--no-install', 'tsc', '-p', 'test/reporters/types'], {
    cwd: REPO,
  })
  expect([stdout, code]).toEqual(['', 0])
})
