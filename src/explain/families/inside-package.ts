// An error inside a package, traced to the argument or the option that the app gave it.

import { declarationOf, definitionOf } from '../code/bindings.ts'
import type { Input } from '../code/calls.ts'
import { rootOf } from '../code/expressions.ts'
import { chainAt, packageSite, traceToApp } from '../code/package-trace.ts'
import { callAt, lineOf, mark } from '../code/site.ts'
import { advice, type ErrorContext, quote, rule } from '../rule.ts'
import { argumentValues, type Given, givenValues, only, packageCall, pointAt } from '../values/given.ts'
import { badImport } from '../values/imported.ts'
import { textOf } from '../values/inputs.ts'
import { isNullish, typeName } from '../values/lookup.ts'
import { originOf } from '../values/origin.ts'
import { missingAwait } from '../values/promises.ts'
import { wrongThis } from '../values/receiver.ts'

const MISUSED =
  /^Cannot read properties of (?:undefined|null) \(reading '([\w$]+)'\)$|\.([\w$]+) is not a function$|^[\w$]+ is not (?:a function|a constructor|iterable)$/

const REFUSES = /invalid|unknown|unsupported|must|expected|\bnot\b/i

/** Methods that only one built-in type has. */
const TYPES: [methods: RegExp, type: string][] = [
  [
    /^(?:to(?:Lower|Upper)Case|charAt|charCodeAt|split|trim|replace|startsWith|endsWith|substring|substr|match)$/,
    'a string',
  ],
  [/^(?:map|forEach|filter|reduce|some|every|join|flatMap)$/, 'an array'],
  [/^(?:toISOString|getTime|getFullYear|getUTCFullYear|toUTCString)$/, 'a Date'],
]

export const insidePackage = [
  rule(
    { message: /arguments? (?:is )?required|Illegal arguments|Received undefined/, order: 'first' },
    readFromWrongThis,
  ),
  rule(
    { name: /^TypeError$/, message: /([\w$]+)\.[\w$]+ is not a function$/, order: 'first' },
    promiseArgument,
  ),
  rule({ name: /^TypeError$/, message: MISUSED, order: 'last' }, wrongImport),
  rule(
    { name: /^TypeError$/, message: /([\w$]+)\.([\w$]+) is not a function$/, order: 'last' },
    classArgument,
  ),
  rule({ name: /^TypeError$/, message: MISUSED, order: 'last' }, doubledKey),
  rule({ name: /^TypeError$/, message: MISUSED, order: 'last' }, tracedArgument),
  rule({ name: /^TypeError$/, order: 'last' }, promiseArgument),
  rule({ message: /\bPromise\b|(?:should|must) be (?:an? |of )/, order: 'last' }, promiseArgument),
  rule({ name: /^TypeError$/, message: /\.([\w$]+) is not a function$/, order: 'last' }, wrongType),
  rule({ message: /^Cannot destructure property '(\w+)' of 'undefined'/, order: 'last' }, missingOptions),
  rule(
    { message: /\[object (?!Promise)\w+\]|^(?:false|true)\b|\bNaN\b|is not a number/, order: 'last' },
    printedArgument,
  ),
]

/** An argument such as `this.password`, in an arrow function that has no `this` to read it from. */
async function readFromWrongThis(context: ErrorContext) {
  const call = await packageCall(context)
  const isOfThis = ({ expression: { owner } }: Input) =>
    call && owner && (definitionOf(call.site.code, owner) ?? owner).text === 'this'
  const member = call?.inputs.find(isOfThis)?.expression
  return call && member?.owner && member.name ? wrongThis(call.site, member.owner, member.name) : undefined
}

/** `key` is the name of the option that the message blames, if it blames one. */
async function promiseArgument(context: ErrorContext, key?: string) {
  const call = await packageCall(context)
  // These take a promise on purpose.
  if (!call || /[pP]romise|[tT]imeout|[rR]etry|^expect|^p[A-Z]/.test(call.callee.text)) return undefined
  const values = givenValues(call).filter(({ keys }) => !key || keys.at(-1) === key)
  const isPromise = ({ value }: Given) => value?.type === 'opaque' && /^Promise\b/.test(value.value)
  const expression = only(key ? values : values.filter(isPromise))?.expression
  if (expression) mark(call.site, expression)
  return expression && missingAwait(call.site, expression)
}

