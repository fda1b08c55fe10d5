// Values that do not fit the type of their column.
import { PASTE_MARK } from '../code/calls.ts'
import { projectPackages } from '../packages.ts'
import { advice, type ErrorContext, fixedRule, passedThrough, quote, quoteAll, rule } from '../rule.ts'
import { textOf } from '../values/inputs.ts'
import { routeParameterHint } from '../values/requests.ts'
import { PASTED_VALUE, statementOf, writtenStatement } from '../values/statement.ts'

export const sqlValues = [
  rule(
    /invalid input syntax for (?:type )?([\w ]{1,30}): "(.{0,300})"|Incorrect (integer|decimal|double|date|datetime) value: '(?!\d{10,13}'|\d{4}-\d\d-\d\dT|\d\d?[/.-]\d\d?[/.-]\d{4})(.{0,300}?)'(?= for)/,
    wrongType,
  ),
  rule(/invalid input syntax for type json|Invalid JSON text: "/, ({ message }) =>
    advice(
      'The value for a JSON column is not JSON',
      `Pass it through \`JSON.stringify\`.${message.includes('type json') ? ' pg does that for an object, but sends an array as a Postgres array and a string as it is.' : ''}`,
    ),
  ),
  fixedRule(
    /malformed array literal/,
    'The statement needs an array, and the value is not one',
    'Pass a JavaScript array, not JSON text or a single item.',
  ),
  rule(/value too long for type [\w ]{1,20}\((\d+)\)/, async (context, limit) => {
    const long = context.node.query?.values?.filter(
      ({ value }) => value.type === 'string' && value.value.length > Number(limit),
    )
    const names = long?.length === 1 ? ` It is the value for ${quoteAll(long.map(({ name }) => name))}.` : ''
    return advice(
      `A value is longer than its column's ${limit} characters`,
      `Widen the column or make it \`text\`, or check the length first.${names}`,
    )
  }),
  rule(
    /value "(1[5-9]\d{11})" is out of range for type integer|(?:date\/time field value|date|timestamp) out of range: "(\d{10,16})"|Incorrect date(?:time)? value: '\d{10,13}'/,
    () =>
      advice(
        'A JavaScript timestamp does not fit this column',
        '`Date.now()` is a number of milliseconds. Pass a `Date` to a timestamp column, or store the number as `bigint`. For seconds, write `new Date(seconds * 1000)`.',
      ),
  ),
  fixedRule(
    /Incorrect date(?:time)? value: '\d{4}-\d\d-\d\dT/,
    'MySQL does not accept an ISO date with `T` and `Z`',
    'Pass a `Date` object, and the driver formats it.',
  ),
  fixedRule(
    /Incorrect string value: '\\xF0/,
    "The column's character set cannot hold emoji",
    'Convert the table to `utf8mb4`, and connect with that charset.',
  ),
  rule(/Data too long for column '(\w+)'|Out of range value for column '(\w+)'/, (_, column) =>
    advice(
      `The type of ${quote(column)} is too small for this value`,
      'If the value is right, widen the column, for instance to `TEXT` or `BIGINT`. If not, check that the values are in the order of the columns. An `UNSIGNED` column takes no negative number.',
    ),
  ),
  rule(/Data truncated for column '(\w+)'/, (_, column) =>
    advice(
      `The value does not fit the type of ${quote(column)}`,
      'For an `ENUM` it must be one of the listed values, and for a number it must have no other text in it.',
    ),
  ),
  fixedRule(
    /(?:integer out of range|is out of range for type integer)$/,
    'The number is over the limit of `integer`, about 2.1 billion',
    'To store it, make the column `bigint`, or `text` for phone numbers and outside ids. If it is only searched for, refuse it before the query. In a calculation, cast with `::bigint`.',
  ),
  fixedRule(
    /invalid byte sequence for encoding "UTF8": 0x00|unsupported Unicode escape sequence/,
    'The text has a NUL character, which Postgres cannot store',
    "Remove it with `.replaceAll('\\0', '')`, or use a `bytea` column for binary data.",
  ),

  fixedRule(
    /numeric field overflow/,
    'The number has too many digits for its column',
    '`numeric(p, s)` holds `p - s` digits before the point. Raise `p`.',
  ),
  rule(
    /operator does not exist: ([\w [\]]{1,30}) (=|<>|[<>]=?|~~\*?) ([\w [\]]{1,30})/,
    async (context, left, operator, right) =>
      operator.startsWith('~')
        ? advice(
            `\`LIKE\` works on text, and this column is ${quote(left)}`,
            'Cast the column with `::text`, or compare it with `=`.',
          )
        : advice(
            `${quote(left)} is compared with ${quote(right)}`,
            /=\s*\$\{\}/.test(await writtenStatement(context))
              ? PASTED_VALUE
              : `Postgres does not convert between these. ${literalFix(`${left} ${right}`)}For two columns, give both the same type, or cast one with \`::\`.`,
          ),
  ),
  rule(/operator does not exist: (text|character varying|json) (->>?|@>|\?) /, (_, type, operator) =>
    advice(
      `${quote(operator)} does not work on ${quote(type)}`,
      'Make the column `jsonb`, or cast it with `::jsonb`. `->>` gives text, so use `->` for each step but the last.',
    ),
  ),
  rule(
    /column "(\w+)" is of type ([\w [\]]{1,30}) but expression is of type ([\w [\]]{1,30})/,
    (_, column, type, given) =>
      advice(
        `${quote(column)} is ${quote(type)}, and its value is ${quote(given)}`,
        `Check that the values are in the order of the columns, and that the model has the table's type. If the value is right, cast it with ${quote(`::${type}`)}.`,
      ),
  ),
  fixedRule(
    /(?:date\/time field value out of range: "|Incorrect date(?:time)? value: ')\d\d?[/.-]\d\d?[/.-]\d{4}/,
    'The date does not start with its year',
    'Convert it to `YYYY-MM-DD`, or pass a `Date`.',
  ),
  rule(/invalid input value for enum ([\w".]{1,80}): "(.?)/, (_, type, start) =>
    advice(
      `The value is not one of the labels of ${quote(type)}`,
      start === '"'
        ? 'It is empty text, as from a blank form field. Turn that into `null` first.'
        : 'Letter case counts. A label that is new in the code must be added to the database too, with `ALTER TYPE … ADD VALUE`.',
    ),
  ),
  rule(/CONSTRAINT `\w+\.(\w+)` failed for/, (_, column) =>
    advice(
      `The value for ${quote(column)} fails that column's check`,
      'MariaDB puts one on every `JSON` column. If this is one, pass the value through `JSON.stringify`.',
    ),
  ),
]

function literalFix(types: string): string {
  if (types.includes('[]')) return 'To look for one item in an array, write `item = ANY(array)`. '
  if (types.includes('boolean')) return 'Write a boolean as `true` or `false`. '
  return /int|numeric/.test(types) && /text|character/.test(types)
    ? 'Put a text value in single quotes. '
    : ''
}

async function wrongType(context: ErrorContext, type: string, value: string) {
  const title = `The value is not a valid ${quote(type)}`
  const fromRoute = await routeParameterHint(context, value)
  if (fromRoute) return advice(title, fromRoute)
  if (/^\$\d+$/.test(value))
    return advice(
      'A placeholder is inside quotes',
      `There it is plain text. Write ${quote(value)} without them.`,
    )
  if (/^\$\{[\w.]+\}$/.test(value))
    return advice(
      'The statement has an interpolation in it as plain text',
      'Only a template literal fills that in. Use a placeholder, and pass the value separately.',
    )
  if (/^\w+\(\)$/.test(value))
    return advice(
      title,
      "It is a call of an SQL function, sent as text. Mark it as SQL, with knex's `raw`, Drizzle's `sql` or Sequelize's `literal`.",
    )
  if (value === '')
    return advice(
      title,
      'It is empty text, as from a blank form field. If it is optional, turn that into `null` first. If not, check where it should get its value.',
    )
  if (/NaN|^Invalid [dD]ate/.test(value))
    return advice(
      title,
      'It is `NaN` or an invalid date, so a conversion failed before the query. Check the value that was converted.',
    )
  if (/^(?:undefined|null)$/.test(value))
    return advice(title, `It is the text ${quote(value)}: a missing value was turned into a string.`)
  if (
    /^(?:\{"\w*id":[^,]*\}|\{"\{\\"\w*id\\":[^,]*\}"\})$/i.test(value) &&
    projectPackages(context).includes('knex')
  )
    return advice(
      title,
      "It is a whole row. knex's `returning` gives objects, even for one column: take the id from it.",
    )
  if (
    value === '[object Object]' &&
    passedThrough(context, 'sequelize') &&
    /\bWHERE\b.*\[object /.test(await statementOf(context))
  )
    return advice(
      title,
      'It is a whole object. If that is a condition with a key such as `$eq` or `gt`, Sequelize no longer reads operators from strings: write `[Op.eq]` or `[Op.gt]`. Otherwise pass the one property that the column holds.',
    )
  if (/^\{"[^"]*":|^\{\}$|^\[object /.test(value))
    return advice(
      title,
      type === 'boolean' && passedThrough(context, 'drizzle-orm')
        ? "Drizzle's `where` takes a condition, and not an object: `eq(users.id, id)`."
        : 'It is a whole object or a promise. Await it if need be, and pass the one property that the column holds.',
    )
  if (/^\{|^\d+(?:, ?\d+)+$/.test(value))
    return advice(title, `It is a list, and one placeholder holds one value. ${await listFix(context)}`)
  if (/^(?:date|time)/.test(type) && /^\w{3} \w{3} \d\d \d{4} /.test(value))
    return advice(
      title,
      'It is a `Date` that was turned into text. Pass the `Date` itself, with a placeholder.',
    )
  if (/^(?:true|false|on)$/.test(value) && type === 'integer')
    return advice(title, 'It is a boolean as text, as from a form. Convert it to `1` or `0`.')
  if (/^-?\d+\.\d+$/.test(value) && /int/.test(type))
    return advice(title, 'It has a fraction. Round it, or make the column `numeric`.')
  const [bound, ...others] =
    context.node.query?.values?.filter((entry) => textOf(entry.value) === value) ?? []
  if (!bound && (await writtenStatement(context)).includes(PASTE_MARK))
    return advice(title, `Check the value, and that it is meant for this column. ${PASTED_VALUE}`)
  if (/int|uuid/.test(type) && /^\s*insert\s+into\s+\S+\s+values/i.test(await statementOf(context)))
    return advice(
      title,
      'The insert does not list its columns, so its values fill them in order, starting with the id. List the columns.',
    )
  return bound && others.length === 0
    ? advice(
        `The value for ${quote(bound.name)} is not a valid ${quote(type)}`,
        "Validate it before the query, and check that the values are in the order of their placeholders. If it is right, change the column's type.",
      )
    : undefined
}

async function listFix(context: ErrorContext): Promise<string> {
  if (passedThrough(context, 'typeorm')) return 'Write `IN (:...ids)`, with the dots.'
  return /\bin\s*\(/i.test(await statementOf(context))
    ? 'Use `= ANY($1)` with an array, in place of `IN ($1)`.'
    : "Pass one item. To match any of them, use `= ANY($1)`, or the query builder's method for `IN`."
}
