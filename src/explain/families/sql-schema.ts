// A statement that changes the schema in a way that the database refuses, or needs what the schema lacks.
import { createdTables } from '../migrations.ts'
import { nearest } from '../nearest.ts'
import { projectPackages } from '../packages.ts'
import { advice, type ErrorContext, fixedRule, quote, rule } from '../rule.ts'
import { driverField, statementOf } from '../values/statement.ts'

const EXTENSIONS = new Map([
  ['citext', 'citext'],
  ['hstore', 'hstore'],
  ['vector', 'vector'],
  ['geometry', 'postgis'],
  ['geography', 'postgis'],
])
/** What Postgres calls the types of other databases and of JavaScript. */
const POSTGRES_TYPES = new Map([
  ['datetime', 'timestamp'],
  ['string', 'text'],
  ['longtext', 'text'],
  ['double', 'double precision'],
  ['blob', 'bytea'],
  ['tinyint', 'smallint'],
  ['number', 'numeric'],
  ['uuidv4', 'uuid'],
  ['enum', 'CREATE TYPE … AS ENUM'],
])

export const sqlSchema = [
  rule(
    /constraint "(\w+)" for relation "\w+" already exists|Duplicate key name '(\w+)'|(?:type|(?<!of )\brelation) "(\w+)" already exists|(?:[Tt]able|index) ['"`]?(\w+)['"`]? already exists/,
    ({ message }, name) =>
      advice(
        `${quote(name)} was created before`,
        `If this runs at every start, ${/^(?:constraint|type|Duplicate)| - (?:constraint|type|Duplicate)/.test(message) ? 'look for it first' : 'use `IF NOT EXISTS`'}. If it is a migration, this was made by hand, by automatic sync or by a run that failed halfway, so the migrations do not know of it.`,
      ),
  ),
  rule(/type "(?:\w+\.)?(\w+)" does not exist/, missingType),
  rule(
    /\b(?:function|procedure) ([\w.]+)\([^)]{0,200}\) does not exist|(?:FUNCTION|PROCEDURE) [\w-]+\.(\w+) does not exist/,
    ({ message }, name) =>
      name === 'uuid_generate_v4'
        ? advice(
            'The `uuid-ossp` extension is not enabled',
            'Run `CREATE EXTENSION "uuid-ossp"` in this database, or use the built-in `gen_random_uuid()`.',
          )
        : /^(?:lower|upper|length|sum|avg|min|max|to_char|date_trunc|to_timestamp|unnest|jsonb?_\w+)$/.test(
              name,
            )
          ? advice(
              `${quote(name)} does not take these types`,
              'Cast the argument with `::`, or change the type of its column.',
            )
          : advice(
              `The database has no ${quote(name)} that fits this call`,
              `Check that it, or its extension, was created in this database${message.includes('(') ? ', and the number and types of its arguments' : ''}.`,
            ),
  ),
  fixedRule(
    /column "\w+" (?:of relation "\w+" )?contains null values|Cannot add a NOT NULL column with default value NULL/,
    'Rows that exist have no value for this column',
    'Give it a default. Or add it as nullable, fill it in, and then make it `NOT NULL`. If the column is not new, automatic sync may be dropping it to change its type: use a migration.',
  ),
  rule(
    /cannot (?:drop|truncate) (?:a )?table(?: \S+ because other objects| referenced in a foreign key)|Cannot (?:truncate a|drop) table .{0,100}foreign key|a parent row: a foreign key constraint fails$/,
    (context) =>
      /^view /.test(driverField(context, 'detail') ?? '')
        ? advice('A view reads from this table', 'Drop the view first.')
        : advice(
            'Another table has a foreign key to this one',
            'Drop or empty that table first. In a migration, undo things in the reverse of the order that made them.',
          ),
  ),
  rule(
    /Foreign key constraint is incorrectly formed|Cannot add foreign key constraint|Failed to open the referenced table/,
    badForeignKey,
  ),
  fixedRule(
    /in foreign key constraint '\w+' are incompatible|foreign key constraint "\w+" cannot be implemented/,
    'The foreign key has another type than the column that it points at',
    'Both need the same type. In MySQL that includes `unsigned`.',
  ),
  fixedRule(
    /there can be only one auto column/,
    'An `AUTO_INCREMENT` column must be a key, and the only one of its kind',
    "Make it the primary key. For a foreign key, use a plain integer and not knex's `increments`.",
  ),
  rule(/Invalid default value for '(\w+)'/, (_, column) =>
    advice(
      `The default of ${quote(column)} does not fit its type`,
      'For the current time, use `CURRENT_TIMESTAMP` with no quotes, on a `DATETIME` or `TIMESTAMP`. A zero date is refused in strict mode.',
    ),
  ),
  rule(/column "(\w+)" specified more than once/, (_, column) =>
    advice(
      `The statement lists ${quote(column)} twice`,
      'Remove one. A helper such as `timestamps()`, or an association, may add the column too.',
    ),
  ),
  fixedRule(
    /permission denied for schema public/,
    "The app's database user has no right to do this in `public`",
    "Since Postgres 15, only the owner may create tables there. Make the app's user the owner of the database, or run `GRANT CREATE ON SCHEMA public TO` that user.",
  ),
  rule(
    /column "(\w+)" of relation "\w+" already exists|Duplicate column name '(\w+)'|duplicate column name: (\w+)/,
    async (context, column) =>
      /^\s*alter\b/i.test(await statementOf(context))
        ? advice(
            `${quote(column)} was added before`,
            'An earlier migration, automatic sync or a run that failed halfway has added it. Remove the repeat, or drop the column and run this again.',
          )
        : undefined,
  ),
  fixedRule(
    /no unique constraint matching given keys for referenced table|Missing (?:unique key|index) for constraint|foreign key mismatch - /,
    'The foreign key points at a column that is not unique',
    "Point it at that table's primary key, or give the column a unique constraint.",
  ),
  rule(/permission denied for (table|relation|sequence) (\w+)/, (_, kind, name) =>
    advice(
      `The app's database user has no rights on ${quote(name)}`,
      `Rights on the database do not include it. As its owner, run ${quote(`GRANT ALL ON ALL ${kind === 'sequence' ? 'SEQUENCES' : 'TABLES'} IN SCHEMA public TO …`)}.`,
    ),
  ),
  fixedRule(
    /Too many keys specified; max 64 keys/,
    'The table has collected 64 indexes',
    "Sequelize's `sync({ alter: true })` adds a unique index again at every start. If you use it, drop the copies and change to migrations.",
  ),
]

