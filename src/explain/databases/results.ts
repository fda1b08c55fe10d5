// Why a database call gave something other than what the app took from it.
import type { Expression } from '../code/expressions.ts'
import type { Site } from '../code/site.ts'
import { findInProject } from '../project.ts'
import { databaseObject } from './objects.ts'

export const CALLBACK_API =
  'This is the callback API of MySQL, which passes its result only to a callback. For `await` and `then`, import `mysql2/promise`.'

/** The calls that give nothing, or may. */
const EMPTY: [path: RegExp, reason: string][] = [
  [/^Mysql(?:Pool|Connection)\.(?:query|execute|getConnection)\(\)!?$/, CALLBACK_API],
  [
    /^(?:MysqlConnection|Pg(?:Pool|Client))\.end\(\)|^MysqlConnection\.connect\(\)!?$/,
    'That call returns nothing. Keep the connection itself in the variable.',
  ],
  [
    /^(?:Pg(?:Pool|Client)\.query\(\)|PgResult)$/,
    'When it is given a callback, `query` returns nothing. Use the callback or the promise, and not both.',
  ],
  [/^Sqlite\.prepare\(\)\.get\(\)!?$/, 'No row matched. Handle that case before using the result.'],
  [
    /^(?:Redis|Ioredis)\.h?[gG]et\(\)!$/,
    'Redis has nothing under that key: it was never set, or has expired. Handle that case.',
  ],
]

/** The calls that give something other than an array. */
const NOT_ARRAYS: [path: RegExp, reason: string][] = [
  [/^PgResult$/, 'pg gives a result object. Take its rows with `const { rows } = …`.'],
  [/^Mysql(?:Pool|Connection)\.(?:query|execute)\(\)!$/, CALLBACK_API],
  [
    /^Knex\w*\.insert\(\)(?:\.(?!returning)\w+\(\))*!$/,
    'On Postgres, an insert gives rows only when it asks for them. Add `.returning(…)`.',
  ],
  [
    /^(?:KnexQuery\.first\(\)(?:\.\w+\(\))*!|SequelizeRecord|MongooseDocument)$/,
    'It gives one record. Take that without `[ ]`.',
  ],
  [
    /^MongoCollection\.(?:find|aggregate)\(\)(?:\.(?:sort|limit|skip)\(\))*!?$/,
    'It is a cursor. Get the documents with `await cursor.toArray()`, or loop with `for await`.',
  ],
]

async function reasonIn(table: typeof EMPTY, site: Site, value: Expression): Promise<string | undefined> {
  const path = (await databaseObject(site, value))?.path ?? ''
  return table.find(([paths]) => paths.test(path))?.[1] ?? (await withoutReturning(site, path))
}

/** A sentence on why a call gave undefined or null. */
export const emptyResult = (site: Site, call: Expression): Promise<string | undefined> =>
  reasonIn(EMPTY, site, call)

/** A sentence on why a value cannot be iterated. */
export const notAnArray = (site: Site, value: Expression): Promise<string | undefined> =>
  reasonIn(NOT_ARRAYS, site, value)

/** A sentence for the result of a knex write, if the project's client is for MySQL. */
export async function withoutReturning({ context }: Site, path: string): Promise<string | undefined> {
  if (!/^Knex\w*\.(?:insert|update|del|delete)\(\)(?:\.\w+\(\))*!(?:\.0)?$/.test(path)) return undefined
  const clients = await findInProject(
    context,
    'client',
    (code, at) => code.is(at - 2, 'client') && code.at(at).kind === 'string',
  )
  return clients.length > 0 && clients.every(({ code, index }) => code.literal(index).startsWith('mysql'))
    ? 'MySQL has no `RETURNING`, so knex gives only the new id, or the number of rows changed. Select the row afterwards.'
    : undefined
}
