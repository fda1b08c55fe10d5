// The SQL statement behind a database error.

import { textField } from '../../report/reflect.ts'
import type { Solution } from '../../report/types.ts'
import { allErrors } from '../../report/walk.ts'
import { failedCall, PASTE_MARK, stringsIn } from '../code/calls.ts'
import { appFrames, appSite, siteOf } from '../code/site.ts'
import { findInProject } from '../project.ts'
import { advice, type ErrorContext, errorField, quote } from '../rule.ts'
import { sqlIn } from './results.ts'

const MAX_LENGTH = 5000
const LOOKS_LIKE_SQL = /^\s*(?:select|insert|update|delete|create|alter|drop|with)\b/i

/** The statement as it was sent, or else as it is written in the app. Empty when it is not known. */
export async function statementOf(context: ErrorContext): Promise<string> {
  const { node, wrappers, report } = context
  const sent =
    [...allErrors(node), ...wrappers].find((error) => error.query)?.query?.statement ??
    errorField(context, 'sql') ??
    report.timeline.findLast((event) => event.type === 'query' && event.failed)?.message
  return (sent ?? ((await writtenStatement(context)) || (await taggedStatement(context)))).slice(
    0,
    MAX_LENGTH,
  )
}

/** The statement as the app's source has it, with `${}` where a value is pasted in. Empty when it is not known. */
export async function writtenStatement(context: ErrorContext): Promise<string> {
  for (const frame of appFrames(context).slice(0, 2)) {
    const site = await siteOf(context, frame)
    const call = site && failedCall(site)
    if (!site || !call) continue
    // A tagged template binds its values.
    if (site.code.at(call.callee.last + 1).kind === 'template') return ''
    const text = sqlIn(site.code, call)
    if (LOOKS_LIKE_SQL.test(text)) return text.slice(0, MAX_LENGTH)
  }
  return appFrames(context).length === 0 ? matchingStatement(context) : ''
}

/** The only query in the project that could have given the failed statement, if it has a value pasted in. */
async function matchingStatement(context: ErrorContext): Promise<string> {
  const compact = (text: string) => text.replace(/\s+/g, '')
  const sent = compact(context.node.query?.statement ?? '')
  const calls = sent
    ? await findInProject(
        context,
        /\.(?:query|execute)\(/,
        (code, at) => code.is(at, '(') && code.is(at - 1, 'query', 'execute'),
      )
    : []
  const [text = '', ...others] = calls
    .map(({ code, index }) => sqlIn(code, { first: index, last: code.after(index) - 1 }))
    .filter((written) => {
      const [start = '', ...rest] = compact(written).split(/\$\{\}|\?/)
      return (
        LOOKS_LIKE_SQL.test(written) && sent.startsWith(start) && rest.every((piece) => sent.includes(piece))
      )
    })
  return others.length === 0 && text.includes(PASTE_MARK) ? text.slice(0, MAX_LENGTH) : ''
}

/** The statement of a tagged template, with a numbered placeholder for each value. */
async function taggedStatement(context: ErrorContext): Promise<string> {
  const site = await appSite(context)
  const call = site && failedCall(site)
  const text = site && call ? stringsIn(site.code, call.callee.last + 1, call.last) : ''
  const pieces = LOOKS_LIKE_SQL.test(text) ? text.split(PASTE_MARK) : []
  return pieces.map((piece, index) => (index > 0 ? `$${index}${piece}` : piece)).join('')
}

/** The statement with its string literals emptied and its comments removed, so that their contents are not taken for SQL. */
export const withoutStrings = (statement: string): string =>
  statement.replace(/'(?:[^']|'')*'|-- .*/g, (text) => (text.startsWith("'") ? "''" : ''))

/** The columns that an `INSERT` lists, without quotes. */
export const insertedColumns = (statement: string): string[] | undefined =>
  /^\s*insert\s+into\s+[^\s(]+\s*\(([^)]*)\)/i
    .exec(statement)?.[1]
    ?.split(',')
    .map((column) => column.trim().replace(/["`]/g, ''))

export const PASTED_VALUE =
  'The statement is built by pasting a value into its text, which also allows SQL injection. Use a placeholder, and pass the value separately.'

/** A field of the driver's error, also when an ORM has wrapped that. */
export const driverField = (context: ErrorContext, key: string): string | undefined =>
  errorField(context, key) ?? textField(context.read('parent') ?? context.read('cause'), key)

/** Advice for a keyword that is stuck to the word before it, because two pieces of SQL were joined with no space. */
export function missingSpace(statement: string): Solution | undefined {
  const sent = withoutStrings(statement)
  // In lower case, a keyword may be the end of a name, unless the statement has it nowhere else.
  const keyword =
    /[a-z\d*](FROM|WHERE|SET|VALUES|AND|ORDER BY|GROUP BY|LIMIT|(?:INNER |LEFT )?JOIN|RETURNING)\s/.exec(
      sent,
    )?.[1] ??
    ['from', 'where', 'order by'].find(
      (word) => new RegExp(`[a-z\\d]${word}\\s`).test(sent) && !new RegExp(`\\b${word}\\b`, 'i').test(sent),
    )
  return keyword
    ? advice(
        `There is no space before ${quote(keyword)}`,
        'Two pieces of the statement were joined without one.',
      )
    : undefined
}

export const FOLDS_CASE = 'Postgres turns a name into lower case unless it is in double quotes.'

/** The way the statement spells a name with capitals and no quotes, when Postgres reported it in lower case. */
export function unquotedSpelling(statement: string, name: string): string | undefined {
  const words =
    withoutStrings(statement)
      .replace(/"[^"]*"/g, '')
      .match(/\w+/g) ?? []
  return words.find((word) => word !== name && word.toLowerCase() === name && /[a-z]/.test(word))
}

/** A syntax error that shows in the text where the server stopped, together with the statement. */
export type Mistake = [near: RegExp, statement: RegExp, title: string, fix: string]

export function findMistake(mistakes: Mistake[], near: string, sent: string): Solution | undefined {
  const found = mistakes.find(([stop, statement]) => stop.test(near) && statement.test(sent))
  return found && advice(found[2], found[3])
}