/** An argument is the whole of one of the app's modules, or an empty object that an import cycle left. */
async function wrongImport(context: ErrorContext) {
  const call = await packageCall(context)
  for (const { expression } of call?.inputs ?? []) {
    const solution = call && expression.kind === 'variable' && (await badImport(call.site, expression))
    if (solution) return solution
  }
  return undefined
}

/** The package called a method on an option that holds a class or a function, and not what that makes. */
async function classArgument(context: ErrorContext, holder: string, method: string) {
  const call =
    /^(?:call|apply|bind)$/.test(method) || typeWith(method) ? undefined : await packageCall(context)
  const given = call && only(givenValues(call).filter(({ keys }) => keys.at(-1) === holder))
  if (!call || !given?.expression || given.value?.type !== 'function') return undefined
  const origin = await originOf(call.site, given.expression)
  return advice(
    `${pointAt(call, given)} is a class or a function, where an instance is needed`,
    `${origin?.text ?? ''} The package calls its ${quote(method)}, so pass the object that it makes.`.trim(),
  )
}

/** An option such as `{ transaction: { transaction } }`. */
async function doubledKey(context: ErrorContext) {
  const call = await packageCall(context)
  const values = call ? givenValues(call) : []
  const inner = values.filter(({ keys }) => keys.length === 2)
  const doubled = inner.find(({ keys: [key, innerKey], expression }) => key === innerKey && expression)
  const [key] = doubled?.keys ?? []
  // Other keys beside it would show that the inner object is meant.
  if (!call || !doubled || !key || inner.filter(({ keys }) => keys[0] === key).length > 1) return undefined
  return advice(
    `${pointAt(call, doubled)} is one level too deep`,
    `The option ${quote(key)} is an object with another ${quote(key)} in it. Remove the inner braces.`,
  )
}

/** The package's expression that had the wrong value, and how far back it can be followed. */
async function failure(context: ErrorContext, member: string | undefined) {
  const failed = await packageSite(context, context.node.frames[0])
  const chain = failed && chainAt(failed)
  const subject = member ? chain?.owner : chain
  const call = await packageCall(context)
  if (!failed || !subject || !call || (member && chain?.name !== member)) return undefined
  return { failed, subject, call, ...(await traceToApp(failed, subject)) }
}

const typeWith = (method = ''): string | undefined => TYPES.find(([methods]) => methods.test(method))?.[1]

/** The value can be followed all the way to an argument of the app's call. */
async function tracedArgument(context: ErrorContext, member?: string) {
  const { call, keys = [], position, parameter = '' } = (await failure(context, member)) ?? {}
  if (!call || position === undefined || /^(?:call|apply)$/.test(call.callee.name ?? '')) return undefined
  const isRead = context.message.startsWith('Cannot read')
  const needed = isRead ? undefined : typeWith(member)
  const values = argumentValues(call.site, callAt(call.site) ?? -1).filter(
    (each) => each.position === position,
  )
  const given = values.find((each) => each.keys.join() === keys.join())
  const [whole] = values
  const argument = `Argument ${position + 1} of ${quote(call.callee.text)}`
  const promise = whole?.expression && (await missingAwait(call.site, given?.expression ?? whole.expression))
  const type = given?.value && typeName(given.value)
  // The variables can disprove the trace, which does not see every way that a package moves its arguments.
  if (promise || (type && (isRead ? !isNullish(given?.value) : type === needed))) return promise
  if (keys.length === 0 || given) {
    const label = given && pointAt(call, given)
    const use = member
      ? `${isRead ? 'reads' : 'calls'} its ${quote(member)}`
      : context.message.endsWith('iterable')
        ? 'loops over it'
        : 'calls it'
    return advice(
      `${keys.length > 0 ? label : argument} ${type ? `is ${type}` : whole ? 'has the wrong type' : 'is missing'}`,
      `The package takes it as ${quote([parameter, ...keys].join('.'))}, and ${use}${needed ? `, so it must be ${needed}` : ''}. Check its type, and the order of the arguments.`,
    )
  }
  if (!whole || !isRead || !keys.every(Boolean)) return undefined
  const wholeType = whole.value && whole.value.type !== 'object' && typeName(whole.value)
  pointAt(call, whole)
  return advice(
    `${argument} has no ${quote(keys.join('.'))}`,
    `The package takes it as ${quote(parameter)}, and needs that property.${wholeType ? ` It is ${wholeType}.` : ''} Check that it is the right object, and the order of the arguments.`,
  )
}

