// A method that was called on a near relative of the object that has it, such as a schema in place of its model.

import { isBranch } from '../../report/walk.ts'
import { definitionOf } from '../code/bindings.ts'
import type { Expression } from '../code/expressions.ts'
import { listOf } from '../code/functions.ts'
import { importOf, resolveFile } from '../code/modules.ts'
import { codeOf, type Site } from '../code/site.ts'
import { quote } from '../rule.ts'
import { capturedValue, isRequest, namesIn } from './lookup.ts'
import { type Relative, WEB_RELATIVES } from './web-relatives.ts'

const MODEL_METHOD =
  /^(?:find\w*|create|count\w*|aggregate|update(?:One|Many)|delete(?:One|Many)|belongsTo\w*|hasMany|hasOne)$/

/** Each row has the method that was called, the members that identify the object, and the fix. */
const RELATIVES: Relative[] = [
  [
    MODEL_METHOD,
    ['virtual', 'pre', 'paths'],
    'It is a schema. Make a model of it with `mongoose.model(name, schema)`, and export that.',
  ],
  [
    /^save$/,
    ['findOne', 'prototype'],
    'It is the model. `save` belongs to one record: make one with `new` or `build`, or use `create`.',
  ],
  [/^find/, ['save', 'toJSON'], 'It is one record. Call the method on the model, without `new`.'],
  [
    /^collection$/,
    ['db', 'connect'],
    'It is the client. Choose a database first: `client.db(name).collection(…)`.',
  ],
  [
    /^(?:define|query|sync|authenticate|transaction)$/,
    ['DataTypes', 'prototype'],
    'It is the `Sequelize` class. Use the instance that `new Sequelize(…)` made.',
  ],
  [
    /^(?:get|post|put|patch|delete|use|listen|set)$/,
    ['Router', 'application'],
    'It is the `express` module. Call `express()` or `express.Router()`, and use the result.',
  ],
  ...WEB_RELATIVES,
  [
    /^(?:pipe|on)$/,
    ['getReader', 'pipeTo'],
    'It is a web stream. Convert it with `Readable.fromWeb`, from `node:stream`.',
  ],
  [
    /^(?:getReader|pipeTo|pipeThrough)$/,
    ['pipe', 'unpipe'],
    'It is a Node stream. Read it with `for await`, or convert it with `Readable.toWeb`.',
  ],
  [/^buffer$/, ['arrayBuffer', 'bodyUsed'], 'Use `Buffer.from(await response.arrayBuffer())`.'],
  [
    /^(?:createHash|createHmac|randomBytes|createCipheriv|pbkdf2|scrypt)/,
    ['getRandomValues', 'subtle'],
    "It is the global Web Crypto object. Import Node's: `import crypto from 'node:crypto'`.",
  ],
  [
    /Sync$|^create(?:Read|Write)Stream$|^exists$/,
    ['readFile', 'mkdtemp', 'watch', 'constants'],
    'It is `node:fs/promises`, which has only async functions. Import that one from `node:fs`.',
  ],
]

/** A sentence on the object that has the method, given the `names` of the one that it was called on. */
export async function wrongObject(
  site: Site,
  owner: Expression,
  name: string,
  names: string[],
): Promise<string | undefined> {
  const captured = capturedValue(site, owner)
  const response = owner.name === 'body' ? capturedValue(site, owner.owner) : undefined
  // A response's `body` is a getter, so its members are not known.
  const otherStream = name in ReadableStream.prototype ? ['pipe', 'unpipe'] : ['getReader', 'pipeTo']
  const members = response && namesIn(response)?.includes('bodyUsed') ? otherStream : names
  const isResponse = isBranch(captured) && captured.className === 'ServerResponse'
  if (name === 'get' && owner.name === 'headers' && owner.owner && isRequest(owner.owner))
    return "The headers of Node's request are a plain object, with their names in lower case. Read one as a property."
  if (
    name === 'json' &&
    /^req/.test(owner.text) &&
    members.includes('rawHeaders') &&
    site.code.is(owner.last + 4, ')')
  )
    return "It is Node's request, and not a standard `Request`. A parser such as `express.json()` puts the body in `req.body`."
  const row = RELATIVES.find(
    ([method, signs]) => method.test(name) && signs.every((member) => members.includes(member)),
  )
  if (row && !(names.includes('readFileSync') || (isResponse && names.includes('json')))) return row[2]
  if (isBranch(captured) && captured.type === 'array') {
    const [first] = captured.entries
    const hasIt = first ? namesIn(first.value)?.includes(name) : name === 'save'
    if (hasIt && isBranch(first?.value ?? captured))
      return `It is an array, and its items have ${quote(name)}. Loop over them, or fetch a single one.`
  }
  const isPlain = isBranch(captured) && !captured.className
  if (
    isPlain &&
    (captured.type === 'object' ? !(name in Array.prototype) : /^(?:save|populate|toObject)$/.test(name))
  ) {
    const list = listOf(site.code, owner)
    const source = definitionOf(site.code, list ?? owner) ?? list
    const [plain] = source
      ? site.code.where(
          (at) => site.code.is(at, 'lean', 'raw', 'toObject', 'toJSON', 'aggregate', 'updateOne'),
          source.first,
          source.last,
        )
      : []
    if (plain !== undefined)
      return `${quote(site.code.at(plain).text)} on line ${site.code.at(plain).line} gives a plain object, which has none of a record's methods.`
  }
  if (MODEL_METHOD.test(name) && (await isModelFactory(site, owner)))
    return 'Its file exports a function that defines the model. Import the model from `models/index`, or call that function with your Sequelize instance.'
  return undefined
}

/** Whether the value is imported from a file that exports `(sequelize, DataTypes) => …`. */
async function isModelFactory(site: Site, owner: Expression): Promise<boolean> {
  const imported = importOf(site.code, owner)
  const file =
    imported?.path.every((step) => step === 'default') && resolveFile(site.file, imported.specifier)
  const code = file ? await codeOf(site.context, file) : undefined
  const isFactory = (at: number) =>
    !!code?.is(at, 'exports', 'default') &&
    code.where((next) => code.is(next, 'sequelize') && code.is(next - 1, '('), at, at + 4).length > 0
  return !!code && code.where(isFactory).length > 0
}