function missingType(_: ErrorContext, type: string) {
  const extension = EXTENSIONS.get(type)
  if (extension)
    return advice(
      `The type ${quote(type)} comes from an extension`,
      `Run ${quote(`CREATE EXTENSION ${extension}`)} in this database first.`,
    )
  const own = POSTGRES_TYPES.get(type)
  if (own) return advice(`Postgres has no type ${quote(type)}`, `Use ${quote(own)}.`)
  return type === 'undefined'
    ? advice(
        "A column's type is undefined",
        'Check the name of each type. In knex it is `integer`, and not `int`.',
      )
    : advice(
        `The database has no type ${quote(type)}`,
        'Check the spelling. An enum needs its `CREATE TYPE` before the table that uses it, and double quotes if its name has capitals.',
      )
}

/** MySQL gives one message for every fault in a foreign key. */
async function badForeignKey(context: ErrorContext) {
  const statement = await statementOf(context)
  const tables = createdTables(context).map(({ name }) => name)
  const targets = Array.from(statement.matchAll(/\breferences\s+`?(\w+)/gi), ([, table = '']) => table)
  const unknown = targets.find((table) => !tables.includes(table))
  const [, own] = /\btable\s+(?:if not exists\s+)?`?(\w+)/i.exec(statement) ?? []
  const others = tables.filter((table) => table !== own)
  const near =
    unknown &&
    (nearest(unknown, others) ?? others.find((table) => table.slice(0, -2) === unknown.slice(0, -1)))
  if (unknown && near)
    return advice(
      `The foreign key points at ${quote(unknown)}, and the project creates ${quote(near)}`,
      'Check the spelling. If the name is right, check that both columns have the same type.',
    )
  if (/\bon (?:delete|update) set null\b/i.test(statement))
    return advice(
      'MySQL refuses this foreign key',
      'With `SET NULL`, its column must not be `NOT NULL` or a primary key. Both columns also need exactly the same type, `unsigned` included, and that table must be created first.',
    )
  return advice(
    'The foreign key does not match the column that it points at, or that does not exist yet',
    `Both need exactly the same type, \`unsigned\` included, and that table must be created first.${projectPackages(context).includes('knex') ? " knex's `increments()` is unsigned, so write `integer(…).unsigned()`." : ''}`,
  )
}
