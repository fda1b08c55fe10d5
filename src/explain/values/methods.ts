// Why an object has no method of the name that was called.

import type { Dump, Solution } from '../../report/types.ts'
import { isBranch } from '../../report/walk.ts'
import { definitionOf } from '../code/bindings.ts'
import type { Expression } from '../code/expressions.ts'
import type { Site } from '../code/site.ts'
import { databaseMember } from '../databases/members.ts'
import { nearest } from '../nearest.ts'
import { advice, quote } from '../rule.ts'
import { notProvided } from './absence.ts'
import { containerReason, swappedParameter } from './containers.ts'
import { arrayHint, capturedValue, isPromise, ownNames, publicNames, typeName } from './lookup.ts'
import { originOf } from './origin.ts'
import { ownMethodReason } from './own-methods.ts'
import { badPackageImport } from './package-exports.ts'
import { missingAwait } from './promises.ts'
import { wrongThis } from './receiver.ts'
import { misplacedParameter } from './requests.ts'
import { resultReason } from './results.ts'
import { namesOf } from './shapes.ts'
import { wrongObject } from './wrong-object.ts'

/** What other languages and other collection types call the same method. */
const SYNONYMS = new Map([
  ['contains', ['includes', 'has']],
  ['includes', ['has']],
  ['has', ['includes']],
  ['append', ['push']],
  ['add', ['push']],
  ['push', ['add']],
  ['put', ['set']],
  ['remove', ['delete']],
  ['strip', ['trim']],
  ['lower', ['toLowerCase']],
  ['upper', ['toUpperCase']],
  ['toLower', ['toLowerCase']],
  ['toUpper', ['toUpperCase']],
  ['each', ['forEach']],
  ['flatten', ['flat']],
])
/** Methods that libraries have renamed, or that another library calls by another name. */
export const RENAMED = new Map([
  ['remove', ['deleteOne', 'destroy']],
  ['delete', ['deleteOne', 'destroy', 'del']],
  ['update', ['updateOne']],
  ['insert', ['insertOne', 'create']],
  ['count', ['countDocuments']],
  ['find', ['findAll', 'findMany']],
  ['findAll', ['find', 'findMany']],
  ['findOne', ['findUnique', 'findFirst']],
  ['findById', ['findByPk', 'findOneBy', 'findUnique']],
  ['findByPk', ['findById']],
  ['findOneById', ['findOneBy', 'findById']],
  ['findByIdAndRemove', ['findByIdAndDelete']],
  ['findOneAndRemove', ['findOneAndDelete']],
  ['updateAttributes', ['update']],
  ['execPopulate', ['populate']],
  ['ensureIndex', ['createIndex']],
  ['createCipher', ['createCipheriv']],
  ['createDecipher', ['createDecipheriv']],
  ['createTransporter', ['createTransport']],
  ['del', ['delete']],
  ['load', ['config']],
])
/** Methods that other kinds of promise, or a library's request objects, have. Awaiting first would not help. */
const NOT_ON_PROMISES: [name: RegExp, fix: string][] = [
  [
    /^(?:success|done|spread|tap|complete|nodeify|asCallback)$/,
    'Older promise libraries had that. Use `then`, or `await`.',
  ],
  [/^(?:fail|error|caught)$/, 'Older promise libraries had that. Use `catch`.'],
  [/^(?:cancel|abort)$/, 'A promise cannot be cancelled. Pass the call an `AbortSignal`, if it takes one.'],
  [/^(?:promise|toPromise)$/, 'Await the call as it is.'],
  [/^subscribe$/, 'Await it first. If an observable is meant, convert it with `from`.'],
]
/** The ones among them that the result of a promise is unlikely to have. */
const ONLY_OF_PROMISES = /^(?:success|spread|nodeify|asCallback|promise)$/
/** Verbs that are easily taken for each other at the start of a method's name. */
const READING_VERB = /^(?:get|to|fetch|find|load|read)(?=[A-Z])/
const BUILT_IN_TYPES: [string, object][] = [
  ['arrays', Array.prototype],
  ['strings', String.prototype],
  ['numbers', Number.prototype],
  ['dates', Date.prototype],
  ['promises', Promise.prototype],
  ['maps', { get: true, has: true }],
]

