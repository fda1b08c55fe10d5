// A statement whose placeholders do not match its values.
import { appSite, callAt, placeOf } from '../code/site.ts'
import { CALLBACK_API } from '../databases/results.ts'
import { findInProject } from '../project.ts'
import { advice, type ErrorContext, fixedRule, passedThrough, quote, rule } from '../rule.ts'
import { appArgument } from '../values/inputs.ts'
import { missingAwait } from '../values/promises.ts'
import { insertedColumns, statementOf, withoutStrings, writtenStatement } from '../values/statement.ts'

export const sqlPlaceholders = [
  rule({ message: /syntax error|SQL syntax|null or undefined query/, order: 'first' }, indexedStatement),
  rule(
    /INSERT has more (expressions|target columns) than|Column count doesn't match value count()|\d+ values for \d+ columns()|columns but \d+ values were supplied()/,
    valueCount,
  ),
  rule(/bind message supplies (\d+) parameters, but prepared statement "[^"]*" requires (\d+)/, wrongCount),
  rule(/^Too many bind parameters: expected at most (\d+), received (\d+)/, (context, wanted, given) =>
    wrongCount(context, given, wanted),
  ),
  fixedRule(
    /bind message has \d+ parameter formats but 0 parameters|too many placeholders|too many SQL variables|Max number of parameters/,
    'The statement has more values than the database allows',
    'Postgres and MySQL take 65,535 at most. Send the rows in batches.',
  ),
  rule(/there is no parameter \$[1-9]/, (context) =>
    advice(
      'The statement has placeholders but got no values',
      passedThrough(context, 'sequelize')
        ? 'Sequelize fills `$1` from the `bind` option, and `?` from `replacements`.'
        : 'Pass them as an array, in the second argument. In a query object, the key is `values`. Statements such as `CREATE` and `ALTER` take none.',
    ),
  ),
  rule(/^A query must have either text or a name/, async (context) => {
    const text = await appArgument(context, 0)
    return (
      (text && (await missingAwait(text.site, text.expression))) ??
      advice(
        '`query` was not given SQL text',
        "Pass a string, or `{ text, values }`. For a file, read it with the encoding `'utf8'`.",
      )
    )
  }),
  rule(/Query values must be an array|^Bind parameters must be array/, async (context) =>
    /\b(?:set|values)\s+\?/i.test(await writtenStatement(context))
      ? advice('`execute` cannot fill in `SET ?` or `VALUES ?`', 'Use `query` for those.')
      : advice(
          'The values are not in an array',
          'Pass one array, in the order of the placeholders, even for one value: `query(text, [value])`.',
        ),
  ),
  rule(/^(?:cb|callback|[\w.]+\.(?:callback|onResult|_connectionCallback)) is not a function/, notACallback),
  rule(/inconsistent types deduced for parameter (\$\d+)/, (_, placeholder) =>
    advice(
      `${quote(placeholder)} is used in places that need different types`,
      'If it is meant to be one value, cast it in both. If not, give each place a number of its own.',
    ),
  ),
  fixedRule(
    /^NOT_TAGGED_CALL/,
    '`sql(…)` with brackets does not run a query',
    'Put the template straight after `sql`, with no brackets. For a string that you built, use `sql.unsafe(text, values)`.',
  ),
  rule(/could not determine data type of parameter (\$\d+)/, async (context, placeholder) =>
    new RegExp(`\\${placeholder}\\b`).test(withoutStrings((await statementOf(context)) || placeholder))
      ? advice(
          `Nothing shows the type of ${quote(placeholder)}`,
          `Cast it, as in ${quote(`${placeholder}::text`)}.`,
        )
      : advice(
          `The statement does not use ${quote(placeholder)}`,
          'Number the placeholders without gaps, and keep them out of quotes. For `LIKE`, put the `%` signs in the value.',
        ),
  ),
  fixedRule(
    /cannot insert multiple commands into a prepared statement/,
    'A query with values can hold only one statement',
    'Send each by itself, in a transaction if they belong together.',
  ),
  fixedRule(
    /not supported in the prepared statement protocol/,
    '`execute` prepares its statement, and MySQL cannot prepare this one',
    'Send it with `query`. For a transaction, use `beginTransaction()`, `commit()` and `rollback()`.',
  ),
  rule(/Incorrect arguments to mysqld_stmt_execute/, async (context) => {
    const site = await appSite(context)
    const opener = (site && callAt(site)) ?? -1
    const [first = -1, ...values] = site?.code.is(opener - 1, 'execute') ? site.code.items(opener) : []
    return values.length === 0 && /^(?:string|template)$/.test(site?.code.at(first).kind ?? '')
      ? advice(
          'The statement has placeholders but got no values',
          'Pass them as an array, inside the brackets of `execute`.',
        )
      : advice(
          '`execute` was given values that do not fit the statement',
          'Check that there is one value for each `?`. MySQL 8 also refuses a JavaScript number for `LIMIT ?` and `OFFSET ?`: pass a string, or use `query`.',
        )
  }),
]

