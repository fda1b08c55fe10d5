import { afterAll, describe, expect, test } from 'vitest'
import { Runner, readSets } from './corpus.js'

function expectLabels({ says, never, marks, isSilent }, outcome) {
  const about = JSON.stringify(outcome, null, 1)
  // Postgres's own hint is shown beside the diagnosis.
  const solutions = outcome.solutions?.filter(
    (text) => !text.startsWith('The database suggests. ') || says.some((part) => text.includes(part)),
  )
  expect(outcome.failures, about).toEqual([])
  expect(solutions, about).toHaveLength(isSilent ? 0 : 1)
  for (const text of says) expect(solutions[0], about).toContain(text)
  for (const text of never) expect(solutions.join(), about).not.toContain(text)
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
