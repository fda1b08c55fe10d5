// A statement that the database could not parse.
import { PASTE_MARK } from '../code/calls.ts'
import { nearest } from '../nearest.ts'
import { advice, type ErrorContext, fixedRule, passedThrough, quote, rule } from '../rule.ts'
import {
  findMistake,
  missingSpace,
  PASTED_VALUE,
  statementOf,
  withoutStrings,
  writtenStatement,
} from '../values/statement.ts'
import { MISTAKES } from '../values/statement-mistakes.ts'

const SYNTAX =
  /syntax error at or near "(.{0,200})"|syntax error at end of input()|error in your SQL syntax.{0,200}? near '(.{0,200})|near "(.{0,200})": syntax error|unterminated quoted string()|unrecognized token: ()|trailing junk after()|(?:^|: )incomplete input()/s
const RESERVED =
  /^(?:user|order|group|desc|from|to|table|column|check|default|end|limit|key|keys|index|references|rank|condition|read|range|interval|when|primary|values|like|long|groups|rows|match|release|usage|option|leave|change|character|transaction|offset|case|all|left|right|window)$/i
const KEYWORDS = ['select', 'from', 'where', 'insert', 'into', 'delete', 'returning', 'primary', 'references']
const CLAUSE = 'from|where|returning|order by|group by'
const TYPE = 'text|varchar|int|serial|bool|date|time|uuid|json|numeric|decimal|double|float'

const NEGATIVE_OFFSET = advice(
  'The offset or the limit is negative',
  'With `(page - 1) * size`, that happens for page 0 or a missing page. Raise the page to 1 first.',
)

