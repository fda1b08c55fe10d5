// Runs the rules on each error of a report.

import type { Guard } from '../platform/guard.ts'
import type { InspectedError } from '../report/error-tree.ts'
import { readSolutions } from '../report/solutions.ts'
import type { ErrorNode, Report, Solution } from '../report/types.ts'
import type { Origin } from '../reporters/reporter.ts'
import type { SourceReader } from '../source/sources.ts'
import type { ErrorContext } from './rule.ts'
import { likelyRules, matchPatterns } from './triggers.ts'
import { missingListener } from './unhandled-event.ts'

export interface Evidence {
  /** Not masked yet. Its frames are mapped and have their variables, but no snippets. */
  report: Report
  /** Every error in the tree, each with the value that it came from. A wrapper comes before its cause. */
  errors: InspectedError[]
  sources: SourceReader
  /** How the failure arrived, if it was not just inspected. */
  origin?: Origin
  /** Called when a rule throws. The other rules still run. */
  fail?: Guard['fail']
}

const MESSAGE_LENGTH = 2000
const ADVICE_LENGTH = 10_000
const MAX_DIAGNOSED_ERRORS = 10
const MAX_SOLUTIONS = 10

/** Finds likely fixes, including the errors' own `solution` and `hint`, and sets `frame.expression`. */
export async function explain(evidence: Evidence): Promise<Solution[]> {
  const { report, errors, sources, fail } = evidence
  const found = errors.flatMap(({ read }) => [
    ...readSolutions(read('solution'), ADVICE_LENGTH, 'Solution'),
    // Postgres sends a hint of its own with some errors, beside a severity.
    ...readSolutions(read('hint'), ADVICE_LENGTH, read('severity') ? 'The database suggests' : 'Hint'),
  ])
  const wrappersOf = new Map<ErrorNode | undefined, ErrorNode[]>()
  const answers = new Map<ErrorNode | undefined, Solution>()
  let diagnosed = 0
  for (const { node, read } of errors) {
    if (diagnosed === MAX_DIAGNOSED_ERRORS) break
    const wrappers = wrappersOf.get(node) ?? []
    wrappersOf.set(node.cause, [node, ...wrappers])
    if (wrappers.some((wrapper) => answers.has(wrapper) && isSameMistake(wrapper, node))) continue
    const context = { node, wrappers, message: node.message.slice(0, MESSAGE_LENGTH), read, report, sources }
    const { solution, isTriggered } = await firstAnswer(context, fail)
    if (isTriggered) diagnosed++
    if (!solution || wrappers.some((wrapper) => answers.get(wrapper)?.title === solution.title)) continue
    answers.set(node, solution)
    found.push(solution)
  }
  const uncaught = await whyNotCaught(evidence, found).catch((error) => fail?.('diagnosis', error))
  if (uncaught) found.push(uncaught)
  const distinct = new Map(found.map((solution) => [`${solution.title}\n${solution.description}`, solution]))
  return [...distinct.values()].slice(0, MAX_SOLUTIONS)
}

/** Advice on how the error got past the app's own handling, beside the advice that was `found` on its cause. */
async function whyNotCaught({ report, errors: [first], sources, origin }: Evidence, found: Solution[]) {
  if (!first) return undefined
  const { node, read, thrown } = first
  // A listener would only hide a mistake in the code, which a rule has explained by now.
  const isExpected = read('syscall') || node.name === 'TimeoutError' || found.length === 0
  const isSaid = found.some(({ description }) => description?.includes('for `error`'))
  const listener = isExpected && !isSaid ? missingListener(thrown) : undefined
  const context = { node, wrappers: [], message: '', read, report, sources }
  if (listener) return listener
  if (origin === 'unhandledRejection') return (await import('./unhandled-rejection.ts')).whyUnhandled(context)
  return origin === 'uncaughtException' ? (await import('./uncaught.ts')).whyUncaught(context) : undefined
}

/** A wrapper that repeats its cause's code or message is about the same mistake, and has the better frames. */
function isSameMistake(wrapper: ErrorNode, { code, message }: ErrorNode): boolean {
  if (code && [wrapper.code, 'ERR_INVALID_URL'].includes(code)) return true
  return message !== '' && (wrapper.message.endsWith(message) || wrapper.headline === message)
}

async function firstAnswer(
  context: ErrorContext,
  fail: Evidence['fail'],
): Promise<{ solution?: Solution; isTriggered: boolean }> {
  let isTriggered = false
  for (const load of likelyRules(context)) {
    try {
      const rule = await load()
      const groups = rule && matchPatterns(rule, context)
      if (!groups) continue
      isTriggered = true
      const solution = await rule.diagnose(context, ...groups)
      if (solution) return { solution, isTriggered }
    } catch (error) {
      fail?.('diagnosis', error)
    }
  }
  return { isTriggered }
}
