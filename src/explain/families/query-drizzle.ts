// Drizzle's schema, queries and migrations.
import { placeOf } from '../code/site.ts'
import { installedPackage } from '../packages.ts'
import { findInProject } from '../project.ts'
import { advice, type ErrorContext, fixedRule, passedThrough, quote, rule } from '../rule.ts'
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
    { message: /"string" argument must be .{0,100}Received an instance of Date/, order: 'first' },
    (context) =>
      passedThrough(context, 'drizzle-orm')
        ? advice(
            'A `Date` reached postgres.js without being converted',
            "Drizzle converts one only for a column, and not in an `sql` template. Pass `date.toISOString()`, or use an operator such as `gt(column, date)`. A column with `mode: 'string'` takes text too.",
          )
        : undefined,
  ),
  fixedRule(
    { message: /^value\.(?:getTime|toISOString) is not a function/, from: 'drizzle-orm', order: 'last' },
    'A timestamp column was given a value that is not a `Date`',
    'Convert text or a number with `new Date(…)`.',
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
  rule({ name: /^TypeError$/, from: 'drizzle-orm' }, wrongArgument),
  rule({ message: /^Maximum call stack size/, from: 'drizzle-orm', order: 'first' }, selectedNames),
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
  const isObject = call && givenValues(call).some(({ keys }) => keys.length === 2 && keys[0] === 'where')
  if (isObject && String(installedPackage(context, 'drizzle-orm')?.version).startsWith('0.'))
    return advice(
      "Drizzle's `where` takes a condition, and not an object",
      'Write `where: eq(users.id, id)`.',
    )
  const code = call?.site.code
  const isNamed = (at: number) =>
    !!code?.is(at - 2, 'insert', 'update', 'delete') && code.at(at).kind === 'string'
  return call?.site.code.where(isNamed, call.first, call.last).length
    ? advice('Drizzle takes a table, and not its name', 'Pass the table from your schema.')
    : undefined
}

/** The stack is too deep to show the app's call. */
async function selectedNames(context: ErrorContext) {
  const [site] = await findInProject(
    context,
    '.select(',
    (code, at) =>
      code.is(at, 'select') &&
      code.is(code.after(at + 1) + 1, 'from') &&
      (code.is(at + 2, '[') || code.at(at + 2).kind === 'string'),
  )
  return (
    site &&
    advice(
      `The \`select\` at ${placeOf(site)} needs an object of columns`,
      'Write `select({ id: users.id })`.',
    )
  )
}