/** The value's path is lost, but the method that was called on it shows which type the package needed. */
async function wrongType(context: ErrorContext, method: string) {
  const needed = typeWith(method)
  const found = needed && (await failure(context, method))
  if (!found) return undefined
  const { failed, subject, call, keys } = found
  // A variable at the top of the package's file holds its own state, and nothing that the app gave.
  if (declarationOf(failed.code, rootOf(subject))?.from === -1) return undefined
  const values = givenValues(call).filter(({ value }) => value && typeName(value) !== needed)
  const isDateText = ({ value }: Given) => /^\d{4}-\d\d-\d\d/.test(textOf(value) ?? '')
  const given =
    only(
      values.filter((each) => each.keys.length > 0 && each.keys.at(-1) === (keys.at(-1) ?? subject.name)),
    ) ?? (needed === 'a Date' ? only(values.filter(isDateText)) : undefined)
  const fix =
    needed === 'a Date' ? ' JSON and forms carry dates as text: convert one with `new Date(…)`.' : ''
  const name = quote(failed.frame.package?.name ?? '')
  return given?.value
    ? advice(
        `${pointAt(call, given)} is ${typeName(given.value)}, and must be ${needed}`,
        `${name} calls ${quote(method)} on it.${fix}`,
      )
    : advice(
        `${name} needed ${needed}, and got another type`,
        `It calls ${quote(method)} on the value. Check the types and the order of those that reach ${quote(call.callee.text)} ${lineOf(call.site)}.${fix}`,
      )
}

async function missingOptions(context: ErrorContext, key: string) {
  const call = context.node.frames[1]?.origin === 'app' ? await packageCall(context) : undefined
  return call && givenValues(call).length === 0
    ? advice(
        `${quote(call.callee.text)} was given no options`,
        `It takes an object, and reads ${quote(key)} from it.`,
      )
    : undefined
}

/** A package turned a value of the wrong type into text for its message, as in `[object Object] is invalid`. */
async function printedArgument(context: ErrorContext) {
  const call = context.node.query || context.node.upstream ? undefined : await packageCall(context)
  const { message } = context
  // A message that does not refuse anything may quote what a server answered.
  if (!call || call.site.frame.async || !REFUSES.test(message)) return undefined
  const isPrinted = ({ value }: Given) => {
    if (value?.type === 'boolean') return message.startsWith(value.value)
    if (value?.type === 'number') return value.value === 'NaN' && /\bNaN\b|is not a number/.test(message)
    return value?.type === 'object' && message.includes('[object ')
  }
  const all = givenValues(call)
  const values = all.filter(isPrinted)
  const isNamed = ({ keys }: Given) => message.split(/\W/).includes(keys.at(-1) ?? ' ')
  const given = only(values.filter(isNamed)) ?? only(values)
  const option = message.includes('[object ') ? only(all.filter(isNamed)) : undefined
  if (option && (!option.value || isPrinted(option)))
    return advice(
      `${pointAt(call, option)} is an object`,
      `${quote(call.callee.text)} needs a name or another plain value for ${quote(option.keys.join('.'))}.`,
    )
  if (!given?.value) return undefined
  const callee = quote(call.callee.text)
  const origin = given.expression && (await originOf(call.site, given.expression))
  const source = origin ? ` ${origin.text}` : ''
  return given.value.type === 'number'
    ? advice(
        `${pointAt(call, given)} is \`NaN\``,
        `It was worked out from a value that is missing or is not a number. Give that a default.${source}`,
      )
    : advice(
        `${pointAt(call, given)} is ${typeName(given.value)}`,
        `${callee} needs a name or another plain value there.${given.value.type === 'object' ? ' Pass the one property that it needs.' : ' Check where it is set.'}${source}`,
      )
}
