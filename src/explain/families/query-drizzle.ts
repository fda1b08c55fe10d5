// Drizzle's schema, queries and migrations.
import { installedPackage } from '../packages.ts'
import { advice, type ErrorContext, fixedRule, quote, rule } from '../rule.ts'
import { givenValues } from '../values/given.ts'
import { appCall } from '../values/inputs.ts'

export const queryDrizzle = [
  fixedRule(
    { message: /^No values to set$/, from: 'drizzle-orm' },
    'The update has no column to change',
    "The object is empty, or all its values are undefined. Its keys must be the schema's property names.",
  ),
  fixedRule(
    /reading 'referencedTable'|^There is not enough information to infer relation/,
    'Drizzle does not know this relation',
    'Declare it with `relations()` on both tables, and include those in the `schema` that `drizzle()` gets.',
  ),
  fixedRule(
    /^Can't find meta\/_journal\.json file/,
    '`migrationsFolder` is not a folder of Drizzle migrations',
    'It must be the `out` folder of `drizzle-kit generate`. A relative path starts from the working directory.',
  ),
  fixedRule(
    /^There are multiple relations between/,
    'Drizzle cannot tell which relations belong together',
    'Give both sides of each the same `relationName`.',
  ),
  fixedRule(
    { message: /^colBuilder\.(?:setName|build) is not a function/, from: 'drizzle-orm' },
    'A value in the table is not a column',
    "Call each type, as in `text()`, and import it from this database's module. Relations and indexes go outside the columns.",
  ),
  fixedRule(
    {
      message: /^(?:this\.)?client\.(?:query|unsafe|prepare) is not a function|reading 'parsers'/,
      from: 'drizzle-orm',
      order: 'first',
    },
    "`drizzle()` was not given this driver's client",
    '`drizzle-orm/node-postgres` takes a pg pool, and `drizzle-orm/postgres-js` a postgres.js client. Await one that comes as a promise.',
  ),
  rule(
    {
      message: /^The requested module 'drizzle-orm[\w/-]*' does not provide an export named '(\w+)'/,
      order: 'first',
    },
    misplacedImport,
  ),
  rule({ message: /op ANY\/ALL \(array\) requires array on right side/, from: 'drizzle-orm' }, () =>
    advice('Drizzle spreads an array into a list of values', 'Use `inArray(column, values)`.'),
  ),
  rule({ name: /^(?:Type|Range)Error$/, from: 'drizzle-orm', order: 'first' }, wrongArgument),
]

function misplacedImport({ message }: ErrorContext, name: string) {
  const [, database] = /^(pg|mysql|sqlite)(?:Table|Enum|Schema|View)$/.exec(name) ?? []
  const isOperator = /^(?:eq|ne|[gl]te?|and|or|not|i?like|inArray|is(?:Not)?Null|asc|desc|count|sql)$/.test(
    name,
  )
  const home = database ? `drizzle-orm/${database}-core` : isOperator ? 'drizzle-orm' : undefined
  const title = `${quote(name)} is in another of Drizzle's modules`
  if (name === 'drizzle' && /'drizzle-orm(?:\/\w+-core)?'/.test(message))
    return advice(title, "Import it from your driver's, such as `drizzle-orm/node-postgres`.")
  return home && !message.includes(`'${home}'`) ? advice(title, `Import it from ${quote(home)}.`) : undefined
}

async function wrongArgument(context: ErrorContext) {
  const call = await appCall(context)
  if (!call) return undefined
  const { code } = call.site
  const method = call.callee.name ?? ''
  const first = call.callee.last + 2
  if (method === 'select' && (code.is(first, '[') || code.at(first).kind === 'string'))
    return advice("Drizzle's `select` takes an object of columns", 'Write `select({ id: users.id })`.')
  if (/^(?:insert|update|delete)$/.test(method) && code.at(first).kind === 'string')
    return advice(
      `Drizzle's ${quote(method)} takes a table, and not its name`,
      'Pass the table from your schema.',
    )
  const isObject = givenValues(call).some(({ keys }) => keys.length === 2 && keys[0] === 'where')
  return isObject && String(installedPackage(context, 'drizzle-orm')?.version).startsWith('0.')
    ? advice("Drizzle's `where` takes a condition, and not an object", 'Write `where: eq(users.id, id)`.')
    : undefined
}
