import type { ErrorNode, Report, Solution } from '../report/types.ts'
import type { SourceReader } from '../source/sources.ts'

/** One error of the tree, as a family of mistakes sees it. Nothing here is masked yet. */
export interface Clue {
  node: ErrorNode
  /** The start of the message, short enough for any pattern. */
  message: string
  /** Reads a field of the error. */
  read(key: string): unknown
  report: Report
  sources: SourceReader
}

/** Gives nothing when unsure. Advice names things and never quotes a variable's value. */
export type Diagnose = (clue: Clue) => Solution | undefined | Promise<Solution | undefined>

const QUOTE_LENGTH = 200
const MOST_LISTED = 8

export function advice(title: string, description: string, link?: { label: string; url: string }): Solution {
  return link ? { title, description, links: [link] } : { title, description }
}

/** Text as code. What is too long is left out whole, since half a secret would escape masking. */
export const quote = (text: string): string =>
  `\`${text.length > QUOTE_LENGTH ? '…' : text.replaceAll('`', "'").replace(/\s+/g, ' ')}\``

export function quoteAll(names: string[]): string {
  const quoted = names.slice(0, MOST_LISTED).map(quote)
  const last = names.length > MOST_LISTED ? `${names.length - MOST_LISTED} more` : quoted.pop()
  return quoted.length > 0 ? `${quoted.join(', ')} and ${last}` : (last ?? '')
}

/** A field of the error that is short text or a number. */
export function detail({ read }: Clue, key: string): string | undefined {
  const value = read(key)
  return typeof value === 'number' || (typeof value === 'string' && value.length < 4096)
    ? String(value)
    : undefined
}

/** The top frame as the runtime wrote it. */
export function firstFrameLine({ read }: Clue): string {
  const stack = read('stack')
  return (typeof stack === 'string' && /^ {4}at .*/m.exec(stack.slice(0, 4000))?.[0]) || ''
}

/** The top frame of evaluated code has the place of its `eval`, where the failure is not. */
export const isEvaluated = (clue: Clue): boolean => firstFrameLine(clue).includes('(eval at ')
