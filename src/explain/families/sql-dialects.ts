// SQL that is right for one database or client, sent to another.
import { projectPackages } from '../packages.ts'
import { advice, type ErrorContext, fixedRule, passedThrough, quote, rule } from '../rule.ts'
import { findMistake, type Mistake, statementOf, withoutStrings } from '../values/statement.ts'

interface Dialect {
  name: string
  mistakes: Mistake[]
  /** Syntax that it never accepts, wherever the server stopped. The match is quoted, so it holds no value. */
  lacks: [syntax: RegExp, fix: string][]
}

/** What Postgres calls the functions of MySQL, SQLite and SQL Server. */
const POSTGRES_FUNCTIONS = new Map([
  ['ifnull', 'coalesce(a, b)'],
  ['isnull', 'coalesce(a, b)'],
  ['if', 'CASE WHEN … END'],
  ['date_format', 'to_char(value, format)'],
  ['strftime', 'to_char(value, format)'],
  ['group_concat', "string_agg(value, ',')"],
  ['rand', 'random()'],
  ['curdate', 'current_date'],
  ['getdate', 'now()'],
  ['year', 'extract(year from value)'],
  ['month', 'extract(month from value)'],
  ['datediff', 'a - b'],
  ['uuid', 'gen_random_uuid()'],
  ['last_insert_id', 'RETURNING id'],
])

