// Which of a database library's objects an expression holds.
import { declarationOf } from '../code/bindings.ts'
import type { Expression } from '../code/expressions.ts'
import { type Lineage, lineageOf } from '../code/lineage.ts'
import type { Site } from '../code/site.ts'
import { capturedValue, namesIn } from '../values/lookup.ts'

/** Each row shortens the start of a lineage to the kind of object that it gives. Later rows build on earlier ones. */
const KINDS: [start: RegExp, kind: string][] = [
  [/^pg\.Pool\(\)!?/, 'PgPool'],
  [/^(?:pg\.(?:Pool)?Client\(\)!?|PgPool\.connect\(\)(?:!|#1))/, 'PgClient'],
  [/^Pg(?:Pool|Client)\.query\(\)(?:!|#1)/, 'PgResult'],
  [/^postgres\(\)/, 'Postgres'],

  [/^mysql2?\.createPool\(\)!?/, 'MysqlPool'],
  [/^(?:mysql2?\.createConnection\(\)!?|MysqlPool\.getConnection\(\)#1)/, 'MysqlConnection'],
  [/^(?:mysql2\/promise\.createPool|MysqlPool\.promise)\(\)!?/, 'PromisePool'],
  [
    /^(?:(?:mysql2\/promise\.createConnection|PromisePool\.getConnection)\(\)!|MysqlConnection\.promise\(\)!?)/,
    'PromiseConnection',
  ],
  [/^Promise(?:Pool|Connection)\.(?:query|execute)\(\)!/, 'MysqlPair'],
  [/^(?:MysqlPair\.0|Mysql(?:Pool|Connection)\.(?:query|execute)\(\)#1)/, 'MysqlRows'],
  [/^(?:better-sqlite3|node:sqlite\.DatabaseSync)\(\)/, 'Sqlite'],

  [/^knex(?:\.knex|\.Knex)?\(\)(?:\.transaction\(\)(?:!|#0))?/, 'Knex'],
  [/^Knex\.schema(?:\.\w+\(\))*\.(?:createTable\w*|alterTable|table)\(\)#0/, 'KnexTable'],
  [
    /^Knex(?:\(\)|\.(?:select|from|table)\(\))(?:\.(?!then|catch|first|insert|update|del|pluck|[id][ne]crement)\w+\(\))*/,
    'KnexQuery',
  ],

  [/^sequelize(?:\.Sequelize)?\(\)/, 'Sequelize'],
  [/^(?:Sequelize\.(?:define\(\)|model\(\)|models\.\w+)|sequelize\.Model)(?:\.scope\(\))?/, 'SequelizeModel'],
  [
    /^SequelizeModel(?:\(\)|\.build\(\)|\.(?:findOne|findByPk|create)\(\)!|\.findAll\(\)!\.[\d?]|\.(?:before|after)(?:Create|Update|Save)\(\)#0)/,
    'SequelizeRecord',
  ],

  [/^mongoose\.Schema\(\)/, 'MongooseSchema'],
  [/^mongoose(?:\.createConnection\(\))?\.model\(\)/, 'MongooseModel'],
  [
    /^MongooseModel(?:\(\)|\.hydrate\(\)|\.(?:findOne\w*|findById\w*|create)\(\)(?:\.(?:select|populate|exec)\(\))*!)/,
    'MongooseDocument',
  ],
  [/^mongodb\.MongoClient(?:\(\)(?:\.connect\(\))?!?|\.connect\(\)!)/, 'MongoClient'],
  [/^MongoClient\.db\(\)!?/, 'MongoDatabase'],
  [/^MongoDatabase\.collection\(\)!?/, 'MongoCollection'],

  [
    /^typeorm\.(?:DataSource\(\)(?:\.initialize\(\)!)?(?:\.manager)?\.getRepository|getRepository|Repository)\(\)/,
    'Repository',
  ],
  [/^Repository\.findOne\w*\(\)!|^Repository\.find(?:By)?\(\)!\.[\d?]/, 'Entity'],
  [/^drizzle-orm\/[\w-]+\.drizzle\(\)(?:\.transaction\(\)#0)?/, 'Drizzle'],
  [/^@prisma\/client\.PrismaClient\(\)/, 'Prisma'],
  [
    /^Prisma\.\w+\.(?:find(?:Unique|First)\w*|create|update|upsert)\(\)!|^Prisma\.\w+\.findMany\(\)!\.[\d?]/,
    'PrismaRecord',
  ],
  [/^redis\.createClient\(\)(?:\.on\(\))*(?:\.connect\(\))?!?/, 'Redis'],
  [/^ioredis(?:\.Redis)?\(\)/, 'Ioredis'],
]

/** The members that identify an object in the variables. */
const SIGNS: [members: string[], kind: string][] = [
  [['findByPk', 'findAll'], 'SequelizeModel'],
  [['getDataValue', 'save'], 'SequelizeRecord'],
  [['getQueryInterface', 'getDialect'], 'Sequelize'],
  [['findById', 'modelName'], 'MongooseModel'],
  [['isModified', 'save'], 'MongooseDocument'],
  [['findOneBy', 'metadata'], 'Repository'],
  [['insertOne', 'collectionName'], 'MongoCollection'],
  [['totalCount', 'idleCount', 'query'], 'PgPool'],
  [['rows', 'rowCount', 'command'], 'PgResult'],
  [['getConnection', 'releaseConnection', 'Promise'], 'PromisePool'],
  [['getConnection', 'releaseConnection', 'promise'], 'MysqlPool'],
]

/** Migrations and model files get these as parameters, under the names that their tools generate. */
const PARAMETERS = new Map([
  ['knex', 'Knex'],
  ['sequelize', 'Sequelize'],
])

function recognise(site: Site, expression: Expression): string | undefined {
  const captured = capturedValue(site, expression)
  const names = (captured && namesIn(captured)) ?? []
  const kind = SIGNS.find(([members]) => members.every((member) => names.includes(member)))?.[1]
  if (kind) return kind
  if (expression.text === 'this' && names.includes('getUpdate')) return 'MongooseQueryHook'
  // Prisma 7 generates its client into the project.
  if (expression.text === 'PrismaClient') return '@prisma/client.PrismaClient'
  const isParameter = declarationOf(site.code, expression)?.kind === 'parameter'
  return isParameter && names.length === 0 ? PARAMETERS.get(expression.text) : undefined
}

/** An expression's lineage, starting from the last object of a known kind: `PgResult.rows`. */
export async function databaseObject(site: Site, expression: Expression): Promise<Lineage | undefined> {
  const found = await lineageOf(site, expression, recognise)
  return (
    found && { ...found, path: KINDS.reduce((path, [start, kind]) => path.replace(start, kind), found.path) }
  )
}

const QUERIES = [
  /^(?:Pg(?:Pool|Client)\.(?:query|connect)|Promise(?:Pool|Connection)\.(?:query|execute|getConnection))\(\)$/,
  /^(?:mysql2\/promise\.createConnection|Sequelize\.(?:query|transaction)|Redis\.(?:get|hGetAll|keys))\(\)$/,
  /^(?:SequelizeModel|Repository|Prisma\.\w+)\.(?:find\w*|count|save|update)\(\)$/,
  /^(?:SequelizeModel|MongooseModel|Prisma\.\w+)\.create\(\)$/,
  /^(?:MongooseModel\.find\w*|MongoCollection\.(?:findOne|insertOne))\(\)$/,
]

/** Whether a call starts a query, and so must be awaited before its result is used. */
export async function isQuery(site: Site, call: Expression): Promise<boolean> {
  const path = (await databaseObject(site, call))?.path ?? ''
  return QUERIES.some((pattern) => pattern.test(path))
}

/** Whether the last call of a lineage, or the chain before it, has this method or option. */
export const hasWord = ({ call }: Lineage, word: string): boolean =>
  !!call &&
  call.site.code.where((at) => call.site.code.is(at, word), call.expression.first, call.expression.last)
    .length > 0
