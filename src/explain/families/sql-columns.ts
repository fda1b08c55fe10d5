// A statement that names a column that the table does not have, or that it cannot use in that place.

import type { Dump } from '../../report/types.ts'
import { shortPath } from '../../report/walk.ts'
import { createdColumns } from '../databases/schema.ts'
import { migrationCommand, migrationFiles } from '../migrations.ts'
import { nearest } from '../nearest.ts'
import { projectPackages } from '../packages.ts'
import { readProject } from '../project.ts'
import { advice, type ErrorContext, fixedRule, passedThrough, quote, rule } from '../rule.ts'
import { appCall } from '../values/inputs.ts'
import { capturedValue, ownNames } from '../values/lookup.ts'
import {
  driverField,
  FOLDS_CASE,
  PASTED_VALUE,
  statementOf,
  unquotedSpelling,
  withoutStrings,
  writtenStatement,
} from '../values/statement.ts'

const MISSING_COLUMN =
  /\bcolumn (?:"?[\w>-]+"?\.)?"?([\w@. -]{1,70}?)"? (?:of relation "\w+" )?does not exist|Unknown column '(?:[\w>-]+\.)?([^']{1,70})' in|no such column: "?(?:\w+\.)?(\w+)|has no column named (\w+)|The column `(?:\w+\.)?(\w+)[^`]{0,70}` does not exist/

