// A package or Node refused a value's type. The advice says which of the app's values it was, and what that is.

import type { Dump, Solution } from '../../report/types.ts'
import { isBranch } from '../../report/walk.ts'
import { chainStartingAt } from '../code/expressions.ts'
import { packageSite, traceToApp } from '../code/package-trace.ts'
import type { Site } from '../code/site.ts'
import { callAt } from '../code/site.ts'
import type { ErrorContext } from '../rule.ts'
import { advice, quote, rule } from '../rule.ts'
import type { Given } from '../values/given.ts'
import { argumentValues, givenValues, only, pointAt } from '../values/given.ts'
import type { AppCall } from '../values/inputs.ts'
import { appCall, textOf } from '../values/inputs.ts'
import { isNullish, typeName } from '../values/lookup.ts'
import { originOf } from '../values/origin.ts'
import type { Signature } from '../values/signature.ts'
import { signatureOfCall, takes } from '../values/signature.ts'

const WANTS_TYPE =
  /(?:(?:must|should|to) be|expect(?:ed|s|ing):?|must pass|requires) (?:an? |of type |type )?(?:non-empty |plain |valid |positive |regular )?['"`]?(string|number|integer|object|array|function|boolean)\b/i
/** The language's errors for a string or a number that is used as an object. They quote the value. */
const USED_AS_OBJECT =
  /^Cannot create property '[^']*' on (?:string|number|boolean) '(.*)'$|^Cannot use 'in' operator to search for '[^']*' in (.+)$|Expected (.+) to be one of: Null, Undefined, Object/s
const RECEIVED =
  /^The (?:value of )?"(?:\w+\.)?(\w+)[^"]*" .*Received (?:type (?:string|number|boolean) \('?(.*?)(?:\.\.\.)?'?\)|an instance of (\w+)|(-?[\d._]+|NaN|Infinity))$/s
const OPTIONS = /^_?(?:opt(?:ion)?s|config|settings|init)_?$/
const MAX_CONDITION = 60

export const refusedArgument = [
  rule({ name: /^TypeError$/, message: USED_AS_OBJECT, order: 'last' }, usedAsObject),
  rule({ code: /^ERR_(?:INVALID_ARG_TYPE|OUT_OF_RANGE)$/, message: RECEIVED, order: 'last' }, received),
  rule({ message: WANTS_TYPE, order: 'last' }, wantsType),
  rule({ message: /\boptions?\b|^Cannot (?:read|set) properties/i, order: 'last' }, plainOptions),
]

interface Refusal {
  call: AppCall
  values: Given[]
  signature?: Signature
}

/** The app's call and its values. Nothing if the app threw the error, or if that is about a query or a request. */
async function refusal(context: ErrorContext): Promise<Refusal | undefined> {
  const { frames, query, upstream, invalidFields } = context.node
  if (query || upstream || invalidFields || (frames[0]?.origin === 'app' && !frames[0].async))
    return undefined
  const call = await appCall(context)
  return call && { call, values: givenValues(call), signature: await signatureOfCall(call) }
}

const isPrimitive = ({ value }: Given) => /^(?:string|number|boolean)$/.test(value?.type ?? '')

/** What the callee calls a value: its key, or else the name of its parameter. */
const roleOf = ({ signature }: Refusal, { keys, position }: Given): string | undefined =>
  keys.at(-1) ?? signature?.names[position]

async function usedAsObject(context: ErrorContext, text: string) {
  const found = await refusal(context)
  const isQuoted = (given: Given) => isPrimitive(given) && textOfLeaf(given) === text
  const given = found && only(found.values.filter(isQuoted))
  return given && mismatch(found, given, 'object')
}

const textOfLeaf = ({ value }: Given): string | undefined => (isBranch(value) ? undefined : value?.value)

/** Node's messages give the value, or its class. That finds it, even when a package has passed it on. */
async function received(context: ErrorContext, name: string, shown: string) {
  const found = await refusal(context)
  if (!found) return undefined
  const isInstance = context.message.endsWith(`an instance of ${shown}`)
  const isCut = context.message.endsWith("...')")
  const isShown = (given: Given) => {
    const text = textOfLeaf(given)
    if (isInstance) return given.value && classOf(given.value).toLowerCase() === shown.toLowerCase()
    return isPrimitive(given) && (isCut ? text?.startsWith(shown) : text === shown)
  }
  const named = found.values.filter((given) => roleOf(found, given) === name)
  // An object says too little by its class alone.
  const given =
    only(named.filter((each) => !each.value || isShown(each))) ??
    (isInstance && /^(?:Object|Array)$/.test(shown) ? undefined : only(found.values.filter(isShown)))
  if (!given) return undefined
  if (context.node.code === 'ERR_OUT_OF_RANGE') return outOfRange(found, given)
  const wanted = /must be (?:of type|one of type|an instance of|an?(?: safe)?) (\w+)/.exec(
    context.message,
  )?.[1]
  if (!wanted) return undefined
  return name === 'fd'
    ? advice(
        `${quote(found.call.callee.text)} takes a file descriptor, and not a path`,
        'Get one from `open`. To handle a whole file by its path, use `readFile`, `writeFile` or their `Sync` forms.',
      )
    : mismatch(
        found,
        given,
        /^[a-z]/.test(wanted) ? wanted.replace('integer', 'number') : `instance of ${quote(wanted)}`,
      )
}

