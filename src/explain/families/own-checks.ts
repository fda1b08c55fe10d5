// The app threw an error of its own, because a check found a value missing. The advice says why it is missing.

import type { Expression } from '../code/expressions.ts'
import { wholeChainAt } from '../code/expressions.ts'
import type { Site } from '../code/site.ts'
import { throwSite } from '../code/site.ts'
import type { ErrorContext } from '../rule.ts'
import { rule } from '../rule.ts'
import { explainAbsence } from '../values/absence.ts'
import { capturedValue } from '../values/lookup.ts'

/** The app has made the check that these sentences ask for. */
const ASKS_FOR_CHECK = / (?:Check for it before|Handle that case)[^.]*\./g

export const ownChecks = [
  rule(
    {
      message: /missing|required|provide|no token|authori[sz]ed|not (?:set|defined|initiali[sz]ed)/i,
      order: 'last',
    },
    diagnose,
  ),
]

async function diagnose(context: ErrorContext) {
  const site = await throwSite(context)
  let tested = site?.code.is(site.index - 1, 'throw') ? testedBefore(site) : undefined
  // In `header?.startsWith(…)`, the value that is missing comes before the `?.`.
  while (site && tested?.text.includes('?.') && !capturedValue(site, tested)) tested = tested.owner
  if (!site || !tested || capturedValue(site, tested)?.type !== 'undefined') return undefined
  // A visitor who is not logged in is the case that such a check is for.
  const solution = tested.name === 'user' ? undefined : await explainAbsence(site, tested, 'undefined')
  const description = solution?.description?.replace(ASKS_FOR_CHECK, '')
  return solution && description && !description.includes('Nothing matched')
    ? { ...solution, description }
    : undefined
}

/** The value `x` of the `if (!x)` whose branch holds the site. */
function testedBefore({ code, index }: Site): Expression | undefined {
  const { parent } = code.at(index)
  const closer = code.is(index - 2, ')') && !code.endsValue(index - 2) ? index - 2 : parent - 1
  const opener = code.at(closer).pair ?? -1
  return code.is(opener - 1, 'if') && code.is(opener + 1, '!') ? wholeChainAt(code, opener + 2) : undefined
}
