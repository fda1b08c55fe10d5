// Why a model or a record lacks a method or an association that the app thinks it has.

import { classAround, membersOf } from '../code/classes.ts'
import { definedAs } from '../code/definitions.ts'
import { type Expression, memberOf } from '../code/expressions.ts'
import { functionAround } from '../code/functions.ts'
import type { Lineage } from '../code/lineage.ts'
import { placeOf, type Site } from '../code/site.ts'
import { nearest } from '../nearest.ts'
import { projectPackages } from '../packages.ts'
import { findInProject } from '../project.ts'
import { quote, quoteAll } from '../rule.ts'
import { only } from '../values/given.ts'
import { capturedValue, namesIn } from '../values/lookup.ts'
import { namesOf } from '../values/shapes.ts'
import { databaseObject, hasWord } from './objects.ts'

export async function sequelizeMember(
  site: Site,
  owner: Expression,
  kind: string,
  name: string,
): Promise<string | undefined> {
  const [old] = await findInProject(
    site.context,
    /(?:class|instance)Method/,
    (code, at) =>
      code.is(at, name) && /^(?:class|instance)Methods?$/.test(code.at(code.at(at).parent - 2).text),
  )
  if (old)
    return `Sequelize has ignored \`classMethods\` and \`instanceMethods\` since version 4, and ${placeOf(old)} uses them. Assign the function to the model, or to its \`prototype\`.`
  if (name === 'associate')
    return 'Only the models that define it have one. Check before calling it: `if (model.associate) …`.'
  const isRecord = kind === 'SequelizeRecord'
  const [assigned] = await findInProject(
    site.context,
    `.${name}`,
    (code, at) =>
      code.is(at, name) &&
      code.is(at + 1, '=') &&
      code.is(at + 2, 'function', 'async', '(') &&
      /^[A-Z]|^prototype$/.test(code.at(at - 2).text),
  )
  if (assigned && assigned.code.is(assigned.index - 2, 'prototype') !== isRecord)
    return isRecord
      ? `${placeOf(assigned)} puts it on the model. For its records, assign it to the model's \`prototype\`.`
      : `${placeOf(assigned)} puts it on the model's records. Call it on one of those.`
  if (
    !isRecord &&
    !assigned &&
    /^(?:add|set|remove|create)[A-Z]/.test(name) &&
    !nearest(name, (await namesOf(site, owner)) ?? [])
  )
    return 'It is the model. An association adds its methods to the records of the model that declares it, under the name in its `as`. Load a record, and call it on that.'
  const captured = capturedValue(site, owner)
  const names = (captured && namesIn(captured)) ?? []
  if (!isRecord || assigned) return undefined
  if (captured && !names.includes('getDataValue')) return plainRow(site, name)
  if (!site.context.message.endsWith(' is not a function') && (!captured || names.includes(name)))
    return notLoadedBySequelize(site, name, !!captured)
  const getter = names.find((other) => other.toLowerCase() === `get${name.toLowerCase()}`)
  if (getter && !nearest(name, names))
    return `It is an association, which a record has only when its query has it in \`include\`. Add that, or call ${quote(`await ${owner.text}.${getter}()`)}.`
  const verb = /^(?:get|set|add|remove|create|count|has)(?=[A-Z])/.exec(name)?.[0]
  if (!verb || nearest(name, names)) return undefined
  const others = names.filter(
    (other) => other.startsWith(verb) && !/^[gs]et(?:DataValue|Attributes)?$|Hooks?$/.test(other),
  )
  return `If an association should add it, check that this is declared on the record's own model, and has run. The method is named after the association's \`as\`, or else after the other model.${others.length > 0 ? ` The record has ${quoteAll(others)}.` : ''}`
}

/** A sentence for a row that a setting of the connection made plain. */
async function plainRow({ context }: Site, name: string): Promise<string | undefined> {
  if (!context.message.endsWith(`.${name} is not a function`)) return undefined
  const [raw] = await findInProject(
    context,
    'raw',
    (code, at) => code.is(at, 'raw') && code.is(at + 2, 'true') && code.is(code.at(at).parent - 2, 'query'),
  )
  return (
    raw &&
    `The \`raw: true\` at ${placeOf(raw)} makes every query give plain objects. Set \`raw: false\` in this one.`
  )
}

async function notLoadedBySequelize({ context }: Site, name: string, isAttribute: boolean): Promise<string> {
  const [field] = await findInProject(context, 'extends Model', (code, at) => {
    const owner = code.is(at, name) && !code.is(at - 1, 'declare') ? classAround(code, at) : undefined
    return (
      !!owner &&
      owner.base?.name === 'Model' &&
      membersOf(code, owner).some(({ index, kind }) => index === at && kind === 'field')
    )
  })
  return field
    ? `The class field at ${placeOf(field)} hides Sequelize's getter. Remove it, or put \`declare\` in front in TypeScript.`
    : isAttribute
      ? 'The model has this attribute, and the record was loaded or made without it. Check `attributes` in the query, and the default scope.'
      : 'Check its name. A record has an association only when the query has it in `include`, and `attributes` or a scope can leave a column out.'
}

/** A sentence for a property that a record of TypeORM or Prisma lacks. */
export function notLoaded(site: Site, owner: Expression, kind: string, name: string): string | undefined {
  const captured = capturedValue(site, owner)
  if (captured && nearest(name, namesIn(captured) ?? [])) return undefined
  if (site.context.message.endsWith(`.${name} is not a function`))
    return kind === 'PrismaRecord'
      ? "Prisma's records are plain objects. Make changes through the client, as with `update`."
      : /^(?:save|remove|reload)$/.test(name)
        ? `Only an entity that extends \`BaseEntity\` has it. Otherwise pass the entity to its repository, as in ${quote(`repository.save(${owner.text})`)}.`
        : undefined
  return `The query did not load it. If it is a relation, name it in ${kind === 'Entity' ? '`relations`' : '`include`'}. If it is a column, check \`select\`.`
}

