// The body of a fetch `Request` or `Response`, read a second time.
import { advice, type Diagnose, quote } from '../clue.ts'
import { declarationOf } from '../code/bindings.ts'
import { endingAt, rootOf } from '../code/expressions.ts'
import { callAt, callSite, mark } from '../code/site.ts'

const READERS = ['json', 'text', 'arrayBuffer', 'blob', 'bytes', 'formData']
const FIX = 'A body can be read once. Keep the first result, or call `clone()` before the first read.'

export const diagnose: Diagnose = async (clue) => {
  const site = await callSite(clue)
  const callee = site && endingAt(site.code, (callAt(site) ?? 0) - 1)
  const owner = callee?.owner
  if (!site || !owner || ![...READERS, 'clone'].includes(callee.name ?? ''))
    return advice('The body was already read', FIX)
  const { code } = site
  mark(site, callee)
  const isRead = (at: number) =>
    code.is(at, ...READERS) && code.is(at + 1, '(') && endingAt(code, at)?.owner?.text === owner.text
  const earlier = code.where(isRead, declarationOf(code, rootOf(owner))?.index ?? callee.first, callee.first)
  const where = earlier.length === 1 ? `Line ${code.at(earlier[0] as number).line} reads it too. ` : ''
  return advice(`The body of ${quote(owner.text)} was already read`, where + FIX)
}
