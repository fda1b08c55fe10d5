// A call that failed because an argument, or a piece of one, is undefined.
import { type Diagnose, detail, quote } from '../clue.ts'
import { declarationOf, isReassigned } from '../code/bindings.ts'
import { type Expression, startingAt } from '../code/expressions.ts'
import { appSite, callAt, callSite, mark, type Site } from '../code/site.ts'
import { explainAbsence } from '../values/absence.ts'
import { isUnset, unsetVariable } from '../values/environment.ts'
import { heldBy, settingName } from '../values/lookup.ts'
import { writtenValue } from '../values/shapes.ts'

const MOST_STEPS = 3
const MOST_TOKENS = 300
const RECEIVED_NOTHING = /Received (?:undefined|type number \(NaN\))\.?$|^"undefined" is not valid JSON/
const SPELT_OUT = /^(?:Failed to parse URL from|ENOENT:|getaddrinfo) .*\bundefined/

export const diagnose: Diagnose = async (clue) => {
  const { message, node } = clue
  const isSpeltOut =
    SPELT_OUT.test(message) ||
    (node.code === 'ERR_INVALID_URL' && /\bundefined/.test(detail(clue, 'input') ?? ''))
  if (!isSpeltOut && !RECEIVED_NOTHING.test(message)) return undefined
  const site = await (isSpeltOut ? appSite(clue) : callSite(clue))
  const opener = site && callAt(site)
  if (!site || opener === undefined) return undefined

  const pieces = piecesOf(site, opener + 1, site.code.after(opener) - 2, MOST_STEPS)
  const settings = new Set(pieces.flatMap((piece) => settingName(site, piece) ?? []).filter(isUnset))
  const [setting] = settings
  if (setting) return settings.size === 1 ? unsetVariable(clue, setting) : undefined
  const absent = pieces.filter((piece) => heldBy(site, piece)?.type === 'undefined')
  const [first] = absent
  // A variable and what it was set from are one mistake; two arguments are two suspects.
  if (!first || absent.filter((piece) => piece.first > opener).length > 1) return undefined
  if (first.first > opener) mark(site, first)
  return explainAbsence(
    site,
    first,
    'undefined',
    `It is passed to ${quote(site.code.at(opener - 1).text)}, which needs a value.`,
  )
}

/** The chains that make up a stretch of code, and those that its variables were set from. */
function piecesOf(site: Site, first: number, last: number, steps: number): Expression[] {
  const { code } = site
  if (last - first > MOST_TOKENS || code.where((at) => code.is(at, '=>', 'function'), first, last).length > 0)
    return []
  const starts = code.where((at) => code.isVariable(at) && !code.is(at + 1, ':'), first, last)
  return starts.flatMap((start) => {
    const piece = startingAt(code, start)
    if (!piece || code.is(piece.last + 1, '??', '||', '?', '&&', '===', '!==')) return []
    const written = writtenValue(code, piece)
    const binding = declarationOf(code, piece)
    if (steps === 0) return [piece]
    if (written && settingName(site, written)) return [piece, written]
    const value =
      binding && binding.kind !== 'import' && binding.path.length === 0 && !isReassigned(code, binding)
        ? binding.value
        : undefined
    return value === undefined
      ? [piece]
      : [piece, ...piecesOf(site, value, code.endOf(value), steps - 1).slice(0, 20)]
  })
}
