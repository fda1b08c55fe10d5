// Finds the slip in text that was meant to be JSON.

import type { Solution } from '../../report/types.ts'
import { advice, type ErrorContext } from '../rule.ts'

export const MAX_TEXT = 100_000

/**
 * Common mistakes in JSON. Whole strings are matched too, so that their contents are never taken for a
 * mistake.
 */
const MISTAKES =
  /("[^"\\\n]*(?=\r?\n\s*["}\]])|[{,]\s*"[\w$]+: ?"\w)|"(?:[^"\\\n]|\\.)*"?|(:\s*[,}])|(,\s*[}\]])|(['“”])|(:\s*0\d)|(\/[/*])|([{,]\s*[A-Za-z_$][\w$]*\s*:)|\b(True|False|None|NaN|undefined)\b/g
const MISTAKE_FIXES = [
  'A string there lacks its closing quote.',
  'A key there has no value.',
  'JSON allows no comma before a closing bracket.',
  'JSON needs double quotes, not single ones or curly ones.',
  'A number in JSON cannot start with 0. Put it in quotes.',
  'JSON allows no comments.',
  'JSON needs double quotes around every key.',
  'The only words in JSON are `true`, `false` and `null`.',
]

const MESSAGE_FIXES: [RegExp, string][] = [
  [
    /Expected double-quoted property name/,
    'A key in double quotes must follow the comma there. Look for a trailing comma, a comment or an unquoted key.',
  ],
  [
    /Expected property name or '}'/,
    'A key in double quotes must come there. Look for single quotes, a comment or an unquoted key.',
  ],
  [
    /^Unexpected token '[A-Za-z<]', .*(?:": ?|\[)(?!True|False|None|NaN|undefined)[A-Za-z<]/s,
    'A value that is text needs double quotes at both ends.',
  ],
  [
    /Bad control character/,
    'A string has a raw line break or tab in it, or another control character. Write `\\n`, or build the text with `JSON.stringify`. Check too for a missing closing quote.',
  ],
  [
    /Bad (?:escaped character|Unicode escape)/,
    'A string has a single backslash in it. Write two, or build the text with `JSON.stringify`.',
  ],
  [
    /Expected ',' or '[}\]]' after/,
    'Look for a missing comma or bracket there, or for a `"` inside a string that is not escaped.',
  ],
]

const positionOf = ({ message }: ErrorContext): number =>
  Number(/ at position (\d+)/.exec(message)?.[1] ?? Number.NaN)

function placeIn(text: string | undefined, position: number): string {
  if (text === undefined || !(position <= Math.min(text.length, MAX_TEXT))) return ''
  const lines = text.slice(0, position).split('\n')
  return ` at line ${lines.length}, column ${(lines.at(-1) as string).length + 1}`
}

export function syntaxMistake(
  context: ErrorContext,
  subject: string,
  text: string | undefined,
): Solution | undefined {
  const { message } = context
  const position = positionOf(context)
  const title = (at: number) => `${subject} is not valid JSON${placeIn(text, at)}`
  const isDocument = text !== undefined && /^\s*[{[]/.test(text)
  const isNextLine = !isDocument && text?.[position - 1] === '\n'
  if (
    message.includes('non-whitespace character after JSON') &&
    (text === undefined || isDocument || isNextLine)
  )
    return advice(
      `${subject} goes on after its JSON ends${placeIn(text, position)}`,
      aboutRest(isNextLine ? undefined : text?.slice(position)),
    )
  if (isDocument) {
    for (const match of text.slice(0, MAX_TEXT).matchAll(MISTAKES)) {
      const kind = match.slice(1).findIndex(Boolean)
      if (match.index > position) break
      if (kind >= 0)
        return advice(title(Number.isNaN(position) ? match.index : position), MISTAKE_FIXES[kind] as string)
    }
    if (position === text.length)
      return advice(`${subject} is cut short`, 'It ends before all that it opens is closed.')
  }
  const fix = MESSAGE_FIXES.find(([messages]) => messages.test(message))?.[1]
  if (fix) return advice(title(position), fix)
  return placeIn(text, position)
    ? advice(title(position), 'The mistake is at that place or just before it.')
    : undefined
}

function aboutRest(rest: string | undefined): string {
  const lines = 'If it holds one document on each line, parse the lines one by one.'
  if (!rest)
    return `${lines} Otherwise check that its start is not missing, and that nothing was added to it.`
  if (/^(?:null|undefined)/.test(rest))
    return "An absent value was added to it as a word. A stream's `read()` gives `null` when it has nothing: check for that."
  return /^[{[]/.test(rest)
    ? `${lines} Appending to a JSON file has this result too: read it, change the data and write all of it.`
    : 'Look for an extra closing bracket, items with no `[ ]` around them, or the remains of an earlier write.'
}