async function valueCount(context: ErrorContext) {
  const statement = await statementOf(context)
  const columns = insertedColumns(statement)?.length
  if (!columns)
    return /^\s*insert\s+into\s+\S+\s+values/i.test(statement)
      ? advice(
          'The insert does not list its columns',
          'It then needs a value for every one, the id too. List the columns after the name of the table.',
        )
      : undefined
  const values = /\bvalues\s*\(([^()]*)\)/i.exec(withoutStrings(statement))?.[1]?.split(',').length
  return values && values !== columns
    ? advice(
        `The insert's columns (${columns}) and values (${values}) do not match in number`,
        `Give one value for each column.${values > columns && context.message.includes('Column count') ? ' An array or an object that fills a `?` becomes several: pass it through `JSON.stringify`.' : ''}`,
      )
    : undefined
}

async function wrongCount(context: ErrorContext, given: string, wanted: string) {
  const statement = await statementOf(context)
  if (statement.match(/'(?:[^']|'')*'/g)?.some((text) => /\$\d|^'%?\?%?'$/.test(text)))
    return advice(
      'A placeholder is inside quotes',
      /\binterval\s+'\$/i.test(statement)
        ? "There it is plain text. Multiply it by one of its unit, as in `$n * interval '1 second'`."
        : 'There it is plain text. Remove the quotes. For `LIKE`, put the `%` signs in the value.',
    )
  if (wanted === '0' && /^\s*(?:create|alter|do)\b.*\$\d/is.test(statement))
    return advice(
      'This kind of statement takes no placeholders',
      'Put the value in its text, through `escapeLiteral`.',
    )
  return advice(
    `The placeholders (${wanted}) and the values (${given}) do not match in number`,
    'Pass one flat array, with one item for each placeholder.',
  )
}

/** With no comma before the values, as in `query('…' [id])`, the brackets pick one character of the statement. */
async function indexedStatement(context: ErrorContext) {
  if ((context.node.query?.statement.length ?? 0) > 1) return undefined
  const [site] = await findInProject(
    context,
    /\.(?:query|execute)\(/,
    (code, at) =>
      code.is(at, 'query', 'execute') &&
      code.is(at + 1, '(') &&
      /^(?:string|template)$/.test(code.at(at + 2).kind) &&
      code.is(code.after(at + 2), '['),
  )
  return (
    site &&
    advice(
      `A comma is missing between the statement and its values at ${placeOf(site)}`,
      'Without it, the brackets pick one character of the text.',
    )
  )
}

function notACallback({ node, message }: ErrorContext) {
  const [{ package: owner, file = '' } = {}] = node.frames
  if (!/^(?:pg|pg-pool|mysql2?(?:-\d)?)$/.test(owner?.name ?? '')) return undefined
  if (/_connectionCallback|pendingItem/.test(message))
    return advice(
      '`connect` takes no settings',
      'It took its argument for a callback. Give the settings to `new Client(…)` or `new Pool(…)`.',
    )
  return owner?.name.startsWith('mysql') && /pool\.js$/i.test(file)
    ? advice('`getConnection` was given no callback', CALLBACK_API)
    : advice(
        'The third argument of `query` is taken as its callback',
        'Pass all the values in one array, as the second: `query(text, [a, b])`.',
      )
}
