// Why a database library's object, or a query's result, lacks the member that the app used.

import type { Expression } from '../code/expressions.ts'
import type { Site } from '../code/site.ts'
import { nearest } from '../nearest.ts'
import { quote } from '../rule.ts'
import { modelBehind, mongooseMember, notLoaded, notPopulated, sequelizeMember } from './models.ts'
import { databaseObject, hasWord } from './objects.ts'
import { withoutReturning } from './results.ts'
import { rowsMember } from './rows.ts'
import { SQL_MISTAKES } from './sql-members.ts'

/** The pattern is for a lineage that ends in the member. In the fix, `$it` stands for the object. */
const MISTAKES: [path: RegExp, fix: string][] = [
  ...SQL_MISTAKES,

  [
    /^sequelize(?:\.Sequelize)?(?:\.DataTypes)?\.(?:INT|Int|DATETIME|TIMESTAMP|BOOL|VARCHAR)$/,
    'Sequelize calls its types `INTEGER`, `DATE`, `BOOLEAN` and `STRING`.',
  ],
  [
    /^Sequelize\.import$/,
    'Sequelize 6 removed it. Load the file yourself: `require(file)(sequelize, DataTypes)`.',
  ],
  [
    /^Sequelize\.(?:Op|DataTypes|[A-Z]{3,})$/,
    "`$it` is the instance. Import `Op` and `DataTypes` from the package: `const { Op, DataTypes } = require('sequelize')`.",
  ],
  [
    /^sequelize(?:\.Sequelize)?\.(?:define|query|sync|authenticate|transaction)$/,
    'It is the `Sequelize` class. Use the instance that `new Sequelize(…)` made.',
  ],
  [
    /^Sequelize\w*\.\w+\(\)\.(?:success|error|complete|done|spread|tap)$/,
    'Sequelize now gives plain promises. Use `await`, or `then` and `catch`.',
  ],
  [
    /^SequelizeModel\.update\(\)!\.(?!\d)/,
    '`update` on a model gives `[count]`, and not the record. Load the record, and call `update` on that.',
  ],
  [
    /^SequelizeModel\.(?:findOrCreate|findOrBuild|upsert)\(\)!\.(?!\d)/,
    'That call gives a pair. Write `const [record, created] = await …`.',
  ],
  [
    /^SequelizeModel\.findAll\(\)!\.(?:rows|dataValues|toJSON|save|update|destroy)$/,
    '`findAll` gives an array of records. Loop over it, or use `findOne`.',
  ],
  [
    /^SequelizeModel\.(?:find(?:ById|One)And\w+|(?:update|delete)(?:One|Many)|insertMany|countDocuments|find\w+\(\)\.(?:limit|skip|select|populate|lean|exec))$/,
    'That belongs to mongoose. Sequelize has `findAll`, `update`, `destroy` and `count`, with options such as `where`, `order` and `include`.',
  ],
  [/^SequelizeModel\.hook$/, 'Sequelize calls it `addHook`.'],
  [
    /^Sequelize\.(?:find\w+|create|destroy)$/,
    'It is the connection. Call that on a model, as `define` returns it.',
  ],
  [/^Sequelize\.getQueryInterface\(\)\.query$/, 'Write `$it.sequelize.query(…)`.'],
  [/^SequelizeModel\.find$/, 'Sequelize has `findOne` for one record, and `findAll` for a list.'],
  [/^SequelizeModel\.findById$/, 'Sequelize calls it `findByPk`.'],

  [
    /^MongooseSchema\.(?:find\w*|create|save|count\w*|aggregate|(?:update|delete|insert)(?:One|Many))$/,
    'It is a schema. Make a model of it with `mongoose.model(name, schema)`, and export that.',
  ],
  [
    /^Mongoose(?:Document(?:(?:\.\w+)+\.id\(\))?|Model(?:\.find\w*\(\))?)\.remove$/,
    'mongoose 7 removed it. Use `deleteOne()` or `deleteMany()`.',
  ],
  [
    /^MongooseModel\.find\(\)(?:\.\w+\(\))*\.lean\(\)(?:\.\w+\(\))*!\.(?:[\d?]|(?:map|forEach)\(\)#0)\.(?:save|(?:update|delete)One|populate|toObject|toJSON)$/,
    '`lean()` gives plain objects, which have no methods of documents. Remove it from the query.',
  ],
  [
    /^MongooseModel\.find\(\)(?:\.\w+\(\))*!?\.toArray$/,
    'That belongs to the MongoDB driver. A mongoose query gives an array when it is awaited.',
  ],
  [
    /^MongooseModel\.\w+\(\)(?:\.\w+\(\))*!\.(?:sort|limit|skip|select|lean|exec)$/,
    '`$it` is the result, because the query was awaited. Put the call in the chain before that `await`.',
  ],
  [
    /^MongooseModel\.find\(\)(?:\.\w+\(\))*!\.(?:save|populate|toObject|toJSON)$/,
    '`find` gives an array. Call it on each item, or use `findOne` or `findById` for one document.',
  ],
  [
    /^(?:MongooseModel\.create|MongooseDocument\.(?:save|populate))\(\)\.(?:populate|execPopulate|exec|select|lean)$/,
    'That call gives a promise, and not a query. Await it, and then `await document.populate(…)` if you need to.',
  ],
  [/^MongooseModel\.find\(\)(?:\.\w+\(\))*\.count$/, 'mongoose 8 removed it. Use `countDocuments()`.'],
  [/^mongoose\.connection\.db$/, 'It is set once mongoose has connected. Await `mongoose.connect` first.'],
  [
    /^MongoClient\.collection$/,
    '`$it` is the client. Choose a database first: `client.db(name).collection(…)`.',
  ],
  [
    /^MongoClient\.isConnected$/,
    'The driver removed it in version 4. It connects at the first operation, and reconnects by itself.',
  ],
  [/^MongoCollection\.findOne\(\)\.toArray$/, '`findOne` gives one document. Await it, without `toArray`.'],
  [
    /^MongoCollection\.findById\w*$/,
    'That belongs to mongoose. The driver takes a filter: `findOne({ _id: new ObjectId(id) })`.',
  ],
  [/^MongoDatabase\.close$/, 'That belongs to the client.'],
  [
    /^MongoDatabase\.[a-z_]+s$/,
    "Only the Mongo shell has a property for each collection. Write `$it.collection('…')`.",
  ],
  [
    /^MongoCollection\.(?:insert|update|remove|save)$/,
    'The driver removed it. Use `insertOne`, `updateOne` or `deleteOne`, or their `Many` forms.',
  ],
  [
    /^MongoCollection\.insert\w+\(\)!\.(?:ops|result)$/,
    'Since version 4, the driver gives only `insertedId` or `insertedIds`.',
  ],
  [/^MongoCollection\.findOneAnd\w+\(\)!\.value$/, 'Since version 6, the driver gives the document itself.'],
  [
    /^MongoCollection\.(?:find|aggregate)\(\)(?:\.(?:sort|limit|skip)\(\))*!?\.(?:\d|then$|each$|exec$|reduce$|length$)/,
    'It is a cursor. Get the documents by awaiting its `toArray()`.',
  ],

  [/^mongoose\.connect(?:\(\)!?)?\.(?:on|once)$/, 'The events are on `mongoose.connection`.'],
  [/^MongooseSchema\.virtual\.[gs]et$/, "Call it with the virtual's name first: `$it('name').get(…)`."],
  [/^MongooseSchema\.model$/, 'That belongs to the package: `mongoose.model(name, schema)`.'],
  [/^mongoose\.Schema\.(?:types|Type)$/, 'It is called `Types`.'],
  [
    /^Mongoose(?:Model(?:\.\w+\(\))*|Document)\.\w+Async$/,
    "Only Bluebird's `promisifyAll` adds that. mongoose gives promises itself: leave `Async` out.",
  ],
  [/^MongooseModel\.findAll$/, 'mongoose calls it `find`.'],
  [
    /^MongooseModel\.(?:aggregateP|p)aginate$/,
    'A plugin such as `mongoose-paginate-v2` adds it. Call `schema.plugin(…)` before `mongoose.model`.',
  ],
  [
    /^MongooseQueryHook\.(?!exec$)/,
    'In a hook for a query, `this` is the query and not a document. The new values are in `this.getUpdate()`.',
  ],
  [
    /^@prisma\/client\.PrismaClient\.\w+$/,
    '`$it` is the class. Make one client with `new`, and export that.',
  ],
  [/^Repository\.findByIds$/, 'TypeORM removed it. Write `findBy({ id: In(ids) })`.'],
  [/^Repository\.(?:findOneById|findById)$/, 'Write `findOneBy({ id })`.'],
  [/^Prisma\.\$use$/, 'Prisma removed middleware. Use a query extension: `$extends({ query: … })`.'],
  [
    /^Prisma\.(?:connect|disconnect|transaction|queryRaw|executeRaw)$/,
    "The client's own methods start with a dollar sign, as in `$disconnect`.",
  ],
  [
    /^Prisma\.\w+\.(?:findOne|find|findAll|findById)$/,
    'Prisma has `findUnique`, `findFirst` and `findMany`.',
  ],

  [/^Redis\.end$/, 'Since version 4, close the client with `await $it.quit()`.'],
  [/^Redis\.hmset$/i, 'Since version 4, write `hSet(key, object)`.'],
  [
    /^Redis\.(?:[hlrsz](?:get|set|del|add|push|pop|rem|range|members|incr|len|keys|score|card|ismember|exists)\w*|setex|setnx|m[gs]et|incrby|flush(?:all|db)|psubscribe)$/,
    'Since version 4, commands are in camel case, as in `hGetAll` and `setEx`. They give promises, and take no callback.',
  ],
  [/^Redis\.\w+Async$/, 'Since version 4, every command gives a promise. Leave `Async` out of its name.'],
  [/^redis\.(?:get|set|on|connect)$/, '`$it` is the module. Call `createClient()`, and use what it returns.'],
]

/** Sentences on why `owner` has no member `name`, if it is a database library's object. */
export async function databaseMember(site: Site, { owner, name }: Expression): Promise<string | undefined> {
  const object = owner && name ? await databaseObject(site, owner) : undefined
  if (!owner || !name) return undefined
  if (!object) return modelBehind(site, owner, name)
  // A misspelt array method is left to the rules on spelling.
  const isList = /!$|^Mysql(?:Rows|Pair)$/.test(object.path)
  if (
    isList &&
    name.length > 4 &&
    name !== 'value' &&
    nearest(name, Object.getOwnPropertyNames(Array.prototype))
  )
    return undefined
  // `$it` is always inside backticks already.
  const holder = quote(owner.kind === 'await' ? `(${owner.text})` : owner.text).slice(1, -1)
  const reachesMember = (path: RegExp) =>
    (path.exec(`${object.path}.${name}`)?.[0].length ?? 0) > object.path.length
  const fix = MISTAKES.find(([path]) => reachesMember(path))?.[1]
  if (fix) return fix.replaceAll('$it', () => holder)
  if (/^(?:PgResult\.rows|MysqlRows)\b/.test(object.path)) return rowsMember(site, owner, object, name)
  if (/^MongooseDocument\.\w+(?:\.[\d?])?$/.test(object.path)) return notPopulated(site, object)
  if (object.path.startsWith('Knex')) return withoutReturning(site, object.path)
  if (/^(?:Entity|PrismaRecord)$/.test(object.path)) return notLoaded(site, owner, object.path, name)
  if (/^Sequelize(?:Model|Record)$/.test(object.path))
    return hasWord(object, 'raw') ? undefined : sequelizeMember(site, owner, object.path, name)
  return /^Mongoose(?:Model|Document)$/.test(object.path)
    ? mongooseMember(site, owner, object.path, name)
    : undefined
}