/** Advice for `callee`, which is the member `name` of `owner` and is not a function. */
export async function whyNoMethod(site: Site, callee: Expression, owner: Expression, name: string) {
  const names = (await namesOf(site, owner)) ?? []
  if (/^(?:resolve|reject)$/.test(name) && isPromise(capturedValue(site, owner)))
    return advice(
      `A promise has no method ${quote(name)}`,
      'Only the function given to `new Promise` gets `resolve` and `reject`. Call them there, or keep them in variables.',
    )
  const isChained = owner.kind === 'call' && /^(?:then|catch)$/.test(owner.owner?.name ?? '')
  const misspelt = isChained && nearest(name, ['then', 'catch', 'finally'])
  if (misspelt)
    return advice(`A promise has no method ${quote(name)}`, `It has ${quote(misspelt)}. Check the spelling.`)
  const database = await databaseMember(site, callee)
  const foreign = database ? undefined : NOT_ON_PROMISES.find(([methods]) => methods.test(name))?.[1]
  if (foreign && isChained) return advice(`A promise has no method ${quote(name)}`, foreign)
  if (foreign && owner.kind === 'call' && ONLY_OF_PROMISES.test(name))
    return advice(
      `${quote(owner.text)} has no method ${quote(name)}`,
      `If it returns a promise, the code is written for an older version. ${foreign}`,
    )
  const known =
    (await wrongThis(site, owner, name)) ??
    misplacedParameter(site, owner) ??
    (database || nearest(name, names) ? undefined : await missingAwait(site, owner)) ??
    (names.includes(name) ? undefined : await notProvided(site, callee))
  if (known?.title.includes('is a promise') && /^(?:call|apply|bind)$/.test(name))
    return advice(
      `${quote(owner.text)} is a promise, where a function is needed`,
      'An `async` function gives a promise once it is called. Pass the function itself, or wrap the call: `() => work()`.',
    )
  if (known)
    return foreign && known.title.includes('promise')
      ? {
          ...known,
          description: `${known.description} If you mean the promise's own ${quote(name)}, it has none. ${foreign}`,
        }
      : known
  const reason = database ?? resultReason(site, callee)
  const title = `${quote(owner.text)} has no method ${quote(name)}`
  if (reason) return advice(title, reason)
  const fix = names.includes(name) ? undefined : await wrongObject(site, owner, name, names)
  const way =
    fix ??
    (nearest(name, names)
      ? undefined
      : containerReason(site, owner, name)?.replace(`${quote(owner.text)} has no ${quote(name)}. `, ''))
  if (way) return advice(title, way)
  const isRenamed = RENAMED.get(name)?.some((other) => names.includes(other))
  const found =
    (isRenamed ? undefined : badPackageImport(site, callee)) ?? (await missingMethod(site, owner, name))
  if (found) return found
  const origin = await originOf(site, owner)
  const cause =
    (origin?.isCause && origin.text) ||
    swappedParameter(site, owner, name) ||
    (await ownMethodReason(site, owner, name))
  return cause ? advice(title, cause) : undefined
}

