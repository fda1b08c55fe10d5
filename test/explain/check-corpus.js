import { afterAll, describe, expect, test } from 'vitest'
import { Runner, readSets } from './corpus.js'

/** Advice that is shown beside the diagnosis: Postgres's own hint, and the note on an `error` event. */
const BESIDE = /^(?:The database suggests\.|Nothing listens for `error`)/

function expectLabels({ says, never, marks, isSilent }, outcome) {
  const about = JSON.stringify(outcome, null, 1)
  const solutions = outcome.solutions?.filter(
    (text) => !BESIDE.test(text) || says.some((part) => text.includes(part)),
  )
  expect(outcome.failures, about).toEqual([])
  expect(solutions, about).toHaveLength(isSilent ? 0 : 1)
  for (const text of says) expect(solutions[0], about).toContain(text)
  for (const text of never) expect(outcome.solutions.join(), about).not.toContain(text)
  expect(solutions.join(), 'masking leaves advice whole').not.toContain('[masked]')
  if (marks) expect(outcome.marked, about).toBe(marks)
}

/** Makes a test of each program in a folder's sets. */
export function checkCorpus(folder) {
  const runner = new Runner()
  afterAll(() => runner.stop())

  describe.each(readSets(folder))('$name', ({ name, programs }) => {
    if (name.startsWith('language'))
      test('silence is right for at least a quarter of the programs', () => {
        expect(programs.filter(({ isSilent }) => isSilent).length * 4).toBeGreaterThanOrEqual(programs.length)
      })

    test.each(programs.map((program) => [program.name, program]))('%s', async (_, program) => {
      expect(program.says.length > 0, 'a program has either "says" or "silent"').toBe(!program.isSilent)
      const { withoutVariables, ...outcome } = await runner.run(program)
      expectLabels(program, outcome)
      if (!program.needsVariables) expectLabels(program, withoutVariables)
      else for (const text of program.never) expect(withoutVariables.solutions.join()).not.toContain(text)
    })
  })
}