export const sqlSyntax = [
  rule(
    {
      message:
        /syntax error|SQL syntax|does(?: not|n't) exist|Unknown column|no such (?:column|table)|trailing junk/,
      order: 'first',
    },
    async (context) => missingSpace(await statementOf(context)),
  ),
  rule(SYNTAX, syntaxError),
  rule(/(?:OFFSET|LIMIT) must not be negative/, () => NEGATIVE_OFFSET),
  rule(
    /Truncated incorrect (?:DOUBLE|DECIMAL|INTEGER) value|for type boolean|argument of AND must be/,
    async (context) =>
      /\bset\b(?:(?!\b(?:where|case|select|from)\b).)*\band\b/is.test(
        withoutStrings(await statementOf(context)),
      )
        ? advice('The assignments after `SET` are joined with `AND`', 'Separate them with commas.')
        : undefined,
  ),
  fixedRule(
    /Truncated incorrect (?:DOUBLE|DECIMAL|INTEGER) value/,
    'Text was used as a number',
    'Look for a text column that is compared with a number, or for values in the wrong order.',
  ),
  fixedRule(
    /operator does not exist: [\w ]{1,30} ===? /,
    'SQL compares with one `=`',
    'Write `=` in place of `==`.',
  ),
]

const isUnbalanced = (sql: string): boolean => sql.split('(').length !== sql.split(')').length

async function syntaxError(context: ErrorContext, near: string) {
  const sent = withoutStrings(await statementOf(context))
  const written = await writtenStatement(context)
  const isMysql = context.message.includes('your SQL syntax')
  const word = /^\(?(\w+)/.exec(near)?.[1] ?? ''
  const [, absent] =
    /(?:[=(,]|\b(?:limit|offset|from|by))\s*(undefined|NaN|\[object Object\])/i.exec(sent) ?? []
  if (absent)
    return advice(
      `The statement has the text ${quote(absent)} in it`,
      `A value that it was built from is ${absent.startsWith('[') ? 'a whole object' : 'missing'}. Check that value, and pass it with a placeholder.`,
    )
  if (/\b(?:limit|offset) (?:\d+, ?)?-\d/i.test(sent)) return NEGATIVE_OFFSET
  const mistake = findMistake(MISTAKES, near, sent)
  if (mistake) return mistake
  if (isMysql && near.startsWith("'[object Object]'"))
    return advice(
      'An object was given where the statement needs plain values',
      'For `VALUES ?`, each row is an array: `query(sql, [[[a, b]]])`. One object fits `INSERT INTO table SET ?`.',
    )
  if (
    near.startsWith("'") &&
    /\b(?:from|into|update|table|exists)\s+''|\bset\s+''\s*=|\binto\s+\S+\s*\(\s*''/i.test(sent)
  )
    return advice(
      'A name is in single quotes, which make it text',
      isMysql
        ? 'Use backticks or no quotes. A `?` is always sent as text: use `??` for a table or a column.'
        : 'Use double quotes or no quotes.',
    )
  const [, dangling] =
    /\b(where|and|or|on|set|values|by|limit|offset)\s*(?:;?\s*$|\b(?:where|order by|limit|returning)\b)/i.exec(
      sent,
    ) ?? []
  if (dangling === 'set' && passedThrough(context, 'drizzle-orm'))
    return advice('No key given to `set` is a column', "Its keys must be the schema's property names.")
  if (dangling)
    return advice(
      `Nothing follows ${quote(dangling)}`,
      'The part that was built for that place is empty. Leave the clause out in that case.',
    )
  if (isUnbalanced(sent) && (!written.includes(PASTE_MARK) || isUnbalanced(withoutStrings(written))))
    return advice(
      "The statement's brackets do not match",
      `It has ${sent.split('(').length - 1} opening and ${sent.split(')').length - 1} closing.`,
    )
  if (/\bin\s*\(\s*\)/i.test(sent))
    return advice(
      'The list for `IN` is empty',
      'SQL does not allow that. Skip the query when there are no items.',
    )
  if (
    new RegExp(`,\\s*(?:\\)|(?:${CLAUSE})\\s+(?![,=)]|from\\b))`, 'i').test(sent) &&
    new RegExp(`^(?:\\)|${CLAUSE}|order|group)`, 'i').test(near)
  )
    return advice(
      'The statement has a comma too many',
      `Remove the one before ${quote(word || ')')}.${/,\s*\$\{\}/.test(written) ? ' If a value is pasted in there, it is empty.' : ''}`,
    )
  const asName = new RegExp(
    `(?:\\b(?:from|into|update|join|table|exists)\\s+${word}\\b|[(,]\\s*${word}\\s*(?:[,)=]|from\\b|${TYPE})|\\b(?:select|set|where|and|or|by)\\s+${word}\\s*(?:[,=<>]|(?:asc|desc|from|like|is|in)\\b))`,
    'i',
  )
  if (RESERVED.test(word) && asName.test(sent))
    return advice(
      `${quote(word)} is a reserved word in SQL`,
      isMysql
        ? 'To use it as a name, put it between backticks.'
        : `To use it as a name, put it in double quotes: ${quote(`"${word}"`)}.`,
    )
  const lacksComma = new RegExp(
    `^\\s*(?:create table\\b.*[\\w)]\\s+${word}\\s+(?:${TYPE})|update\\b.*\\bset\\b[^=]+=(?:(?!where).)*[\\w'?)]\\s+${word}\\s*=)`,
    'is',
  )
  if (word && !RESERVED.test(word) && lacksComma.test(sent))
    return advice(`A comma is missing before ${quote(word)}`, 'Columns in a list need commas between them.')
  const placeholder = /^(?:\$\d+|\?)$/.test(near) && misplacedPlaceholder(context, near, sent, written)
  if (placeholder) return placeholder
  const keyword =
    word.length > 3 && !KEYWORDS.includes(word.toLowerCase())
      ? nearest(word.toLowerCase(), KEYWORDS)
      : undefined
  if (keyword && written.includes(word))
    return advice(
      `${quote(word)} is not a keyword`,
      `There is ${quote(keyword.toUpperCase())}. Check the spelling.`,
    )
  // Where the server stopped at the app's own text, a pasted value is not shown to be at fault.
  const stop = near.replace(/' at line \d+.*/s, '')
  const isInSource =
    near.startsWith('$') ||
    (word ? new RegExp(`\\b${word}\\b`).test(written) : /^[^'"]/.test(stop) && written.includes(stop))
  if (!isInSource && /(?:[=(,<>]|like)\s*['"]?%?\$\{\}/i.test(written))
    return advice('A value broke the statement', PASTED_VALUE)
  return /[a-z]''[a-z]|''[a-z]+[^']*'[^']*$/i.test(sent) && sent.includes(`'${word}`)
    ? advice(
        'An apostrophe ends the text too early',
        'Pass the value with a placeholder, or write the apostrophe twice.',
      )
    : undefined
}

function misplacedPlaceholder(context: ErrorContext, near: string, sent: string, written: string) {
  const before = /(\w+)\s+$/
    .exec(sent.slice(0, Math.max(sent.indexOf(near), 0)).slice(-40))?.[1]
    ?.toLowerCase()
  if (/^\d+$/.test(before ?? ''))
    return advice(
      `A comma is missing before ${quote(near)}`,
      'Placeholders in a list need commas between them.',
    )
  if (before === 'in' && !written && sent.includes(`" in ${near}`))
    return advice(
      'The query builder was given a single value for `IN`',
      'Pass an array. Split a list that came as text first.',
    )
  if (/[\w")]\s+\?[&|]?\s*(?:'|array\b)/i.test(written))
    return advice(
      'knex took the JSON operator `?` for a placeholder',
      'Write `\\\\?` for a question mark that is not one.',
    )
  if (before === 'in')
    return advice(
      '`IN` cannot take an array',
      near === '?' ? 'Write one `?` for each item, in brackets.' : `Write ${quote(`= ANY(${near})`)}.`,
    )
  if (before === 'values')
    return advice(
      '`VALUES` needs brackets around each row',
      'One placeholder holds one value, and not a list: `VALUES ($1, $2), ($3, $4)`.',
    )
  if (before && /^(?:interval|timestamp(?:tz)?|date|time)$/.test(before))
    return advice(
      `${quote(before.toUpperCase())} cannot take a placeholder`,
      `Write ${quote(`${near}::${before}`)}.`,
    )
  if (
    /^(?:from|into|update|set|table|join|exists|database|schema|user|password|to|default)$/.test(
      before ?? '',
    ) ||
    /order by [\w."]+ \$\d/i.test(sent) ||
    new RegExp(`\\b(?:from|into|update) [\\w."]+ \\${near}`, 'i').test(sent)
  )
    return advice('A placeholder can stand only for a value', nameAsValue(context))
  return undefined
}

function nameAsValue(context: ErrorContext): string {
  if (passedThrough(context, 'drizzle-orm'))
    return 'Drizzle binds a string as a value. Pass the table or column from your schema, or use `sql.identifier` or `sql.raw`.'
  return context.node.name === 'PostgresError'
    ? 'postgres.js binds each interpolation as a value. Use `sql(name)` for a name, `sql(object)` for a row, and a nested `sql` template for a clause.'
    : 'A table, a column or a keyword must be in the text. Pick it from a fixed list, or quote it as an identifier.'
}
