// Looping over, spreading or unpacking something that is not iterable.
import { advice, type Diagnose, quote } from '../clue.ts'
import { type Expression, wholeAt } from '../code/expressions.ts'
import { argumentsAt, callSite, mark, onLine, type Site } from '../code/site.ts'
import { explainAbsence } from '../values/absence.ts'
import { heldBy, isNullish, typeName, wayToItems } from '../values/lookup.ts'
import { missingAwait } from '../values/promises.ts'

export const diagnose: Diagnose = async (clue) => {
  const site = await callSite(clue)
  const subject = site && iterated(site)
  if (!site || !subject) return undefined
  const held = heldBy(site, subject)
  if (held && ['array', 'map', 'set', 'string'].includes(held.type)) return undefined
  mark(site, subject)
  const said = /^(undefined) is not|^object (null) is not|cannot read property (undefined|null)\)/.exec(
    clue.message,
  )
  const state = held && isNullish(held) ? held.type : said?.slice(1).find(Boolean)
  if (state)
    return explainAbsence(
      site,
      subject,
      state,
      'So it cannot be iterated. Check where it should get its value.',
    )
  const type = held && typeName(held)
  if (!type) return missingAwait(site, subject)
  const isUnpacked = held.type === 'object' && site.code.is(subject.first - 1, '=')
  const way = isUnpacked ? ' To take its properties, use `{ }` in place of `[ ]`.' : wayToItems(subject, held)
  return advice(`${quote(subject.text)} is ${type}`, `It cannot be iterated.${way}`)
}

function iterated(site: Site): Expression | undefined {
  const { code, clue, frame, index } = site
  if (clue.node.frames[0] !== frame) {
    const takesList = /^(?:new )?(?:Map|Set)$|\b(?:from|fromEntries|all|allSettled|any|race)$/
    return takesList.test(clue.node.frames[0]?.function ?? '') ? argumentsAt(site)[0] : undefined
  }
  const isUnpacked = (at: number) =>
    code.is(at, '=') && code.is(at - 1, ']') && !code.endsValue((code.at(at - 1).pair ?? 0) - 1)
  const isSpread = (at: number) => code.is(at, '...') && !code.is(code.at(at).parent, '{')
  const candidates = onLine(
    site,
    (at) => code.is(at, 'of', 'yield') || isUnpacked(at) || isSpread(at),
  ).flatMap((at) => wholeAt(code, code.is(at + 1, '*') ? at + 2 : at + 1) ?? [])
  const [said = ''] = clue.message.split(' is not ')
  const named = candidates.filter(({ text }) => text === said)
  if (named.length > 0) return named[0]
  const around = candidates.filter(({ first, last }) => first <= index && index <= last)
  return around.length === 1 ? around[0] : undefined
}
