// Prisma's client. Its errors about tables and constraints are in the SQL families.

import { nearest } from '../nearest.ts'
import { advice, type ErrorContext, fixedRule, quote, rule } from '../rule.ts'
import { explainAbsence } from '../values/absence.ts'
import { unsetVariable } from '../values/environment.ts'
import { givenValues, only } from '../values/given.ts'
import { appCall, isUndefined } from '../values/inputs.ts'
import { missingAwait } from '../values/promises.ts'

/** What Prisma calls the options and operators of other libraries. */
const OWN_NAMES = new Map([
  ['limit', 'take'],
  ['offset', 'skip'],
  ['order', 'orderBy'],
  ['sort', 'orderBy'],
  ['like', 'contains'],
  ['eq', 'equals'],
  ['ne', 'not'],
])

export const prisma = [
  rule(/Environment variable not found: (\w+)/, unsetVariable),
  fixedRule(
    /^Cannot find module '\.prisma\/client/,
    '`@prisma/client` finds no generated client',
    'Run `npx prisma generate`. If the generator in `schema.prisma` has an `output`, import the client from that folder.',
  ),
  fixedRule(
    { code: /^P2025$/, message: /nested connect|to connect/ },
    'The record to `connect` does not exist',
    'Check where its id comes from, or use `connectOrCreate`.',
  ),
  rule(
    {
      name: /^PrismaClientValidationError$/,
      message: /Argument `(\w+)`: Invalid value provided\. Expected [^.]*provided Object/,
    },
    wholeObject,
  ),
  fixedRule(
    { code: /^P2025$/ },
    'No record matched the `where`',
    'Catch the code `P2025` and answer 404. `updateMany` and `deleteMany` do not fail when nothing matches.',
  ),
  rule(
    {
      name: /^PrismaClientValidationError$/,
      message:
        /Argument `(\w+)`: Invalid value provided\. Expected (Int|Float|Boolean)[\w ,]*provided String/,
    },
    (_, name, type) =>
      advice(
        `${quote(name)} is a string, and Prisma needs ${quote(type)}`,
        `Route parameters, query strings and form fields are always text. Convert it ${type === 'Boolean' ? "with `=== 'true'`" : 'with `Number`'}. If it is meant to be text, change the field's type in the schema.`,
      ),
  ),
  rule(
    {
      name: /^PrismaClientValidationError$/,
      message: /Argument `where` of type \w+WhereUniqueInput needs at least one of/,
    },
    () =>
      advice(
        '`where` has no unique field with a value',
        'Check that the id is not undefined. To search by a field that is not `@unique`, use `findFirst`.',
      ),
  ),
  rule(
    {
      name: /^PrismaClientValidationError$/,
      message: /Unknown (?:argument|field) `(\w+)`/,
    },
    unknownArgument,
  ),
  fixedRule(
    /Expected ISO-8601 DateTime/,
    'The text is not a whole ISO date, with a time and a zone',
    'If it is a date such as `2030-01-31`, pass `new Date(value)`. If it is empty, leave the field out.',
  ),
  fixedRule(
    /`PrismaClient` needs to be constructed with a non-empty|requires either "adapter" or "accelerateUrl"|^Unknown property datasource(?:s|Url) provided to PrismaClient/,
    'Prisma 7 needs a driver adapter',
    'Pass one to the client, such as `new PrismaClient({ adapter: new PrismaPg({ connectionString }) })` from `@prisma/adapter-pg`.',
  ),
  fixedRule(
    /prepared statement "\w+" (?:already exists|does not exist)/,
    'The client and the connection disagree about a prepared statement',
    'A pooler such as PgBouncer in transaction mode does this. If you use one, add `?pgbouncer=true` to the URL for Prisma, set `prepare: false` for postgres.js, or connect directly.',
  ),
  fixedRule(
    /timeout for this transaction was \d+ ms/,
    'The transaction ran longer than its `timeout`',
    'Move slow work out of it, check that its queries use `tx` and not the outer client, or raise the `timeout` option.',
  ),
  rule(
    {
      name: /^PrismaClientValidationError$/,
      message: /Argument `(\w+)`: Invalid value provided\. Expected \w+(?:Create|Update)\w*Nested\w*Input/,
    },
    (_, name) => relationWrite(name),
  ),
  rule({ name: /^PrismaClientValidationError$/, message: /Argument `(\w+)` is missing/ }, missingArgument),
  fixedRule(
    /Argument `data`: Invalid value provided\. Expected \w+CreateInput.*provided \(/,
    '`create` was given an array',
    'It makes one record. Use `createMany` for a list.',
  ),
  rule(/Invalid value for argument `(\w+)`\. Expected (\w+)\./, (_, name, type) =>
    advice(
      `The value for ${quote(name)} is not a member of ${quote(type)}`,
      type === 'SortOrder'
        ? "A direction is `'asc'` or `'desc'`, in lower case."
        : "It must match one of the enum's names exactly, in letter case too. After adding one, run `npx prisma generate`.",
    ),
  ),
  fixedRule(
    /Please either use `include` or `select`/,
    'One level of the query has both `include` and `select`',
    'Move the relations into `select`, which takes them too.',
  ),
]

function relationWrite(name: string) {
  return advice(
    `${quote(name)} is a relation`,
    `Write ${quote(`${name}: { connect: { id } }`)}, or \`create\` for a new record.`,
  )
}

async function unknownArgument(context: ErrorContext, name: string) {
  const call = await appCall(context)
  const method = call?.callee.name ?? ''
  const values = call ? givenValues(call) : []
  const path = only(values.filter(({ keys }) => keys.at(-1) === name))?.keys ?? []
  const [option, parent = ''] = path
  const own = OWN_NAMES.get(name.replace('$', ''))
  if (own && path.length !== 2) return advice(`Prisma has no ${quote(name)}`, `Use ${quote(own)}.`)
  if (path.length === 1 && !context.message.includes('Did you mean'))
    return advice(
      `${quote(name)} is not an option of ${quote(method)}`,
      `If it is a field, put it inside ${/^(?:create|update|upsert)/.test(method) ? '`data`' : '`where`'}.`,
    )
  if (
    option === 'data' &&
    name.endsWith('Id') &&
    values.some(({ keys }) => /^(?:connect|create)/.test(keys[2] ?? ''))
  )
    return advice(
      `${quote(name)} cannot stand beside a nested write`,
      'Set every relation of the record in the same way: all by their id fields, or all with `connect`.',
    )
  // The message lists what the enclosing object may hold.
  if (path.length === 3 && /\? +connect\?/.test(context.message)) return relationWrite(parent)
  if (path.length === 3 && /\? +some\?/.test(context.message))
    return advice(
      `${quote(parent)} is a list of records`,
      'Put its condition inside `some`, `every` or `none`.',
    )
  if (context.message.includes('Did you mean')) return undefined
  const near = nearest(
    name,
    Array.from(context.message.matchAll(/^\? +(\w+)\?/gm), ([, field = '']) => field),
  )
  if (near) return advice(`The model has no ${quote(name)}`, `It has ${quote(near)}.`)
  return method === 'createMany'
    ? advice(
        `\`createMany\` cannot write ${quote(name)}`,
        "It takes only the model's own columns, and no relations. For a new column, run `npx prisma generate`.",
      )
    : advice(
        `The generated client does not know ${quote(name)}`,
        'If it is in `schema.prisma`, run `npx prisma generate` and restart the app. If not, check its name and where it is nested.',
      )
}

async function missingArgument(context: ErrorContext, name: string) {
  const call = await appCall(context)
  if (!call) return undefined
  const values = givenValues(call)
  const [whole] = values
  if (name === 'where' && whole?.value && whole.value.type !== 'object')
    return advice(`${quote(call.callee.name ?? '')} takes an object of options`, 'Write `{ where: { id } }`.')
  // Prisma reports the relation when its foreign key has no value, and the first field when `data` has none.
  for (const { expression } of values.filter(
    ({ keys }) => keys.join() === 'data' || keys.at(-1) === `${name}Id`,
  ))
    if (expression && (await isUndefined(call.site, expression)))
      return explainAbsence(call.site, expression, 'undefined', `Prisma needs it for ${quote(name)}.`)
  const [, wrapper] = values.find(({ keys }) => keys.length === 3 && keys[2] === name)?.keys ?? []
  if (wrapper && values.filter(({ keys }) => keys.length === 2).length === 1)
    return advice(
      `\`data\` has its fields one level down, in ${quote(wrapper)}`,
      'Pass that value itself, with no braces around it.',
    )
  return values.some(({ keys }) => keys.at(-1) === name)
    ? advice(
        `The value for ${quote(name)} is undefined or \`NaN\``,
        'Prisma takes both for a missing argument. Check where it comes from.',
      )
    : undefined
}

async function wholeObject(context: ErrorContext, name: string) {
  if (name === 'orderBy')
    return advice(
      '`orderBy` takes one field in each object',
      'Pass an array: `[{ a: "asc" }, { b: "desc" }]`.',
    )
  const call = await appCall(context)
  const expression = call && givenValues(call).find(({ keys }) => keys.at(-1) === name)?.expression
  return expression && missingAwait(call.site, expression)
}
