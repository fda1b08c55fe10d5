// mongoose's schemas and models.
import { chainStartingAt } from '../code/expressions.ts'
import { appSite, placeOf, throwSite } from '../code/site.ts'
import { databaseObject } from '../databases/objects.ts'
import { nearest } from '../nearest.ts'
import { findCalls, findInProject, isWholeProjectRead } from '../project.ts'
import { advice, type ErrorContext, fixedRule, passedThrough, quote, quoteAll, rule } from '../rule.ts'

export const mongoose = [
  rule(/^Schema hasn't been registered for model "(\w+)"/, unregistered),
  rule(/^Cannot overwrite `(\w+)` model once compiled/, async (context, name) => {
    const places = (await findCalls(context, 'model', name)).filter(({ code, index }) =>
      code.is(index + 3, ','),
    )
    return advice(
      `The model ${quote(name)} is defined twice`,
      places.length > 1
        ? `It is defined at ${places.slice(0, 2).map(placeOf).join(' and ')}. Keep one and import it, or correct the name.`
        : `Its definition ran again: in a function, after a hot reload, or by an import in another letter case. Define it once, or write ${quote(`mongoose.models.${name} ?? mongoose.model(…)`)}.`,
    )
  }),
  rule({ message: /^next is not a function/, order: 'first' }, async (context) => {
    const site = await throwSite(context)
    if (!site || !passedThrough(context, 'kareem')) return undefined
    const { code, index } = site
    let call = code.at(index).parent
    while (call >= 0 && !code.is(call - 1, 'pre', 'post')) call = code.at(call).parent
    return code.is(call - 1, 'pre')
      ? advice(
          'mongoose 9 passes no `next` to a `pre` hook',
          'Remove `next`. The hook ends when it returns, and fails when it throws.',
        )
      : undefined
  }),
  rule(
    /^Invalid schema configuration: `([^`]{1,60})` is not a valid type (?:at path|within the array) `([\w.]+)`/,
    invalidType,
  ),
  rule(
    {
      name: /^SetOptionError$/,
      message: /"(useFindAndModify|useCreateIndex|useNewUrlParser|useUnifiedTopology)"/,
    },
    (_, option) =>
      advice(`mongoose 6 removed ${quote(option)}`, 'Delete this setting. It needs no replacement.'),
  ),
  rule({ message: /^[\w$.]+ is not a constructor$/, order: 'first' }, async (context) => {
    const site = await throwSite(context)
    const callee = site && chainStartingAt(site.code, site.index)?.owner
    return callee && (await databaseObject(site, callee))?.path === 'MongooseSchema'
      ? advice(
          `${quote(callee.text)} is a schema`,
          callee.text === 'Schema'
            ? 'Take the class without calling it: `const { Schema } = mongoose`.'
            : 'Make a model of it with `mongoose.model(name, schema)`, and export that.',
        )
      : undefined
  }),
  rule(/^Virtual path "([\w.]+)" conflicts with a real path/, (_, path) =>
    advice(
      `The schema has ${quote(path)} both as a field and as a virtual`,
      'Rename or remove one of them. To change a stored field as it is read or written, give it `get` or `set`. `timestamps` adds the fields `createdAt` and `updatedAt`.',
    ),
  ),
  fixedRule(
    /^First param to `schema\.plugin\(\)` must be a function, got "object"/,
    'The plugin is a whole module, and not its function',
    'Pass its `default`, or the export that is the plugin, as in `require(…).default`.',
  ),
  fixedRule(
    {
      message: /^The 2nd parameter to `mongoose\.model\(\)` should be|search for 'pluralization' in/,
      from: 'mongoose',
    },
    'The second argument of `mongoose.model` is not a schema',
    'The order is name, schema. Pass the schema itself: not a model, and not its name in quotes.',
  ),
  fixedRule(
    /^document must have an _id before saving/,
    'The document has no `_id`',
    'mongoose makes none if the schema declares its own `_id`, or has `_id: false`: remove that, or give a value. Otherwise check that the values do not have `_id: null`.',
  ),
]

async function unregistered(context: ErrorContext, name: string) {
  const title = `No model is called ${quote(name)} yet`
  const definitions = await findInProject(
    context,
    'model',
    (code, at) => code.is(at - 2, 'model') && code.at(at).kind === 'string' && code.is(at + 1, ','),
  )
  const nameOf = ({ code, index }: (typeof definitions)[number]) => code.literal(index)
  const exact = definitions.find((site) => nameOf(site) === name)
  const site = await appSite(context)
  if (exact && exact.file === site?.file && exact.frame.line === site.frame.line)
    return advice(`The schema given for ${quote(name)} is undefined`, 'Define or import it before this line.')
  if (exact)
    return advice(
      title,
      (await findCalls(context, 'createConnection')).length > 0
        ? `It is defined at ${placeOf(exact)}. Check that this has run, and on the same connection: each has models of its own.`
        : `It is defined at ${placeOf(exact)}, which has not been loaded. Import that file before this code runs.`,
    )
  const [spread] = (await findCalls(context, 'populate')).filter(
    ({ code, index }) => code.is(index + 2, '...') || code.items(index + 1).length > 2,
  )
  const refs = await findInProject(
    context,
    name,
    (code, at) => code.is(at - 2, 'ref') && code.literal(at) === name,
  )
  if (spread && refs.length === 0)
    return advice(
      title,
      `The \`populate\` at ${placeOf(spread)} takes its third argument for a model. For several paths, pass one array.`,
    )
  const near = nearest(name, definitions.map(nameOf))
  if (near) return advice(title, `There is ${quote(near)}. A \`ref\` must match the model's name exactly.`)
  if (!isWholeProjectRead(context)) return undefined
  return site?.code.is(site.index, 'model')
    ? advice(
        title,
        `With only a name, \`model\` looks one up. To define it, write ${quote(`mongoose.model('${name}', schema)`)}.`,
      )
    : advice(
        title,
        `${definitions.length > 0 ? `The project defines ${quoteAll(definitions.map(nameOf))}. ` : ''}A \`ref\` must be the name that was given to \`mongoose.model\`.`,
      )
}

function invalidType(_: ErrorContext, type: string, path: string) {
  if (path === 'timestamps')
    return advice(
      '`timestamps` is read as a field of the schema',
      'It belongs in the second argument: `new Schema(fields, { timestamps: true })`.',
    )
  if (/(?:^|\.)(?:required?|ref|default|unique|index|trim|enum|min\w*|max\w*)$/.test(path))
    return advice(
      `${quote(path)} is read as a field of the schema`,
      "Options such as `required` and `ref` belong beside a `type`, inside one field's braces. A type is a constructor or a schema, and not a model.",
    )
  return /^model$/i.test(type)
    ? advice(
        `The type of ${quote(path)} is a model`,
        "To refer to it, write `{ type: Schema.Types.ObjectId, ref: 'Name' }`. To embed it, use its schema.",
      )
    : advice(
        `The schema has a value at ${quote(path)}, where a type belongs`,
        'Types are `String`, `Number`, `Boolean`, `Date`, `Schema.Types.ObjectId` and other schemas. A starting value goes in `{ type, default }`.',
      )
}
