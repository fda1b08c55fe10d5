// Members that the objects of SQL drivers and query builders lack.
import { CALLBACK_API } from './results.ts'

/** The pattern is for a lineage that ends in the member. In the fix, `$it` stands for the object. */
export const SQL_MISTAKES: [path: RegExp, fix: string][] = [
  [
    /^PgResult\.(?:insertId|affectedRows|id)$/,
    '`$it` is a pg result. It has `rowCount`, and the rows that `RETURNING` asks for are in `$it.rows`.',
  ],
  [
    /^PgResult\.(?!rows$|fields$|command$)/,
    '`$it` is a pg result, and not the rows. They are in `$it.rows`, and the first is `$it.rows[0]`.',
  ],
  [
    /^PgPool\.release$/,
    'Only a client from `connect()` is released, and `query` on the pool needs no release.',
  ],
  [
    /^Pg(?:Pool|Client)\.(?:execute|getConnection|promise|beginTransaction)$/,
    'That belongs to mysql2. pg has `query` and `connect`.',
  ],
  [
    /^Pg(?:Pool|Client)\.(?:any|one|none|many|oneOrNone|manyOrNone|tx)$/,
    'That belongs to pg-promise. pg has `query`, whose result has `rows`.',
  ],
  [/^(?:PgPool|PgClient|(?:Mysql|Promise)Pool)\.(?:close|disconnect)$/, 'Use `end()`.'],
  [
    /^pg\.(?:connect|end|query)$/,
    '`$it` is the pg module, which has kept no pool of its own since version 7. Make one with `new pg.Pool(…)`, and use that.',
  ],
  [
    /^pg\.(?:Pool|Client)\.(?:query|connect)$/,
    '`$it` is the class. Export and use the instance that `new` made.',
  ],
  [
    /^Postgres\.(?:query|execute|connect)$/,
    'postgres.js connects by itself, and takes a query as a tagged template. For a string, use `$it.unsafe(text, values)`.',
  ],

  [
    /^MysqlPair\.(?![01]$)/,
    'mysql2 gives the pair `[rows, fields]`. Take the first: `const [rows] = await …`.',
  ],
  [
    /^(?:Mysql|Promise)Pool\.(?:beginTransaction|commit|rollback|release)$/,
    '`$it` is a pool, and that belongs to one connection. Take one with `getConnection`, and release it afterwards.',
  ],
  [
    /^(?:Mysql|Promise)Pool\.connect$/,
    '`$it` is a pool, which connects by itself. Just call `query`, or `getConnection` to test it.',
  ],
  [
    /^(?:Mysql|Promise)Connection\.(?:getConnection|release|releaseConnection)$/,
    '`$it` is a single connection, and that belongs to pools. Use `createPool`, or leave the call out.',
  ],
  [/^Mysql(?:Pool|Connection)\.(?:query|execute)\(\)!?\./, CALLBACK_API],
  [/^PgClient\.release$/, '`$it` was not taken from a pool. Close it with `end()`, or use a `Pool`.'],
  [/^Promise(?:Pool|Connection)\.promise$/, '`$it` already gives promises. Leave `.promise()` out.'],
  [
    /^mysql2?(?:\/promise)?\.(?:query|execute|connect|getConnection)$/,
    '`$it` is the module. Call `createPool`, and use what it returns.',
  ],
  [
    /^Sqlite\.(?:run|all|get|each|query|serialize)$/,
    'This SQLite driver runs prepared statements, with no callback: `$it.prepare(sql).all()`, `.get()` or `.run()`.',
  ],
  [
    /^Sqlite\.prepare\(\)\.run\(\)!?\./,
    '`run` gives only `changes` and `lastInsertRowid`. For rows, use `all()` or `get()`.',
  ],
  [
    /^Sqlite\.prepare\(\)\.(?:map|forEach|filter|length|\d)$/,
    '`$it` is a statement that has not run. Call its `all()` or `get()`.',
  ],

  [
    /^knex\.(?:schema|fn|raw|select|from|insert|migrate|transaction|destroy)$/,
    'It is the knex module. Call it with your settings, and use the instance that it returns.',
  ],
  [
    /^KnexQuery\.(?:map|forEach|filter|reduce|tap|spread|bind|return)$/,
    '`$it` is a query, and not its rows. Await it first. knex dropped these Bluebird methods in version 0.21.',
  ],

  [/^Knex\.(?:query|execute)$/, 'knex runs SQL text with `raw`.'],
  [/^Knex\.(?:(?:create|drop|alter|has)Table\w*)$/, 'It is a method of `$it.schema`.'],
  [
    /^Knex(?:Query|\.transacting\(\))\.raw$/,
    'A query has no `raw`. Call it on the knex instance or on the transaction, as in `trx.raw(…)`.',
  ],
  [
    /^KnexQuery\.(?:find\w*|create|save)$/,
    'knex has no models. Use `where`, with `first()` for one row, and `insert` or `update`.',
  ],
  [
    /^KnexQuery!\.(?:\w*[wW]here\w*|orderBy|limit|offset|first|select|\w*[jJ]oin)$/,
    'The query has run already, because it was awaited or returned from an `async` function. Finish building it before that.',
  ],
  [
    /^KnexTable\.(?:number|bool|char|array|serial)$/,
    'The types include `integer`, `decimal`, `string`, `boolean` and `increments`. For another, use `specificType`.',
  ],
  [
    /^KnexTable\.\w+\(\)(?:\.\w+\(\))*\.(?:autoIncrement|increments|primaryKey)$/,
    'knex has `primary()`, and `increments(name)` as a type of its own.',
  ],
  [/^KnexQuery!\.rows$/, 'knex gives the rows themselves. Only `raw` gives the result of the driver.'],
  [
    /^KnexTable\.\w+\(\)(?:\.\w+\(\))*\.(?:required|allowNull|nonNullable)$/,
    'knex calls it `notNullable()`.',
  ],
  [/^KnexTable\.\w+\(\)(?:\.\w+\(\))*\.(?:default|defaultValue|defaultsTo)$/, 'knex calls it `defaultTo()`.'],
  [
    /^KnexTable\.\w+\(\)(?:\.\w+\(\))*\.(?:inTable|onDelete|onUpdate)$/,
    'It must come after `references(…)`.',
  ],
  [/^KnexQuery!\.(?!\d|\?)/, 'knex gives an array of rows. Add `.first()` for one row.'],

  [
    /^Drizzle\.(?:select|insert|update|delete)\(\)(?:\.\w+\(\))*\.(?:get|all|run)$/,
    'Only the SQLite drivers have it. Await the query, which gives an array.',
  ],
  [/^Drizzle\.select\(\)\.(?:where|limit|orderBy|\w+Join)$/, 'It comes after `from(table)`.'],
  [/^Drizzle\.update\(\)\.(?:values|where)$/, 'An update goes `update(table).set(values).where(condition)`.'],
  [
    /^Drizzle\.select\(\)(?:\.\w+\(\))*!\.(?!\d|\?)/,
    'A select gives an array of rows, even for one. Write `const [row] = await …`.',
  ],
  [
    /^Drizzle\.query\.\w+\.(?:find(?:Unique|One|ById)|create|update|delete)$/,
    '`query` has only `findFirst` and `findMany`. Writes start from `insert`, `update` and `delete` on the database.',
  ],
  [
    /^Drizzle\.insert\(\)\.values\(\)\.on(?:Conflict|Duplicate)\w+$/,
    'MySQL has `onDuplicateKeyUpdate`. Postgres and SQLite have `onConflictDoUpdate` and `onConflictDoNothing`.',
  ],
  [
    /^drizzle-orm\/\w+-core\.\w+\(\)(?:\.\w+\(\))*\.(?:notNullable|required|nullable)$/,
    'A column is nullable unless it has `notNull()`.',
  ],
  [
    /^drizzle-orm\/\w+-core\.\w+\(\)(?:\.\w+\(\))*\.auto[iI]ncrement$/,
    "MySQL's columns have `autoincrement()`. Postgres has `serial` and `generatedAlwaysAsIdentity()`, and SQLite `primaryKey({ autoIncrement: true })`.",
  ],
  [
    /^Drizzle\.insert\(\)\.values\(\)\.returning$/,
    'MySQL has no `RETURNING`. Use `$returningId()`, and select the row.',
  ],
]
