import { callSite, onLine } from './code/site.ts'
import type { ErrorContext } from './rule.ts'

const MAX_FILES = 5

/**
 * Whether the path `wrong` can be a typo for `right`. The differing part must be written in one of `files`, or
 * differ only in letter case. A name that came from data is not a typo, however similar it looks.
 */
export async function isMisspelt(
  { sources }: ErrorContext,
  wrong: string,
  right: string,
  files: string[],
): Promise<boolean> {
  const kept = right.toLowerCase().split(/[\\/]/)
  const differing = wrong.split(/[\\/]/).filter((segment, index) => segment.toLowerCase() !== kept[index])
  const texts = await Promise.all([...new Set(files)].slice(0, MAX_FILES).map((file) => sources.text(file)))
  return (
    right.toLowerCase().startsWith(wrong.toLowerCase()) ||
    differing.every((segment) => texts.some((text) => text?.includes(segment)))
  )
}

export const LOST_BACKSLASHES =
  'A single backslash in a string starts an escape, and is lost. Write `/`, which works everywhere.'

/** Whether the failing line has a path such as `'config\db.json'`, with single backslashes between its parts. */
export async function losesBackslashes(context: ErrorContext): Promise<boolean> {
  const site = await callSite(context)
  const isPath = (at: number) => /^['"][\w./:-]*(?:\\[\w.-]{2,})+['"]$/.test(site?.code.at(at).text ?? '')
  return !!site && onLine(site, isPath).length > 0
}