const POSTGRES: Dialect = {
  name: 'Postgres',
  mistakes: [
    [
      /^/,
      /[=(,]\s*\?|\b(?:like|limit|offset) \?/i,
      'Postgres does not use `?` as a placeholder',
      'Number them: `$1`, `$2` and so on.',
    ],
    [/^/, /`/, 'Postgres does not quote names with backticks', 'Use double quotes.'],
    [
      /^not$/i,
      /create (?:database|type|role|user) if not exists/i,
      'Postgres has no `IF NOT EXISTS` for this statement',
      'Look it up first, or catch the error that says it exists.',
    ],
    [
      /^\$\d|^set$/i,
      /insert into \S+ set /i,
      '`INSERT … SET` is for MySQL',
      'List the columns, and then `VALUES`.',
    ],
    [
      /^\($/,
      /\b(?:big|small)?int(?:eger)?\s*\(\d+\)/i,
      'An integer type takes no width in Postgres',
      'Leave out the number in brackets.',
    ],
  ],
  lacks: [
    [/\bauto_?increment\b/i, 'Use `GENERATED ALWAYS AS IDENTITY`, or the type `serial`.'],
    [
      /\b(?:on duplicate key|insert ignore|insert or ignore)\b/i,
      'Use `ON CONFLICT (column) DO UPDATE` or `DO NOTHING`.',
    ],
    [/(?<=int |integer )unsigned\b/i, 'Leave it out.'],
    [/\bon update current_timestamp\b/i, 'Set the column in each `UPDATE`, or in a trigger.'],
    [/(?<=^alter table \S+ )modify\b/i, 'Write `ALTER COLUMN name TYPE …`.'],
  ],
}

const MYSQL: Dialect = {
  name: 'MySQL',
  mistakes: [
    [
      /^\?/,
      /\b(?:set|values)\s+\?/i,
      'A `?` was left without a value',
      '`execute` cannot fill in `SET ?` or `VALUES ?`. Use `query`, and pass the value as its second argument.',
    ],
    [
      /^\?/,
      /\b(?:from|into|update|table|join|database|exists)\s+\?|\?\?/i,
      'A placeholder for a name was not filled in',
      '`execute` fills in only values. Use `query`, with `??` for each name, and pass the names in its array too.',
    ],
    [
      /^\?/,
      /\bin\s+\?/i,
      'The list for `IN` was not filled in',
      'Write `IN (?)`, and use `query(sql, [list])`: `execute` cannot spread an array.',
    ],
    [
      /^\?/,
      /^/,
      'A `?` was left without a value',
      'Pass one array with a value for each `?`, straight after the statement.',
    ],
    [
      /^/,
      /\b(?:limit|offset) (?:\d+, ?)?''/i,
      'The value for `LIMIT` is a string',
      'A query parameter is always text. Convert it with `Number` first.',
    ],
    [
      /^null\b/i,
      /\b(?:set|values) null\b(?! on)/i,
      'The value for `SET ?` or `VALUES ?` is undefined',
      'Check where it should get its value. If it is `req.body`, the body was not parsed.',
    ],
    [
      /^\[\]|^jsonb\b/i,
      /^/,
      'That column type belongs to Postgres',
      'Use `JSON`, or a table of its own for a list.',
    ],
    [/^returning\b/i, /^/, 'MySQL has no `RETURNING`', "Read the result's `insertId`, and select the row."],
    [
      /^"/,
      /\b(?:from|into|update|table) "/i,
      'MySQL does not quote names with double quotes',
      'Use backticks, or no quotes.',
    ],
    [
      /^(?:'(?!\[object )|\d)/,
      /\bvalues\s+(?:''|\d)/i,
      'The values have no brackets around them',
      'For `VALUES ?`, pass the array of rows inside another array: `query(sql, [rows])`.',
    ],
    [
      /^/,
      /\bvarchar\s*(?:[,)]|not\b|null\b|unique\b)/i,
      '`VARCHAR` needs a length in MySQL',
      'Write `VARCHAR(255)`, or use `TEXT`.',
    ],
    [
      /^/,
      /^(?!.*(?:create (?:procedure|function|trigger)|;\s*(?:where|order|limit|values)\b)).*;\s*\w/is,
      'The query holds several statements',
      'Send each by itself, or connect with `multipleStatements: true`.',
    ],
  ],
  lacks: [
    [/\bilike\b/i, 'Use `LIKE`, which ignores letter case under the usual collations.'],
    [/\bon conflict\b/i, 'Use `ON DUPLICATE KEY UPDATE`.'],
    [/\bautoincrement\b/i, 'Write `AUTO_INCREMENT`.'],
  ],
}

const SQLITE: Dialect = {
  name: 'SQLite',
  mistakes: [
    [
      /^/,
      /^\s*alter table \S+ (?:alter|modify|change)\b/i,
      'SQLite cannot change the type of a column',
      'Create a new table, copy the rows into it, drop the old one and rename the new.',
    ],
  ],
  lacks: [
    [/\bauto_increment\b/i, 'An `INTEGER PRIMARY KEY` numbers its rows by itself.'],
    [/\bilike\b/i, 'Use `LIKE`, which ignores the case of ASCII letters.'],
    [/^truncate\b/i, 'Use `DELETE FROM`.'],
  ],
}

export const sqlDialects = [
  rule(/syntax error at (?:or near "(.{0,200})"|end of input())/s, (context, near) =>
    foreignSyntax(context, POSTGRES, near),
  ),
  rule(/error in your SQL syntax.{0,200}? near '(.{0,200})/s, (context, near) =>
    foreignSyntax(context, MYSQL, near),
  ),
  rule(/near "(.{0,200})": syntax error/s, (context, near) => foreignSyntax(context, SQLITE, near)),
  rule(/\bfunction (\w+)\([^)]{0,200}\) does not exist/, (_, name) => {
    const own = POSTGRES_FUNCTIONS.get(name)
    return own ? advice(`Postgres has no ${quote(name)}`, `Use ${quote(own)}.`) : undefined
  }),
  fixedRule(
    /function round\(double precision, integer\) does not exist/,
    'Postgres rounds to a number of places only for `numeric`',
    'Cast the value: `round(value::numeric, 2)`.',
  ),
  fixedRule(
    { message: /Unknown column '\$\d+'/, order: 'first' },
    'MySQL does not use `$1` as a placeholder',
    'Write `?` for each value.',
  ),
  fixedRule(
    /BLOB\/TEXT column '\w+' used in key specification/,
    'MySQL cannot index the whole of a `TEXT` column',
    'Make it `VARCHAR(255)`, or remove its unique or primary key.',
  ),
  fixedRule(
    /Specified key was too long/,
    'The indexed columns are too wide',
    'In `utf8mb4` a character counts as four bytes. Shorten them, for instance to `VARCHAR(191)`.',
  ),
  rule(/no such function: (now|curdate|year|date_format)\b/i, (_, name) =>
    advice(`SQLite has no ${quote(name)}`, 'It has `CURRENT_TIMESTAMP`, `date` and `strftime`.'),
  ),
]

async function foreignSyntax(context: ErrorContext, dialect: Dialect, near: string) {
  const sent = withoutStrings(await statementOf(context)).trim()
  const [, name] = /(?<![:\w]):([a-z_]\w*)/i.exec(sent) ?? []
  if (name && near.startsWith(':')) return unfilledName(context, name, dialect)
  if (passedThrough(context, 'sequelize') && /[=(,]\s*\?/.test(sent))
    return advice(
      'A `?` was left without a value',
      'Sequelize takes the values in its options: `{ replacements: [value] }`.',
    )
  const unquoted = sent.replace(/"[^"]*"|`[^`]*`/g, '')
  for (const [syntax, fix] of dialect.lacks) {
    const [found] = syntax.exec(unquoted) ?? []
    if (found) return advice(`${dialect.name} has no ${quote(found.toUpperCase())}`, fix)
  }
  return findMistake(dialect.mistakes, near, sent)
}

function unfilledName(context: ErrorContext, name: string, dialect: Dialect) {
  const title = `${quote(`:${name}`)} was left without a value`
  if (passedThrough(context, 'sequelize'))
    return advice(title, `Pass it in the options: ${quote(`{ replacements: { ${name} } }`)}.`)
  const builder = projectPackages(context).find((each) => /^(?:typeorm|knex)$/.test(each))
  if (builder)
    return advice(
      title,
      `The object with the parameters needs the key ${quote(name)}.${builder === 'typeorm' ? " TypeORM's `query` takes only the driver's own placeholders." : ''}`,
    )
  return dialect === MYSQL
    ? advice(
        title,
        'Pass `namedPlaceholders: true`, or your `queryFormat`, in the options that the pool or connection is created with. If that is there, pass the values as an object.',
      )
    : advice('Postgres has no named placeholders', 'Number them `$1`, `$2` and so on, and pass an array.')
}
