// Why an object or an array has nothing under a key.

import type { Dump } from '../../report/types.ts'
import { isBranch } from '../../report/walk.ts'
import { bindingsOf, definitionOf } from '../code/bindings.ts'
import { definedAs } from '../code/definitions.ts'
import type { Expression } from '../code/expressions.ts'
import { functionAround } from '../code/functions.ts'
import { importOf } from '../code/modules.ts'
import type { Site } from '../code/site.ts'
import type { Code } from '../code/tokens.ts'
import { nearest } from '../nearest.ts'
import { projectPackages } from '../packages.ts'
import { quote, quoteAll } from '../rule.ts'
import { assignedElsewhere } from './assignments.ts'
import type { Clue } from './clues.ts'
import { containerReason, isBareFunction, swappedParameter, uncalledReason } from './containers.ts'
import { creationHint, itemReason } from './items.ts'
import { capturedValue, isNullish, namesIn, ownNames, publicNames, typeName } from './lookup.ts'
import { NOTHING_MATCHED } from './method-results.ts'
import { originOf } from './origin.ts'
import { awaitedSource } from './results.ts'
import { namesOf } from './shapes.ts'

/** Properties that libraries have renamed, or that another library calls by another name. */
const RENAMED = new Map([
  ['errors', ['issues']],
  ['id', ['_id']],
  ['statusCode', ['status']],
  ['length', ['size']],
])

/** A key that is not an identifier is probably data, which advice must not quote. */
const isPlain = (key: string) => /^[A-Za-z_$][\w$]{0,29}$/.test(key)

/** Sentences on why a member is undefined. */
export async function memberReason(
  site: Site,
  member: Expression,
  owner: Expression,
): Promise<Clue | string | undefined> {
  const { name } = member
  const captured = capturedValue(site, owner)
  const isItem = name === undefined || /^\d/.test(name)
  if (isItem && (definitionOf(site.code, owner) ?? owner).owner?.name === 'split' && name !== '0')
    return 'The text has too few separators, so `split` gave fewer parts. Check its form first.'
  if (name === '0' && owner.kind === 'call' && owner.owner?.name === 'filter') return NOTHING_MATCHED
  if (isItem && isBranch(captured) && captured.type === 'array')
    return itemReason(site, member, owner, captured)
  if (
    isBranch(captured) &&
    captured.type === 'map' &&
    !captured.className &&
    !namesIn(captured)?.includes(name ?? '')
  )
    return `${quote(owner.text)} is a Map. Its entries are read with \`get\`.`
  const contained = containerReason(site, owner, name)
  if (contained) return contained
  if (name === undefined) return keyReason(site, member, owner)
  if (isItem && !captured && /^(?:await|call)$/.test(owner.kind))
    return 'It has no such item. If it is a list of matches, handle the case where there are none.'
  const known = knownMember(site, owner, name) ?? spawnReason(site.code, owner, name)
  if (known) return known
  const next =
    site.code.isProperty(member.last + 2) && site.code.is(member.last, name)
      ? site.code.at(member.last + 2).text
      : ''
  if (
    captured &&
    ownNames(captured).includes(next) &&
    !ownNames(captured).includes(name) &&
    !/^(?:_?id|name|type|status|message)$/.test(next) &&
    !nearest(name, ownNames(captured))
  )
    return `${quote(owner.text)} has no ${quote(name)}, but it has ${quote(next)} itself.`
  const missing = await missingName(site, owner, name)
  const assigned = missing?.includes(', but ') ? undefined : await assignedElsewhere(site, member)
  return (
    assigned ?? (missing && missing + (missing.endsWith('empty object.') ? creationHint(site, member) : ''))
  )
}