/** Advice from the names that `owner` does have. */
export async function missingMethod(
  site: Site,
  owner: Expression,
  name: string,
): Promise<Solution | undefined> {
  const names = await namesOf(site, owner)
  const captured = capturedValue(site, owner)
  const holder = quote(owner.text)
  const title = `${holder} has no method ${quote(name)}`
  if (captured?.type === 'bytes' && name in String.prototype)
    return advice(
      `${holder} holds bytes, not text`,
      'Call `toString()` on it first, or ask for text with an encoding such as `utf8`.',
    )
  if (name === 'hasOwnProperty')
    return advice(
      title,
      `Parsed query strings and forms have no prototype. Use ${quote(`Object.hasOwn(${owner.text}, key)`)}.`,
    )
  if (/^(?:then|catch|finally)$/.test(name) && (definitionOf(site.code, owner) ?? owner).kind === 'await')
    return advice(
      title,
      '`await` has already given the result. Use that directly, and catch errors with `try`.',
    )
  if (name === 'length' && /^Object\.(?:keys|values|entries)$/.test(owner.owner?.text ?? ''))
    return advice('`length` is a property, not a method', 'Leave out the brackets.')
  if (name === 'then' && captured?.type === 'array' && captured.entries.some(({ value }) => isPromise(value)))
    return advice(
      `${holder} is an array of promises`,
      `Wait for them with ${quote(`Promise.all(${owner.text})`)}.`,
    )
  if (/^(?:end|write)$/.test(name) && owner.kind === 'call' && owner.owner?.name === 'write')
    return advice(
      title,
      "A stream's `write` returns a boolean, and not the stream. Make each call a statement of its own.",
    )
  if (!names) return undefined
  if (names.includes(name)) {
    const isCount =
      /^(?:length|size)$/.test(name) && (!captured || !isBranch(captured) || captured.type !== 'object')
    return isCount || (names.includes('bodyUsed') && /^(?:ok|status|body|headers)$/.test(name))
      ? advice(`${quote(name)} is a property, not a method`, 'Leave out the brackets.')
      : undefined
  }
  const type = captured && typeName(captured)
  const typesWithMethod = BUILT_IN_TYPES.filter(([, prototype]) => Object.hasOwn(prototype, name)).map(
    ([kind]) => kind,
  )
  const isCollection = names.includes('forEach') || names.includes('charAt')
  const synonym = (isCollection ? SYNONYMS : RENAMED).get(name)?.find((other) => names.includes(other))
  if (synonym) return advice(title, `Use ${quote(synonym)}.`)
  // An object with methods of its own may lack `find` or `search` and still be of the right type.
  const isData =
    !isBranch(captured) ||
    captured.type !== 'object' ||
    (!captured.className && captured.entries.every(({ value }) => value.type !== 'function'))
  if (
    captured &&
    type &&
    typesWithMethod.length > 0 &&
    captured.type !== 'function' &&
    (isData || /^(?:map|forEach|reduce)$/.test(name))
  ) {
    const way =
      owner.text === 'arguments'
        ? ' Use a rest parameter, `...args`, which is one.'
        : typesWithMethod.join() === 'arrays' ||
            (typesWithMethod[0] === 'arrays' && !arrayHint(owner, captured).includes('Object.entries'))
          ? /^(?:push|unshift|splice|pop|shift)$/.test(name) &&
            !ownNames(captured).length &&
            captured.type === 'object'
            ? ' Start it as `[]`, and not as `{}`.'
            : arrayHint(owner, captured)
          : conversionHint(owner, captured, typesWithMethod[0])
    const inner = ownNames(captured).includes(owner.name ?? '')
      ? ` The value may be in ${quote(`${owner.text}.${owner.name}`)}.`
      : ''
    const origin = await originOf(site, owner)
    const more = origin?.isCause ? ` ${origin.text}` : `${way || inner}${origin ? ` ${origin.text}` : ''}`
    return advice(
      `${holder} is ${type}`,
      `${quote(name)} is a method of ${typesWithMethod.join(' and ')}.${more}`,
    )
  }
  const near = nearest(name, owner.text === 'this' ? names : publicNames(names))
  if (near) return advice(title, `It has ${quote(near)}. Check the spelling.`)
  const noun = READING_VERB.test(name) && name.replace(READING_VERB, '')
  const [other, ...more] = names.filter(
    (each) => READING_VERB.test(each) && each.replace(READING_VERB, '') === noun,
  )
  return other && more.length === 0 ? advice(title, `The nearest that it has is ${quote(other)}.`) : undefined
}

/** A sentence on how to turn a value into the type that has the method. */
function conversionHint({ text }: Expression, { type }: Dump, wanted: string | undefined): string {
  const convert = { strings: 'String', numbers: 'Number', dates: 'new Date' }[wanted ?? '']
  return convert && /^(?:string|number|bigint)$/.test(type)
    ? ` Convert it first: ${quote(`${convert}(${text})`)}.`
    : ''
}
