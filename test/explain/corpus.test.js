import { describe, expect, test } from 'vitest'
import { runProgram, sets } from './corpus.js'

function expectLabels({ says, never, marks, isSilent }, outcome) {
  const about = JSON.stringify(outcome, null, 1)
  expect(outcome.failures, about).toEqual([])
  expect(outcome.solutions, about).toHaveLength(isSilent ? 0 : 1)
  for (const text of says) expect(outcome.solutions[0], about).toContain(text)
  for (const text of never) expect(outcome.solutions.join(), about).not.toContain(text)
  if (marks) expect(outcome.marked, about).toBe(marks)
}

describe.each(sets())('$name', ({ programs }) => {
  test('is at least a quarter programs where silence is right', () => {
    expect(programs.filter(({ isSilent }) => isSilent).length * 4).toBeGreaterThanOrEqual(programs.length)
  })

  test.each(programs.map((program) => [program.name, program]))('%s', async (_, program) => {
    const { withoutVariables, ...outcome } = await runProgram(program)
    expectLabels(program, outcome)
    if (!program.needsVariables) expectLabels(program, withoutVariables)
    else for (const text of program.never) expect(withoutVariables.solutions.join()).not.toContain(text)
  })
})
