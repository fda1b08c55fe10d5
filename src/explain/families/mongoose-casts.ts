// A value that mongoose could not convert to the type in its schema.
import { field } from '../../report/reflect.ts'
import { appSite } from '../code/site.ts'
import { advice, type ErrorContext, errorField, quote, rule } from '../rule.ts'
import { routeParameterHint } from '../values/requests.ts'

export const mongooseCasts = [
  rule({ name: /^CastError$/, message: /^Cast to (\[?\w+\]?) failed .*at path "([\w.$]+)"/s }, castFailed),
  rule(
    { name: /^ValidationError$/, message: /Cast to (\[?\w+\]?) failed .*? at path "([\w.$]+)"/s },
    castFailed,
  ),
]

async function castFailed(context: ErrorContext, type: string, path: string) {
  // A validation error keeps each failed cast under its path.
  const cast = field(context.read('errors'), path)
  const read = (key: string) => (cast ? field(cast, key) : context.read(key))
  const value = errorField({ ...context, read }, 'value')
  const title = `The value for ${quote(path)} is not a valid ${type}`
  const fromRoute = value === undefined ? undefined : await routeParameterHint(context, value)
  const numeric =
    path === '_id' && type === 'ObjectId' && /^\d{1,15}$/.test(value ?? '')
      ? ' If the documents have numbers as ids, declare `_id: Number` in the schema.'
      : ''
  if (fromRoute) return advice(title, fromRoute + numeric)
  const given = errorField({ ...context, read }, 'valueType')
  if (
    /^(?:Schema)?ObjectId$/.test(given ?? '') &&
    /SchemaObjectId|instance: 'ObjectId'/i.test(context.message)
  )
    return advice(
      title,
      '`Schema.Types.ObjectId` is only for schemas. Make an id with `new mongoose.Types.ObjectId(…)`.',
    )
  if (given === 'Object' && /^string$/i.test(type) && field(read('value'), 'type'))
    return advice(
      `The schema takes ${quote(path)} for a string`,
      'If it has a field called `type`, mongoose reads that as the type of the whole. Write `type: { type: String }`.',
    )
  if (given === 'Promise' || given === 'Query')
    return advice(
      `The value for ${quote(path)} is a promise: \`await\` is missing`,
      'Await the call that makes it.',
    )
  if (type.startsWith('[') && /value "\[\s+\{/.test(context.message))
    return advice(
      title,
      'Its items are objects. Pass the one value that each should hold, or give the array a schema for them.',
    )
  if (/^\$(?:or|and|nor)$/.test(path))
    return advice(
      `${quote(path)} takes an array`,
      'Give each condition an object of its own: `[{ a }, { b }]`.',
    )
  const [operator] =
    given === 'Object' ? (/\b(?<!\$)(?:gte?|lte?|ne|n?in|regex)(?=: )/.exec(context.message) ?? []) : []
  if (operator) return advice(title, `An operator starts with a dollar sign: ${quote(`$${operator}`)}.`)
  const [, nested] = /failed for value "\{\s+'(\$\w+)':/.exec(context.message) ?? []
  if (nested)
    return advice(
      `${quote(nested)} was read as the value for ${quote(path)}`,
      `An update operator goes outside the field, as in ${quote(`{ $inc: { ${path}: 1 } }`)}. An expression such as \`$add\` or \`$cond\` works only in a pipeline, which is an array of stages.`,
    )
  if (/failed for value "\{\}"/.test(context.message))
    return advice(title, 'It is an empty object. Leave the field out when it has no value or condition.')
  if (given === 'Object' && path === '_id')
    return advice(
      title,
      'It is a whole object. `findById` and its relatives take the id itself. For a filter, use `findOne` or `findOneAndUpdate`.',
    )
  if (given === 'function') return advice(title, 'It is a function. Call it, and pass its result.')
  if (given === 'Date')
    return /failed for value "Invalid Date"/.test(context.message)
      ? advice(
          title,
          'It is an invalid `Date`: `new Date` was given `undefined`, `NaN` or text that it cannot read.',
        )
      : undefined
  if (given === 'Object' || given === 'Array')
    return advice(
      title,
      `It is a whole ${given.toLowerCase()}. Pass the one value that the field holds, or change the field's type in the schema.`,
    )
  if (value === '')
    return advice(title, 'It is empty text, as from a blank form field. Leave the field out, or use `null`.')
  if (/^(?:\[|embedded)/i.test(type) && /failed for value "(?:\[ ')?(?:\[\{|\["|\{")/.test(context.message))
    return advice(title, 'It is JSON text, as a form sends it. Parse it first with `JSON.parse`.')
  if (/^embedded$/i.test(type))
    return advice(
      `${quote(path)} is a subdocument, and was given a single value`,
      `Give it an object, or query one of its fields, such as ${quote(`'${path}._id'`)}.`,
    )
  if (/^(?:undefined|null|\[object Object\])$/.test(value ?? ''))
    return advice(
      title,
      `It is the text ${quote(value ?? '')}: a missing value or an object was turned into a string.`,
    )
  if (type.includes('ObjectId') && /^[\s"':]*[\da-f]{24}[\s"']*$/.test(value ?? ''))
    return advice(title, 'It is an id with quotes, a colon or white space around it. Remove those.')
  if (type === 'Boolean' && value === 'on')
    return advice(title, "That is what a ticked checkbox sends. Convert it with `=== 'on'`.")
  if (value === 'NaN')
    return advice(title, 'It is `NaN`, so a calculation used a value that is missing or is not a number.')
  if (/^date$/i.test(type) && /^\d\d?[/.-]\d\d?[/.-]\d{4}/.test(value ?? ''))
    return advice(title, 'It does not start with its year. Convert it to `YYYY-MM-DD`, or pass a `Date`.')
  if (/^date$/i.test(type) && /^\d{4}-\d\d-\d\d/.test(value ?? ''))
    return advice(
      title,
      'It looks like a date, but a part of it is out of range or malformed. Check its month, day and time.',
    )
  if (/^date$/i.test(type) && given === 'string')
    return advice(
      title,
      'It is text that `new Date` cannot read. Pass a `Date` or `YYYY-MM-DD`, and refuse other input first.',
    )
  if (/^number$/i.test(type) && given === 'string')
    return advice(
      title,
      /^\d{4}-\d\d-\d\d/.test(value ?? '')
        ? "It is a date as text. Make the field a `Date` in the schema, or pass the date's `getTime()`."
        : 'It is text that is not just a number. Convert or refuse it first, or make the field a `String`.',
    )
  if (path === '_id' && context.node.frames.some((frame) => /populate/i.test(frame.function ?? '')))
    return advice(
      title,
      '`populate` found it stored in a field that has a `ref`. Correct the documents that hold something other than an id there.',
    )
  return type === 'ObjectId' && (await appSite(context))
    ? advice(
        title,
        `An id has 24 hex digits. Check it with \`mongoose.isValidObjectId\` first, or query the field that holds this kind of value.${numeric}`,
      )
    : undefined
}