const spawnReason = (code: Code, owner: Expression, name: string): string | undefined =>
  /^std(?:out|err)$/.test(name) && /\bspawnSync\(/.test(definitionOf(code, owner)?.text ?? '')
    ? `The program could not be started, or \`stdio\` is not \`'pipe'\`. Look at ${quote(`${owner.text}.error`)}.`
    : undefined

/** A sentence on why a member is null. */
export function nullMemberReason({ code }: Site, { owner, name = '' }: Expression): string | undefined {
  if (!owner) return undefined
  const unstarted = spawnReason(code, owner, name)
  if (unstarted) return unstarted
  if (/^std(?:in|out|err)$/.test(name) && /\b(?:spawn|fork)\(/.test(definitionOf(code, owner)?.text ?? ''))
    return "A child process has that stream only when its `stdio` option is `'pipe'`."
  if (/^(?:queryStringParameters|pathParameters)$/.test(name))
    return 'API Gateway gives null when the request has none. Handle that case.'
  const query = awaitedSource(code, owner)
  const [relation] = query
    ? code.where((at) => code.is(at, 'populate', 'include', 'relations', 'with'), query.first, query.last)
    : []
  return relation === undefined
    ? undefined
    : `If ${quote(code.at(relation).text)} on line ${code.at(relation).line} loads it, this record has no related one, or that was deleted. Handle that case.`
}

async function keyReason(site: Site, member: Expression, owner: Expression): Promise<string | undefined> {
  const { index } = member
  const key = capturedValue(site, index)
  if (index && isNullish(key)) return `The key ${quote(index.text)} has no value itself.`
  const captured = capturedValue(site, owner)
  const names = captured ? captured.type === 'object' && ownNames(captured) : await namesOf(site, owner)
  if (!names || (captured === undefined && (key?.type !== 'string' || names.includes(key.value)) && index))
    return undefined
  const missing = `${quote(owner.text)} has nothing under ${index ? `the key in ${quote(index.text)}` : 'that key'}.`
  if (key?.type === 'string' && key.value !== key.value.trim() && names.includes(key.value.trim()))
    return `${missing} That has white space around it: call \`trim()\`.`
  if (key?.type === 'string' && names.some((name) => name.toLowerCase() === key.value.toLowerCase()))
    return `${missing} One of its keys differs only in letter case.`
  // The keys of an object that the source spells out are names, and not data.
  const written = (await definedAs(site, owner))?.site
  const isJson = importOf(site.code, owner)?.specifier.endsWith('.json')
  const keys = names.filter(
    (name) => isJson || written?.code.where((at) => written.code.literal(at) === name).length,
  )
  const listed =
    keys.length > 0 && keys.length === names.length && keys.every(isPlain) ? ` It has ${quoteAll(keys)}.` : ''
  return missing + (creationHint(site, member) || listed)
}

function knownMember(site: Site, owner: Expression, name: string): string | undefined {
  const captured = capturedValue(site, owner)
  // TypeScript names the variable for an import after its module, with a number.
  if (
    name === 'default' &&
    /_\d+$/.test(owner.text) &&
    definitionOf(site.code, owner)?.owner?.text === 'require'
  )
    return 'That module has no default export. Set `esModuleInterop` to true in `tsconfig.json`, or import it with `* as`.'
  if (name === 'default' && owner.owner?.text === 'require')
    return 'That module has no default export. Leave `.default` out.'
  const specifier = importOf(site.code, owner)?.specifier.replace('node:', '')
  if (specifier === name) return 'The module itself is what you need. Take it without braces.'
  if (name === 'promises' && specifier?.startsWith('fs'))
    return `${quote(owner.text)} is the promise API already. Leave \`.promises\` out.`
  if (owner.owner?.name === 'networkInterfaces')
    return 'This machine has no interface of that name. Names differ between systems, so go through all of them.'
  if (name === 'main' && owner.text === 'require')
    return "It is set only when the entry is CommonJS. Use `process.argv[1]` or `process.cwd()`, or this file's own `__dirname`."
  if (name === 'env' && owner.text === 'import.meta')
    return 'Vite and other bundlers add it. In plain Node, use `process.env`.'
  if (
    owner.text === 'res' &&
    /^(?:body|params|query|headers|cookies|session|file)$/.test(name) &&
    isBranch(captured) &&
    captured.className === 'ServerResponse'
  )
    return `That belongs to the request: ${quote(`req.${name}`)}.`
  if (/^(?:this\.)?prisma\w*$/i.test(owner.text) && !name.startsWith('$'))
    return 'The client has a property for each model, starting in lower case. Check the name, and after changing the schema run `npx prisma generate` and restart.'
  if (
    /^(?:this\.)?(?:db|tx)\.query$/.test(owner.text) &&
    projectPackages(site.context).includes('drizzle-orm')
  )
    return '`query` has only the tables in the `schema` option of `drizzle()`, under the names that they are exported by.'
  return undefined
}

async function missingName(site: Site, owner: Expression, name: string): Promise<string | undefined> {
  const captured = capturedValue(site, owner)
  const holder = quote(owner.text)
  const names = await namesOf(site, owner)
  if (!names || names.includes(name)) return undefined
  if (captured?.type === 'string' && /^\s*[{[]/.test(captured.value))
    return `${holder} is still JSON text. Parse it first with \`JSON.parse\`.`
  const near =
    nearest(name, owner.text === 'this' ? names : publicNames(names)) ??
    RENAMED.get(name)?.find((other) => names.includes(other))
  if (near) return `${holder} has no ${quote(name)}, but it has ${quote(near)}.`
  if (!captured) {
    const specifier = importOf(site.code, owner)?.specifier
    if (specifier?.replace(/^.*\/|\.json$/g, '') === name)
      return `${quote(specifier)} has no ${quote(name)}. If you mean all of it, take it without braces.`
    if (specifier?.endsWith('.json') && names.every(isPlain))
      return `${quote(specifier)} has no ${quote(name)}. It has ${quoteAll(names)}.`
    // An object in a variable may have gained the key since it was written.
    const isFresh = owner.kind !== 'variable' && owner.kind !== 'member' && (await definedAs(site, owner))
    const own = names.filter((each) => !(each in Object.prototype))
    return isFresh && isFresh.kind === 'object' && own.length > 0 && own.every(isPlain)
      ? `${holder} has no ${quote(name)}. It has ${quoteAll(own)}.`
      : undefined
  }
  if (captured.type === 'error')
    return `${holder} has no ${quote(name)}. Only some kinds of error do: look at this one, and handle the other kinds too.`
  if (name === 'value' && names.includes('reason') && names.includes('status'))
    return 'That promise was rejected, so it has a `reason` and no `value`. Check its `status` first.'
  const shape = shapeOf(owner, captured, name)
  const origin = await originOf(site, owner, name)
  const uncalled = !origin?.isCause && uncalledReason(site, owner)
  const hint = uncalled || (!origin?.isCause && swappedParameter(site, owner, name))
  if (hint) return `${shape} ${hint}`
  const local =
    owner.text === 'this' &&
    bindingsOf(site.code).find(
      (binding) =>
        binding.name === name && /^[A-Z]/.test(functionAround(site.code, binding.index)?.name ?? ''),
    )
  if (local)
    return `The ${quote(name)} on line ${site.code.at(local.index).line} is a variable of the constructor. Store it as ${quote(`this.${name}`)}.`
  return shape && origin && (origin.isCause || (!isBranch(captured) && origin.text.includes(' argument ')))
    ? `${shape} ${origin.text}`
    : shape
}

function shapeOf(owner: Expression, captured: Dump, name: string): string | undefined {
  const holder = quote(owner.text)
  if (captured.type === 'function' && !isBareFunction(captured)) return `${holder} has no ${quote(name)}.`
  if (!isBranch(captured))
    return typeName(captured) && `${holder} is ${typeName(captured)}, which has no ${quote(name)}.`
  const inner = captured.entries.filter(({ value }) => ownNames(value).includes(name))
  if (captured.type === 'array')
    return inner.length > 0
      ? `${holder} is an array: its items have ${quote(name)}. Take one of them, as with \`[0]\` or \`find\`.`
      : `${holder} is an array.`
  if (inner.length === 1 && inner[0] && isPlain(inner[0].name) && !inner[0].name.startsWith('_'))
    return `${holder} has no ${quote(name)}, but ${quote(`${owner.text}.${inner[0].name}`)} has.`
  const [deep, ...others] = captured.entries.flatMap((outer) =>
    isBranch(outer.value) && outer.value.type === 'object' && !captured.className
      ? outer.value.entries.flatMap((each) =>
          ownNames(each.value).includes(name) && isPlain(outer.name) && isPlain(each.name)
            ? `${owner.text}.${outer.name}.${each.name}`
            : [],
        )
      : [],
  )
  if (deep && others.length === 0 && inner.length === 0)
    return `${holder} has no ${quote(name)}, but ${quote(deep)} has.`
  const own = ownNames(captured)
  if (captured.entries.length === 0 && !captured.className && !captured.omitted)
    return `${holder} is an empty object.`
  return `${holder} has no ${quote(name)}.${own.length > 0 && !captured.omitted && own.every(isPlain) ? ` It has ${quoteAll(own)}.` : ''}`
}