export async function mongooseMember(
  site: Site,
  owner: Expression,
  kind: string,
  name: string,
): Promise<string | undefined> {
  const [definition, ...others] = await findInProject(
    site.context,
    `.${name}`,
    (code, at) =>
      code.is(at, name) && code.is(at + 1, '=') && code.is(at - 2, 'methods', 'statics', 'method', 'static'),
  )
  if (!definition) return kind === 'MongooseDocument' ? missingField(site, owner, name) : undefined
  if (others.length > 0) return undefined
  const { code, index } = definition
  const holder = code.at(index - 2).text
  const place = placeOf(definition)
  if (!holder.endsWith('s'))
    return `${place} assigns it to ${quote(holder)}, which must be ${quote(`${holder}s`)}.`
  if (holder === 'methods' && kind === 'MongooseModel')
    return `${place} puts it in \`methods\`, which belong to documents. Call it on a document, or put it in \`statics\`.`
  if (holder === 'statics' && kind === 'MongooseDocument')
    return `${place} puts it in \`statics\`, which belong to the model. Call it on the model, or put it in \`methods\`.`
  const schema = code.at(index - 4).text
  const [compiled] = code.where(
    (at) => code.is(at, schema) && code.is(code.at(at).parent - 1, 'model'),
    0,
    index,
  )
  if (compiled !== undefined)
    return `${place} adds it after line ${code.at(compiled).line} has made the model. Move it above that line.`
  const [elsewhere] = await findInProject(
    site.context,
    schema,
    (other, at) =>
      other !== code &&
      other.is(at, schema) &&
      other.is(other.at(at).parent - 1, 'model') &&
      other.where((made) => other.is(made, schema) && other.is(made + 2, 'new')).length > 0,
  )
  const isImported =
    code.where((at) => code.is(at, schema) && code.is(at + 2, 'new', 'mongoose', 'Schema')).length === 0
  return elsewhere && isImported
    ? `${place} adds it after ${placeOf(elsewhere)} has made the model. Move it there, above that line.`
    : undefined
}

/** A document has a getter for each field of its schema, whether or not that has a value. */
function missingField(site: Site, owner: Expression, name: string): string | undefined {
  const captured = capturedValue(site, owner)
  const names = captured && namesIn(captured)
  if (site.context.message.endsWith(' is not a function')) return undefined
  if (!captured)
    return 'Check that the schema has a field of that name, that it was stored, and that `select` did not leave it out.'
  if (!names?.includes('isModified') || nearest(name, names)) return undefined
  return names.includes(name)
    ? 'It is in the schema, and this document has no value for it. It was never stored, or `select` left it out.'
    : 'The schema has no such field. mongoose drops fields that are not in the schema, even when they are stored.'
}

/** A sentence for a value that stands where a model or a client should be, and is not one. */
export async function modelBehind(site: Site, owner: Expression, name: string): Promise<string | undefined> {
  const { context } = site
  const captured = capturedValue(site, owner)
  if (!context.message.endsWith(`.${name} is not a function`))
    return /^(?:db|models)$/.test(owner.text) && /^[A-Z]/.test(name)
      ? assignedLater(site, owner, name)
      : undefined
  if (/^(?:save|update|destroy|reload|get|toJSON)$/.test(name) && captured?.type === 'object')
    return plainRow(site, name)
  if (!/^(?:find\w*|create|count|query|execute)$/.test(name)) return undefined
  if (
    captured?.type === 'function' &&
    owner.kind === 'member' &&
    projectPackages(context).includes('sequelize')
  )
    return 'It is a plain function. If that defines the model, call it with your Sequelize instance, and keep what it returns.'
  const holder = await definedAs(site, owner)
  const [item, ...others] = holder?.kind === 'object' ? holder.site.code.items(holder.site.index) : []
  const key = holder && item !== undefined && others.length === 0 ? holder.site.code.literal(item) : undefined
  const inner = key && (await databaseObject(site, memberOf(owner, key)))
  return holder && key && inner && /^[A-Z]\w+$/.test(inner.path)
    ? `It is the object at ${placeOf(holder.site)}, and what you need is its ${quote(key)}. Remove the braces there, or take ${quote(key)} from it.`
    : undefined
}

/** A sentence for a model that a set-up function adds to a shared object. */
async function assignedLater(
  { context }: Site,
  owner: Expression,
  name: string,
): Promise<string | undefined> {
  const assignment = only(
    await findInProject(
      context,
      `${owner.text}.${name}`,
      (code, at) => code.is(at, name) && code.is(at - 2, owner.text) && code.is(at + 1, '='),
    ),
  )
  const fn = assignment && functionAround(assignment.code, assignment.index)
  return assignment && fn?.isAsync
    ? `It is assigned at ${placeOf(assignment)}, in an async function. Check that this has finished by now, and that what it assigns is the model.`
    : undefined
}

/** A sentence for a field that refers to another document, and was read as that document. */
export async function notPopulated({ context }: Site, lineage: Lineage): Promise<string | undefined> {
  const [, name = ''] = lineage.path.split('.')
  const [reference] = await findInProject(
    context,
    'ref',
    (code, at) =>
      code.is(at, name) &&
      code.is(at + 1, ':') &&
      code.where((inner) => code.is(inner, 'ref'), at, code.after(at + 2)).length > 0,
  )
  return reference && !hasWord(lineage, 'populate')
    ? `${quote(name)} holds only an id until it is populated. Add ${quote(`.populate('${name}')`)} to the query.`
    : undefined
}