export const sqlColumns = [
  rule(
    /column "(\w+)" referenced in foreign key constraint does not exist|Key column '(\w+)' doesn't exist in table/,
    (_, column) =>
      advice(
        `A key names ${quote(column)}, which its table does not have`,
        'Declaring a key does not create its column. Add the column first, and check the names on both sides.',
      ),
  ),
  fixedRule(
    { message: /distinctAlias\.\w+, /, from: 'typeorm' },
    '`orderBy` was given several columns in one string',
    'With `take` or `skip`, TypeORM reads that as one name. Add each further column with `addOrderBy`.',
  ),
  fixedRule(
    { message: /(?:column |Unknown column '|no such column: )distinctAlias\./, from: 'typeorm' },
    '`select` leaves out a column that TypeORM needs',
    'With a relation and `findOne`, `take` or `skip`, select the primary key too, and each column that you order by.',
  ),
  fixedRule(
    /Unknown column 'NaN'|\bcolumn "nan" does not/,
    'A value in the query is `NaN`',
    'It is written without quotes, so it is read as a column. Check the value that was converted to a number.',
  ),
  fixedRule(
    /(?:\bcolumn "|Unknown column '|no such column: )(?:\w+\.)?\w+\([\w*. ]*\)/,
    'An expression was quoted as the name of a column',
    "Mark it as SQL, with knex's `raw` or Sequelize's `fn` and `literal`.",
  ),
  rule(/(?:\bcolumn|Unknown column|no such column:) ["']?(?:\w+\.)?(?:\w+ )?(?:ASC|DESC)\b/, (context) =>
    advice(
      'The sort direction was read as a column',
      passedThrough(context, 'sequelize')
        ? "Each item of `order` is a pair of its own: `order: [['name', 'DESC']]`."
        : "Pass the column and the direction separately, as in `orderBy('name', 'desc')`.",
    ),
  ),
  fixedRule(
    /(?:Unknown column '|\bcolumn "|no such column: )undefined\b/,
    'The statement has the text `undefined` in it',
    'A value that it was built from is missing. Check that value, and pass it with a placeholder.',
  ),
  rule({ message: /(?:\bcolumn \w+\.|Unknown column '\w+\.)(\w+\.\w+)\b/, from: 'sequelize' }, (_, path) =>
    advice(
      `${quote(path)} was read as one column`,
      `For a column of an included model, write ${quote(`'$${path}$'`)}, or put the \`where\` in the include.`,
    ),
  ),
  rule({ message: /Unknown column '([\w>-]+)\.\w+' in/, from: 'sequelize' }, async (context, table) => {
    const [, inner = '', outer = ''] =
      /\bFROM \((SELECT .*\bLIMIT [\d, ]+)\)(.*)/s.exec(await statementOf(context)) ?? []
    const alias = `\`${table}\``
    return inner.includes(`${alias}.`) && !inner.includes(`AS ${alias}`) && outer.includes(`AS ${alias}`)
      ? advice(
          `${quote(table)} is used in a subquery, and joined outside it`,
          'With `limit` and `include`, Sequelize moves the join out of reach: set `subQuery: false`.',
        )
      : undefined
  }),
  rule(/Unknown column '(\w+)\.\w+' in|no such column: (\w+)\.\w+/, async (context, table) => {
    const statement = withoutStrings(await statementOf(context))
    return /^\s*select\b/i.test(statement) && !new RegExp(`\\b${table}\\b(?!["\`]?\\.)`).test(statement)
      ? advice(
          `The query uses ${quote(table)} but does not select from it`,
          'Join that table, or give a table that alias.',
        )
      : undefined
  }),
  fixedRule(
    /(?:\bcolumn "|Unknown column '|no such column: )[\w.]+, ?\w/,
    'A list of columns was quoted as one name',
    "Pass each by itself: `select('id', 'name')`.",
  ),
  fixedRule(
    /\bcolumn "0" of relation|Unknown column '0' in|has no column named 0/,
    'A string or an array was given as a row',
    'Its indexes became the columns. Each row must be an object, with a key for each column.',
  ),
  fixedRule(
    /\bcolumn "(\w+)" of relation "\1" does not exist/,
    "The table's name was read as a column",
    'After `SET`, write each column without its table. If the row is an object, pass it with no braces around it.',
  ),
  rule(
    /column "([\w.>-]+)" must appear in the GROUP BY|nonaggregated column '([\w.]+)'|'([\w.]+)' isn't in GROUP BY/,
    ungrouped,
  ),
  fixedRule(
    /cannot use column reference in DEFAULT expression/,
    'The default was read as the name of a column',
    'In SQL, text goes in single quotes.',
  ),
  fixedRule(
    /aggregate functions are not allowed in WHERE|Invalid use of group function/,
    'An aggregate is used before the rows are grouped',
    'Move a condition on it from `WHERE` to `HAVING`. To nest aggregates, use a subquery.',
  ),
  rule(MISSING_COLUMN, missingColumn),
]

async function missingColumn(context: ErrorContext, column: string) {
  const statement = await statementOf(context)
  const written = await writtenStatement(context)
  const isPasted =
    /[=(,]\s*"?\$\{\}/.test(written) && !new RegExp(`\\b${column.replace(/\W/g, '.')}\\b`, 'i').test(written)
  if (isPasted) return advice('A value was read as the name of a column', PASTED_VALUE)
  const compact = statement.replace(/\s+/g, '')
  const isValue =
    compact.includes(`="${column}"`) ||
    /values\(/i.test(compact.slice(0, compact.lastIndexOf(`"${column}"`) + 1))
  if (
    isValue &&
    !compact.includes(`"${column}".`) &&
    !/returning|conflict/i.test(statement) &&
    written.includes(`"${column}"`)
  )
    return advice(
      'Text in double quotes is read as the name of a column',
      'In SQL, text goes in single quotes.',
    )
  if (!/^\w+$/.test(column)) return undefined
  if (/\bfrom\s+user\b/i.test(statement) && context.message.includes('does not exist'))
    return advice(
      '`user` is a reserved word in Postgres',
      'Without quotes it means the current role. Write `"user"` for the table.',
    )

  const title = `The table has no column ${quote(column)}`
  if (
    !written &&
    new RegExp(` join (?:(?! where ).)* (?:on|and|or) \\S+ \\S+ ["\`]${column}["\`](?!\\.)`).test(
      statement,
    ) &&
    projectPackages(context).includes('knex')
  )
    return advice(
      title,
      "knex's `on` reads both sides as columns. If this one is a value, use `onVal` or `andOnVal`. If not, check its spelling.",
    )
  const hint = driverField(context, 'hint')
  const suggested = /column "(?:\w+\.)?(\w+)"/.exec(hint ?? '')?.[1]
  const spelling = context.message.includes('does not exist')
    ? unquotedSpelling(statement, column)
    : undefined
  const snakeCase = (spelling ?? column).replace(/(?<=[a-z])[A-Z]/g, '_$&').toLowerCase()
  const cased = suggested?.toLowerCase() === column ? suggested : suggested ? undefined : spelling
  const created = createdColumns(context, statement)
  const isSnake = snakeCase !== column && created.some(({ name }) => name === snakeCase)
  if (cased && suggested)
    return advice(`${quote(cased)} needs double quotes`, `${FOLDS_CASE} Write ${quote(`"${cased}"`)}.`)
  if (cased && !isSnake)
    return advice(
      title,
      `${FOLDS_CASE} If the column was created as ${quote(`"${cased}"`)}, write it so. If not, check its name in the table.`,
    )
  if (
    new RegExp(`\\bas\\s+["\`]?${column}\\b.*\\b(?:where|having)\\b.*\\b${column}\\b`, 'is').test(statement)
  )
    return advice(
      `${quote(column)} is an alias, which the condition cannot see`,
      'Repeat the expression there, or filter in an outer query.',
    )
  if (passedThrough(context, 'sequelize')) {
    if (/^(?:created|updated)(?:At|_at)$/.test(column))
      return advice(
        title,
        context.message.includes('->') && statement.includes('JOIN ( ')
          ? 'Sequelize adds `createdAt` and `updatedAt` to every model, also to the one that it makes for a `through` table. Set `timestamps: false` on the model or the association, or add the columns.'
          : 'Sequelize adds `createdAt` and `updatedAt` to every model. Set `timestamps: false`, or `underscored: true` if the table has `created_at`, or add the columns.',
      )
    if (/^deleted(?:At|_at)$/.test(column))
      return advice(title, 'A model with `paranoid: true` needs it. Add the column, or turn that option off.')
    if (column === 'id')
      return advice(
        title,
        'Sequelize adds `id` to a model that has no primary key. Mark the real one with `primaryKey: true`.',
      )
    if (
      /^[A-Z]\w*Id$/.test(column) ||
      (/[a-z]Id$/.test(column) && !readProject(context).sources.some(({ text }) => text.includes(column)))
    )
      return advice(
        title,
        'Sequelize makes such a name up for an association. If the column has another name, give that as `foreignKey`, on both sides. If the association is newer than the table, add the column.',
      )
  }
  if (suggested === snakeCase && passedThrough(context, 'sequelize', 'typeorm', 'drizzle-orm'))
    return advice(
      title,
      `It has ${quote(snakeCase)}. Give the model's property that name as its column, or turn on the ORM's snake case option.`,
    )
  // The server's own hint names the near column, and is shown already.
  if (hint) return undefined

  const migrations = migrationFiles(context)
  const mentioning = (name: string) => migrations.find(({ text }) => new RegExp(`\\b${name}\\b`).test(text))
  const command = migrationCommand(context)
  const adding = mentioning(column)
  if (adding)
    return advice(
      title,
      `${quote(shortPath(adding.file, context.report.root))} names it. If that is for this table and has not run here, run ${command ?? 'the migrations'}. If it was edited after it ran, add the column in a new migration.`,
    )
  const near = nearest(
    column,
    created.map(({ name }) => name),
  )
  if (near) return advice(title, `The project creates the table with ${quote(near)}. Check the spelling.`)
  const declared = created.find(({ name }) => name === column)
  if (declared)
    return advice(
      title,
      `${quote(shortPath(declared.file, context.report.root))} has such a column. If that is for this table, the table was made before it was added: \`CREATE TABLE IF NOT EXISTS\` changes nothing. Use \`ALTER TABLE\`.`,
    )
  if (snakeCase !== column && mentioning(snakeCase))
    return advice(title, `The migrations have ${quote(snakeCase)}.`)
  const stray =
    /^\s*(?:insert|update)\b/i.test(statement) &&
    !passedThrough(context, 'sequelize', 'typeorm', 'drizzle-orm') &&
    (await strayKey(context, column))
  if (stray) return advice(title, stray)
  const hasModels =
    !written &&
    projectPackages(context).some((name) => /^(?:sequelize|typeorm|drizzle-orm|@prisma\/client)$/.test(name))
  // A name that no file has was made up by a library, and says nothing about the table.
  const isAppsOwn = readProject(context).sources.some(({ text }) =>
    text.toLowerCase().includes(column.toLowerCase()),
  )
  if (!hasModels && !command && !isAppsOwn) return undefined
  if (!hasModels && !command)
    return new RegExp(`=\\s*\`?${column}\\b(?![.(])`, 'i').test(withoutStrings(statement))
      ? advice(title, 'If that is meant as text, put it in single quotes, or pass it with a placeholder.')
      : advice(
          title,
          "Compare its spelling with the table's definition. If it is new, add it with `ALTER TABLE`.",
        )
  return advice(
    title,
    `${hasModels ? 'Changing a model does not change a table that exists.' : 'No migration names it.'} Check the spelling, or add it in a migration${command ? ` and run ${command}` : ''}.`,
  )
}

/** A write that turns every key of an object into a column, where that object is not written out in the call. */
async function strayKey(context: ErrorContext, column: string) {
  const call = await appCall(context)
  const isWritten = (at: number) => !!call?.site.code.is(at, column)
  if (!call || call.site.code.where(isWritten, call.first, call.last).length > 0) return undefined
  const hasKey = (value: Dump | undefined) => !!value && ownNames(value).includes(column)
  const holder = call.inputs.find(({ expression }) => hasKey(capturedValue(call.site, expression)))
  return (
    holder &&
    `It is a key of ${quote(holder.expression.text)}, and every key is written as a column. Pass only the fields that the table has, or add the column.`
  )
}

async function ungrouped(context: ErrorContext, column: string) {
  const statement = withoutStrings(await statementOf(context))
  const name = column.slice(column.lastIndexOf('.') + 1)
  const [selected = '', order = ''] = statement.split(/\border by\b/i)
  const isOnlySorted = order.includes(name) && !selected.includes(name) && !/[\s.]\*/.test(selected)
  const title = `${quote(column)} can have several values in one group`
  if (isOnlySorted)
    return advice(
      title,
      'It is in `ORDER BY`. Remove that, as a count needs no order, or sort by a grouped column or an aggregate.',
    )
  return statement && !/\bgroup by\b/i.test(statement)
    ? advice(
        `${quote(column)} is selected beside an aggregate, with no \`GROUP BY\``,
        "For a total, select the aggregate alone: a reused knex query needs `clearSelect()`. For one result for each row, group by the table's primary key.",
      )
    : advice(
        title,
        "Group by it or its table's primary key too, or leave it out of the selected columns. An ORM selects every column unless you list them.",
      )
}
