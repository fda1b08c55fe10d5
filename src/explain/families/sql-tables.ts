// A statement that names a table that the database does not have, or that the query does not select from.
import { shortPath } from '../../report/walk.ts'
import { chainStartingAt } from '../code/expressions.ts'
import { codeOf } from '../code/site.ts'
import { similarTable } from '../databases/schema.ts'
import { createdTables, isMigration, migrationCommand } from '../migrations.ts'
import { projectPackages } from '../packages.ts'
import { readProject } from '../project.ts'
import { advice, type ErrorContext, fixedRule, passedThrough, quote, rule } from '../rule.ts'
import { FOLDS_CASE, statementOf, unquotedSpelling, writtenStatement } from '../values/statement.ts'

const MISSING_TABLE =
  /(?<!of )\brelation "(?:\w+\.)?(\w+)" does not exist|Table '(?:[\w-]+\.)?(\w+)' doesn't exist|no such table: (?:\w+\.)?(\w+)|The table `(?:\w+\.)?(\w+)` does not exist/

export const sqlTables = [
  rule(MISSING_TABLE, missingTable),
  rule(
    /column reference "(\w+)" is ambiguous|Column '(\w+)' in [\w ]{1,20} is ambiguous|ambiguous column name: (\w+)/,
    ambiguousColumn,
  ),
  rule(/(?:missing|invalid reference to) FROM-clause entry for table "([\w>-]+)"/, async (context, table) => {
    const statement = await statementOf(context)
    const written = unquotedSpelling(statement, table)
    if (written)
      return advice(`${quote(written)} needs double quotes`, `${FOLDS_CASE} Write ${quote(`"${written}"`)}.`)
    if (context.message.includes('invalid reference'))
      return advice(
        `${quote(table)} cannot be used under that name there`,
        'Once a table has an alias, use only that. A join sees only the tables before it.',
      )
    const subquery =
      passedThrough(context, 'sequelize') && /\bFROM \(SELECT\b/.test(statement)
        ? ' With `limit` and `include`, Sequelize moves the join out of reach: set `subQuery: false`.'
        : ''
    return advice(
      `The query uses ${quote(table)} but does not select from it`,
      `Join that table, or use its alias if it has one.${subquery}`,
    )
  }),
  fixedRule(
    /Not unique table\/alias|table name "[\w>-]+" specified more than once/,
    'The query uses one name for two tables',
    'Remove the repeated join, or give each an alias of its own. A query builder that is kept and used again still has its earlier joins.',
  ),
  rule(/relation "(\w+) (\w+)" does not exist|Table '[\w-]+\.(\w+) (\w+)' doesn't exist/, (_, table, alias) =>
    advice('The alias was read as a part of the name', `Write ${quote(`${table} as ${alias}`)}.`),
  ),
]

async function ambiguousColumn(context: ErrorContext, column: string) {
  const [, table, update] =
    /^\s*insert\s+into\s+([\w".]+).*\bdo update\b(.*)/is.exec(await statementOf(context)) ?? []
  if (!table || !update || /\bfrom\b/i.test(update))
    return advice(
      `More than one table in the query has ${quote(column)}`,
      'Put the table that you mean, or its alias, and a dot in front of it.',
    )
  const title = `In an upsert, ${quote(column)} could be the stored row's or the new one's`
  const fix = `${quote(`${table}.${column}`)} or ${quote(`excluded.${column}`)}`
  const isLeftOver =
    /\bwhere\b/.test(update) && (passedThrough(context, 'knex') || projectPackages(context).includes('knex'))
  return advice(
    title,
    isLeftOver
      ? `If you gave this query no \`where\`, it is left over in a builder that was kept and used again: start each query from \`knex(table)\`. Otherwise write ${fix}.`
      : `Write ${fix}.`,
  )
}

/** Whether a file builds a table with knex in a statement of its own, which nothing runs. */
async function dropsBuilder(context: ErrorContext, file: string, table: string): Promise<boolean> {
  const code = await codeOf(context, file)
  const isDropped = (at: number) => {
    const chain = code?.is(at, 'knex') && code.is(at + 2, 'schema') ? chainStartingAt(code, at) : undefined
    if (!code || !chain || /\.(?:then|catch|finally)\(/.test(chain.text)) return false
    const startsStatement = code.is(at - 1, '{', ';', '}') || code.endsValue(at - 1)
    return (
      startsStatement &&
      code.where(
        (inner) => code.is(inner - 2, 'createTable') && code.literal(inner) === table,
        at,
        chain.last,
      ).length > 0
    )
  }
  return !!code?.where(isDropped).length
}

async function missingTable(context: ErrorContext, table: string) {
  const { root } = context.report
  const title = `The database has no table ${quote(table)}`
  const statement = await statementOf(context)
  const written = context.message.includes('relation "') ? unquotedSpelling(statement, table) : undefined
  const tables = createdTables(context)
  const created = tables.find(
    ({ name, isQuoted }) =>
      (isQuoted ? name : name.toLowerCase()) === table ||
      (name === table && !context.message.includes('relation "')),
  )
  const [, own] = /^\s*(?:create|alter) table "(?!public")(\w+)"\./i.exec(statement) ?? []
  if (own && statement.includes(`references "${table}"`))
    return advice(
      title,
      `The reference names no schema, so it is not looked for in ${quote(own)}. If it is there, write ${quote(`${own}.${table}`)}.`,
    )
  const command = migrationCommand(context)
  if (
    new RegExp(`^\\s*(?:create|alter)\\b.*\\breferences\\s+["\`]?${table}\\b`, 'is').test(statement) &&
    created
  )
    return advice(
      title,
      `This statement refers to it, so it must be created first. ${quote(shortPath(created.file, root))} creates it: change the order.`,
    )
  const qualified = new RegExp(
    `create\\s+table\\s+(?:if not exists\\s+)?"?(?!public\\b)(\\w+)"?\\."?${table}\\b`,
    'i',
  )
  const [schema] = readProject(context).sources.flatMap(({ text }) => qualified.exec(text)?.[1] ?? [])
  if (schema && !statement.includes(schema))
    return advice(
      title,
      `The project creates it in the schema ${quote(schema)}. Write ${quote(`${schema}.${table}`)}, or set \`search_path\`.`,
    )
  if (created) {
    const place = quote(shortPath(created.file, root))
    if (await dropsBuilder(context, created.file, table))
      return advice(
        title,
        `${place} neither returns nor awaits its \`knex.schema\` call, so that is never sent. Return it, and run the migration again.`,
      )
    return isMigration(context, created.file)
      ? advice(
          title,
          /^\s*(?:alter|create)\b/i.test(statement)
            ? `${place} creates it. Migrations run in the order of their names, so check that it comes before this one, and awaits its work.`
            : `${place} creates it. If that migration has not run on this database, run ${command ?? 'the migrations'}. If it has, check that the app connects to the same database as the migrations.`,
        )
      : advice(
          title,
          `${place} creates it. Check that this has run and finished before the query, on the same database.`,
        )
  }
  const other = tables.find(({ name }) => name.toLowerCase() === table.toLowerCase())
  if (other) {
    const fix = other.isQuoted ? `"${other.name}"` : other.name.toLowerCase()
    return advice(
      title,
      `${quote(shortPath(other.file, root))} creates ${quote(fix)}, and the letter case matters. Write ${quote(fix)}.`,
    )
  }
  const near = similarTable(context, table)
  const isSequelize = passedThrough(context, 'sequelize') && !(await writtenStatement(context))
  const plural = " Sequelize makes a model's name plural: set `tableName` to use another."
  if (near)
    return advice(
      title,
      `The project ${near.verb} ${quote(near.name)}.${isSequelize ? plural : near.verb === 'creates' ? ' Check the spelling.' : ' If that is the same table, correct the name. If not, create this one.'}`,
    )
  if (written)
    return advice(
      title,
      `${FOLDS_CASE} If the table was created as ${quote(`"${written}"`)}, write it so. If not, create it.`,
    )
  const elsewhere = context.message.includes('no such table')
    ? ' SQLite makes a new, empty file for a wrong path, and a relative path starts from the working directory.'
    : ''
  const create = command
    ? `Add a migration for it if there is none, and run ${command}.`
    : isSequelize
      ? 'Create it with a migration or `await sequelize.sync()`.'
      : 'Create it, or run the migrations.'
  return advice(
    title,
    `${create} If it should be there, check which database the app connects to.${elsewhere}${isSequelize ? plural : ''}`,
  )
}
