// knex's settings, builders and migrations.

import { bindingOf } from '../code/bindings.ts'
import { placeOf, throwSite } from '../code/site.ts'
import { databaseObject } from '../databases/objects.ts'
import { projectPackages } from '../packages.ts'
import { findInProject } from '../project.ts'
import { advice, fixedRule, quote, rule } from '../rule.ts'
import { isUnset, missingSetting } from '../values/environment.ts'
import { appArgument, appCall, textOf } from '../values/inputs.ts'
import { writtenStatement } from '../values/statement.ts'

export const queryKnex = [
  rule(
    {
      message: /^Cannot read properties of undefined \(reading '(?:all|resolve|map|each|reduce)'\)/,
      order: 'first',
    },
    async (context) => {
      const site = await throwSite(context)
      const binding = site?.code.is(site.index - 2, 'Promise')
        ? bindingOf(site.code, 'Promise', site.index)
        : undefined
      return binding?.kind === 'parameter' && site?.code.is(binding.index - 2, 'knex')
        ? advice(
            'knex no longer passes `Promise` to migrations and seeds',
            'Remove that parameter, which hides the global `Promise`.',
          )
        : undefined
    },
  ),
  rule(/^Undefined binding\(s\) detected .{0,100}?Undefined column\(s\): \[([\w., ]+)\]/, (_, columns) =>
    advice(
      `The value for ${quote(columns)} is undefined`,
      'Check where it should get its value. To match SQL `NULL`, use `whereNull`.',
    ),
  ),
  rule(
    {
      message:
        /Required configuration option 'client' is missing|^Cannot read properties of undefined \(reading 'client'\)/,
      from: 'knex',
    },
    async (context) =>
      (await missingSetting(context, /^(?:DB|DATABASE|KNEX)_?(?:CLIENT|DIALECT|DRIVER|TYPE)$/)) ??
      advice(
        'The settings that knex got have no `client`',
        'Pass one entry of the knexfile, such as `config.development`. Check that it has one for this `NODE_ENV`, and that the entries are its default export.',
      ),
  ),
  rule(/^Unable to acquire a connection$/, async (context) => {
    const [read] = await findInProject(
      context,
      'process.env',
      (code, at) =>
        code.is(at - 6, 'connection') &&
        code.is(at - 2, 'env') &&
        code.is(at + 1, ',', '}') &&
        isUnset(code.at(at).text),
    )
    const unset =
      read && ` ${placeOf(read)} reads it from ${quote(read.code.at(read.index).text)}, which is not set.`
    return advice(
      'knex has no pool',
      `Either \`destroy()\` was called before this query, or its \`connection\` setting is missing or undefined.${unset ?? ''}`,
    )
  }),

  rule(/^Undefined binding\(s\) detected for keys \[([\w, ]+)\]/, (_, keys) =>
    advice(
      `The bindings of \`raw\` are undefined at ${quote(`[${keys}]`)}`,
      'Check where that should get its value. For SQL `NULL`, pass `null`.',
    ),
  ),
  rule(/Expected (\d+) bindings, saw (\d+)/, async (context, given, wanted) =>
    /\$\d/.test(await writtenStatement(context))
      ? advice('knex does not use `$1` as a placeholder', 'Write `?` for each value, on Postgres too.')
      : advice(
          `The placeholders (${wanted}) and the values (${given}) do not match in number`,
          Number(given) > Number(wanted)
            ? 'Each item of the array fills one `?`. For a list, write a `?` for each item, or use `whereIn`.'
            : 'Pass one array, with a value for each `?`. Write `\\\\?` for a question mark that is not a placeholder.',
        ),
  ),
  fixedRule(
    /^The migration directory is corrupt/,
    'The database lists a migration whose file is gone',
    'If it was renamed or deleted, or is on another branch, restore it. If it is there, check `migrations.directory` and its extension: one that ran as `.ts` is not found as `.js`.',
  ),
  fixedRule(
    /^A callback function must be supplied to calls against `\.createTable`/,
    'The function that builds the table must be the second argument',
    "Write `knex.schema.table('name', (table) => { … })`, and the same for `createTable`. A function given to `then` does not get the table.",
  ),
  fixedRule(
    /^Migration table is already locked/,
    'A migration is running, or was cut off',
    'If none is running, run `npx knex migrate:unlock`.',
  ),
  rule(
    { message: /^Knex: run\s|^knex: Unknown configuration option 'client'/, from: 'knex', order: 'first' },
    async (context) => {
      const call = await appCall(context)
      const isModule =
        call && /^knex(?:\.knex)?$/.test((await databaseObject(call.site, call.callee))?.path ?? '')
      const first = await appArgument(context, 0)
      if (call && isModule && /^\w+$/.test(textOf(first?.value) ?? ''))
        return advice(
          `${quote(call.callee.text)} is the knex module, and was called with the name of a table`,
          'It took that for its settings. Import the instance that `knex({ client, connection })` returns.',
        )
      return context.message.includes('Unknown') && !context.message.includes('[object ')
        ? advice(
            'knex has no such `client`',
            'The usual ones are `pg`, `mysql2`, `better-sqlite3` and `mssql`.',
          )
        : undefined
    },
  ),
  fixedRule(
    { message: /^The operator "undefined" is not permitted/, from: 'knex' },
    '`where` was given one bare value',
    'Name the column too: `where({ id })` or `where(column, value)`. For a piece of SQL, use `whereRaw`.',
  ),
  fixedRule(
    { message: /^The query is empty|^Empty \.update\(\) call detected/, from: 'knex' },
    'There is nothing to insert or update',
    'The list or the object is empty, or all its values are undefined. Check where they come from, or skip the query in that case.',
  ),
  fixedRule(
    /no tables specified|No tables used/,
    'The query has no table',
    'Add `FROM`. With a query builder, check that the name of the table is not undefined.',
  ),
  rule({ message: /^ENOENT: .*scandir '.*\b(migrations|seeds)'/, order: 'first' }, (context, folder) =>
    projectPackages(context).includes('knex')
      ? advice(
          `knex cannot find its ${quote(folder)} folder`,
          `Give it as ${quote(`${folder}: { directory }`)} in the settings that this instance gets. A relative path starts from the working directory.`,
        )
      : undefined,
  ),
]