const classOf = (value: Dump): string =>
  isBranch(value) ? (value.className ?? value.type) : value.type === 'bytes' ? 'Buffer' : value.type

/** The message has the range and the value, so only the value's origin is news. */
async function outOfRange({ call }: Refusal, given: Given) {
  const origin = given.expression && (await originOf(call.site, given.expression))
  return (
    origin && advice(`${pointAt(call, given)} is out of range`, `${origin.text} Check it before the call.`)
  )
}

async function wantsType(context: ErrorContext, word: string) {
  const found = await refusal(context)
  if (!found || context.node.code?.startsWith('ERR_INVALID_ARG')) return undefined
  const wanted = word.toLowerCase().replace('integer', 'number')
  const words = context.message.toLowerCase().split(/\W+/)
  const isNamed = (given: Given) => words.includes(roleOf(found, given)?.toLowerCase() ?? ' ')
  const given = (await testedValue(context, found)) ?? only(found.values.filter(isNamed))
  const type = given?.value?.type
  // The message may list several types, and then the value's own may be among them.
  const fits =
    type === wanted || words.includes(type ?? '') || (wanted === 'object' && isBranch(given?.value))
  return given && !fits ? mismatch(found, given, wanted) : undefined
}

/** The app's value that the package tested, in the `if` around its `throw` or in its `assert`. */
async function testedValue(context: ErrorContext, { call }: Refusal): Promise<Given | undefined> {
  const values = argumentValues(call.site, callAt(call.site) ?? -1)
  for (const frame of context.node.frames.slice(0, 2)) {
    const site = await packageSite(context, frame)
    const condition = site && conditionAt(site)
    if (!site || condition === undefined) continue
    const { code } = site
    const last = Math.min(code.endOf(condition), condition + MAX_CONDITION)
    const tested = new Set<Given>()
    for (const at of code.where((each) => code.isVariable(each), condition, last)) {
      const chain = chainStartingAt(code, at)
      const { keys, position } = chain ? await traceToApp(site, chain) : { keys: [], position: undefined }
      const given = values.find((each) => each.position === position && each.keys.join() === keys.join())
      if (given) tested.add(given)
    }
    return only([...tested])
  }
  return undefined
}

/** The first token of the condition that led to the error at a site. */
function conditionAt(site: Site): number | undefined {
  const { code, index } = site
  if (/assert/i.test(code.at(index).text)) return (callAt(site) ?? -2) + 1
  const before = code.is(index - 2, '{') ? index - 3 : index - 2
  const opener = code.at(before).pair ?? -1
  return code.is(index - 1, 'throw') && code.is(opener - 1, 'if') ? opener + 1 : undefined
}

/** A string or a number stands where the callee takes its options, and the callee makes no allowance for that. */
async function plainOptions(context: ErrorContext) {
  const found = await refusal(context)
  const isMisplaced = (given: Given) => {
    const role = (found && roleOf(found, given)) ?? ''
    return (
      given.keys.length === 0 && isPrimitive(given) && OPTIONS.test(role) && !found?.signature?.tests(role)
    )
  }
  const given = found && !found.call.site.frame.async && only(found.values.filter(isMisplaced))
  return given ? mismatch(found, given, 'object') : undefined
}

async function mismatch(found: Refusal, given: Given, wanted: string): Promise<Solution | undefined> {
  const { call, signature } = found
  const { value, expression, keys } = given
  const type = value?.type === 'bytes' ? 'a Buffer' : value && typeName(value)
  if (!value || !type || isNullish(value)) return undefined
  const origin = expression && (await originOf(call.site, expression))
  const sentences = [
    origin?.isCause ? '' : conversion(found, given, value, wanted),
    origin?.text,
    keys.length === 0 && takes(signature).replace('It', quote(call.callee.text)),
  ]
  return advice(
    `${pointAt(call, given)} is ${type}, where ${/^[aeio]/.test(wanted) ? 'an' : 'a'} ${wanted} is needed`,
    sentences.filter(Boolean).join(' ') || `It is passed to ${quote(call.callee.text)}.`,
  )
}

/** A sentence on how to get the wanted type, where the value shows the way. */
function conversion(found: Refusal, given: Given, value: Dump, wanted: string): string {
  const text = textOf(value)
  if (value.type === 'bytes' && wanted === 'string')
    return "Call `toString()` on it, or read the file with the encoding `'utf8'`."
  if (text && wanted === 'number' && !Number.isNaN(Number(text))) return 'Convert it with `Number`.'
  if (text && /^(?:object|array)$/.test(wanted) && /^\s*[{[]/.test(text))
    return 'It is still JSON text: parse it with `JSON.parse`.'
  if (value.type === 'function' && wanted !== 'function')
    return 'If you mean what it makes, call it, or use `new` for a class.'
  if (wanted === 'object' && given.keys.length === 0 && OPTIONS.test(roleOf(found, given) ?? ''))
    return 'That place is for options, which go in braces with their names.'
  if (wanted === 'array') return 'For one item, put it in square brackets.'
  const isSwapped = found.values.some((other) => other.keys.length === 0 && other.value?.type === wanted)
  return given.keys.length === 0 && isSwapped ? 'Check the order of the arguments.' : ''
}
