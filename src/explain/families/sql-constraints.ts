// A write that breaks a constraint.
import { advice, type ErrorContext, fixedRule, passedThrough, quote, rule } from '../rule.ts'
import { explainAbsence } from '../values/absence.ts'
import { givenValues, only } from '../values/given.ts'
import { appCall, undefinedInputs } from '../values/inputs.ts'
import { isNullish } from '../values/lookup.ts'
import { driverField, insertedColumns, statementOf } from '../values/statement.ts'

const NOT_NULL =
  /null value in column "(\w+)"|Column '(\w+)' cannot be null|Field '(\w+)' doesn't have a default value|NOT NULL constraint failed: \w+\.(\w+)/
const DUPLICATE =
  /violates unique constraint "([^"]+)"|Duplicate entry '.{0,300}' for key '([\w.]+)'|UNIQUE constraint failed: ([\w.]+)|Unique constraint failed on the (?:fields: \(`"?(\w+)|constraint: `(\w+))/

export const sqlConstraints = [
  rule(NOT_NULL, notNull),
  rule(DUPLICATE, duplicate),
  rule(/insert or update on table "\w+" violates foreign key|Cannot add or update a child row/, (context) => {
    const [, column, table] =
      /^Key \((.+?)\)=.* table "(\w+)"\.$/.exec(driverField(context, 'detail') ?? '') ??
      /FOREIGN KEY \(`(\w+)`\) REFERENCES `(\w+)`/.exec(context.message) ??
      []
    return advice(
      `${column ? quote(column) : 'A foreign key'} points at a row that ${table ? `${quote(table)} does not have` : 'does not exist'}`,
      /^Error while executing .* seed: /.test(context.message)
        ? 'Seeds run in the order of their file names, so number them to fill that table first. Deleting its rows does not reset their ids.'
        : 'Check where the id comes from. If that row is new, insert it first and await that, in the same transaction.',
    )
  }),
  rule(
    /update or delete on table "\w+" violates (?:\w+ setting of )?foreign key constraint "[^"]+" on table "(\w+)"|Cannot delete or update a parent row: .{0,100}?\.`(\w+)`/,
    (_, table) =>
      advice(
        `Rows in ${quote(table)} still point at this row`,
        'Delete or change them first, or declare the foreign key with `ON DELETE CASCADE` or `SET NULL`.',
      ),
  ),
  fixedRule(
    /FOREIGN KEY constraint failed|Foreign key constraint (?:failed|violated)/,
    'A foreign key would point at a row that does not exist',
    'For a write, create the row that it points at first. For a delete, remove the rows that point at this one, or let the delete cascade.',
  ),
  fixedRule(
    /no unique or exclusion constraint matching the ON CONFLICT|ON CONFLICT clause does not match any/,
    '`ON CONFLICT` needs a unique index',
    'Create one on exactly the columns that the clause lists. If the index is partial, repeat its `WHERE` in the clause.',
  ),
  fixedRule(
    /ON CONFLICT DO UPDATE command cannot affect row a second time/,
    'Two rows of this insert have the same conflict key',
    'One upsert cannot change a row twice. Remove the repeats from the batch first.',
  ),
]

async function notNull(context: ErrorContext, column: string) {
  const listed = insertedColumns(await statementOf(context))
  const isLeftOut = listed && !listed.some((name) => name.toLowerCase() === column.toLowerCase())
  if (column === 'id' && (isLeftOut || context.message.includes('default value')))
    return advice(
      'The `id` column does not generate its own values',
      'Make it an identity, `serial` or `AUTO_INCREMENT` column, or give it a default. If the app makes the ids, add `id` to the insert.',
    )
  const call = await appCall(context)
  const isOrm = passedThrough(context, 'sequelize', 'typeorm', 'drizzle-orm')
  if (
    isLeftOut &&
    isOrm &&
    call &&
    givenValues(call).some(({ keys, value }) => keys.at(-1) === column && value && !isNullish(value))
  )
    return advice(
      `The insert leaves out ${quote(column)}, although the call has it`,
      'The ORM drops a key that the model does not declare. Add the attribute to the model.',
    )
  if (isLeftOut || context.message.includes('default value'))
    return advice(
      `The insert leaves out ${quote(column)}`,
      'The column is `NOT NULL` and has no default. Add it to the insert, or give it a default.',
    )
  const absent = call ? await undefinedInputs(call.site, call.inputs) : []
  const plain = (name = '') => name.replaceAll('_', '').toLowerCase()
  // Another column's value may be undefined on purpose.
  const unset = context.node.query?.values?.filter(({ value }) => isNullish(value)) ?? []
  const suspect =
    absent.find(({ key, expression }) => plain(key ?? expression.name) === plain(column)) ??
    (unset.length > 1 ? undefined : only(absent))
  if (call && suspect) return explainAbsence(call.site, suspect.expression, 'undefined')
  if (column === 'id' && isOrm)
    return advice(
      'The model gives `id` no value',
      "Declare it as generated there too, as with Sequelize's `autoIncrement: true` or `defaultValue: DataTypes.UUIDV4`.",
    )
  return advice(
    `No value was given for ${quote(column)}`,
    '`undefined` is sent as `NULL` too. Check that the value is set, and that its key is spelled like the column.',
  )
}

async function duplicate(context: ErrorContext, constraint: string) {
  const column = /^Key \((.{1,100}?)\)=/.exec(driverField(context, 'detail') ?? '')?.[1]?.replaceAll('"', '')
  if (/Duplicate entry '0' for key '(?:\w+\.)?PRIMARY'/.test(context.message))
    return advice(
      'Two rows have the primary key 0',
      'That is the default of a key without `AUTO_INCREMENT`. Add that, or give each row an id.',
    )
  const call = passedThrough(context, '@prisma/client') ? await appCall(context) : undefined
  const data = call?.callee.name === 'create' ? givenValues(call).filter(({ keys }) => keys.length === 2) : []
  const statement = await statementOf(context)
  const isGenerated =
    (data.length > 0 &&
      data.every(({ keys }) => keys[1] !== 'id') &&
      !call?.site.code.where((at) => call.site.code.is(at, '...'), call.first, call.last).length) ||
    insertedColumns(statement)?.includes(column ?? 'id') === false ||
    /values \(default/i.test(statement)
  if (isGenerated && (column === 'id' || (!column && /^id$|_pkey$/.test(constraint))))
    return advice(
      "The table's id sequence is behind its rows",
      'Rows were inserted with their own ids, as seeds and imports do. Move the sequence past the highest id with `setval`.',
    )
  return advice(
    `A row with this ${column ? quote(column) : `value for ${quote(constraint)}`} already exists`,
    /^\s*update\b/i.test(statement)
      ? 'Check that the `WHERE` of the update matches only the row that you mean. If it does, another row has the value: catch this error and answer 409.'
      : 'If that is expected, catch this error and answer 409, or use an upsert. If not, check whether this write runs twice, or gives every row the same value.',
  )
}
