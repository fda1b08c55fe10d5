// A value that holds or makes what the code wants, and was used as if it were that.

import type { Dump } from '../../report/types.ts'
import { isBranch } from '../../report/walk.ts'
import { declarationOf, definitionOf } from '../code/bindings.ts'
import { wholeExports } from '../code/definitions.ts'
import { chainEndingAt, type Expression } from '../code/expressions.ts'
import { callbackUse, functionAround } from '../code/functions.ts'
import type { Site } from '../code/site.ts'
import { quote } from '../rule.ts'
import { capturedValue, namesIn } from './lookup.ts'

/** Each row has a class, the names that are wrongly read from it, and the fix. */
const CLASSES: [className: RegExp, name: RegExp, fix: string][] = [
  [/^(?:URLSearchParams|Headers|FormData)$/, /./, 'Its entries are read with `get`.'],
  [/^Dirent$/, /./, 'With `withFileTypes`, `readdir` gives objects. The file name is in `name`.'],
  [
    /^(?:EventTarget|AbortSignal|WebSocket)$/,
    /^(?:on|once)$/,
    'It is an `EventTarget`. Use `addEventListener`.',
  ],
]

/** Sentences on how to get at the member `name`, which `owner` does not have itself. */
export function containerReason(site: Site, owner: Expression, name: string | undefined): string | undefined {
  const captured = capturedValue(site, owner)
  const holder = quote(owner.text)
  const names = captured && namesIn(captured)
  if (name && names?.includes(name)) return undefined
  if (owner.text === 'exports' && wholeExports(site.code).length > 0)
    return 'This file replaces `module.exports`, and `exports` is still the old object. Use `module.exports`.'
  if (isMethodOfBuiltIn(site, owner))
    return `${holder} is a method. Call it, with round brackets: ${quote(`${owner.text}(…)`)}.`
  if (/^mock[A-Z]/.test(name ?? ''))
    return `${holder} is the real thing, and not a mock. Mock its module by the same path that the code imports, or use \`spyOn\`.`
  if (!captured) return undefined
  if (captured.type === 'set' && (name === undefined || /^\d/.test(name)))
    return `${holder} is a Set, which has no indexes. Make an array first: ${quote(`[...${owner.text}]`)}.`
  if (name === undefined) return undefined
  if (captured.type === 'bytes' && !(name in Uint8Array.prototype) && !(name in String.prototype))
    return /^(?:pipe|on)$/.test(name)
      ? `${holder} holds bytes, and is not a stream. Make one with \`Readable.from\`, or write the bytes directly.`
      : `${holder} holds bytes that have not been parsed. If they are JSON, use \`JSON.parse\` first.`
  if (captured.type === 'url' && name === 'query') return 'A `URL` keeps its query in `searchParams`.'
  if (captured.type === 'string' && /^is(?:Directory|File)$/.test(name))
    return `${holder} is only a name. Pass \`{ withFileTypes: true }\` to \`readdir\`, or call \`stat\` on the path.`
  if (names?.includes('bodyUsed') && names.includes('ok') && !/^(?:buffer$|status)/.test(name))
    return `${holder} is the response, and not its body. Read that first: ${quote(`await ${owner.text}.json()`)}.`
  if (!isBranch(captured)) return undefined
  const isClientResponse =
    captured.className === 'IncomingMessage' &&
    /^(?:res|resp|response)$/.test(owner.text) &&
    !site.context.report.request
  if (isClientResponse && /^(?:body|data|json|text)$/.test(name))
    return 'A response from `node:http` is a stream. Read it with `json` or `text` from `node:stream/consumers`, or use `fetch`.'
  const fix = CLASSES.find(
    ([classes, wrong]) => classes.test(captured.className ?? '') && wrong.test(name),
  )?.[2]
  return fix && `${holder} has no ${quote(name)}. ${fix}`
}

/** Whether a value is a function with no members of its own. An Express app, for one, is a function that has many. */
export const isBareFunction = (value: Dump | undefined): boolean =>
  value?.type === 'function' &&
  !!namesIn(value)?.every((name) => name === 'prototype' || name in Function.prototype)

/** A sentence for a function whose result was meant. A name in upper case is probably that of a class. */
export function uncalledReason(site: Site, owner: Expression): string | undefined {
  return isBareFunction(capturedValue(site, owner)) && /^(?!exports$)[a-z]/.test(owner.name ?? '')
    ? `If you mean its result, call it first: ${quote(`${owner.text}(…)`)}.`
    : undefined
}

/** A sentence for a parameter that lacks a member, when another parameter of the same function has it. */
export function swappedParameter(site: Site, owner: Expression, name: string): string | undefined {
  const { code } = site
  const binding = declarationOf(code, owner)
  const fn = binding?.kind === 'parameter' ? functionAround(code, binding.index) : undefined
  // An array's methods pass their items in the right order.
  if (fn && (callbackUse(code, fn)?.callee.name ?? '') in Array.prototype) return undefined
  const [other, ...more] = (fn?.parameters ?? []).filter((at) => {
    const value =
      code.isVariable(at) && at !== binding?.index ? capturedValue(site, chainEndingAt(code, at)) : undefined
    return isBranch(value) && value.type === 'object' && namesIn(value)?.includes(name)
  })
  return other !== undefined && more.length === 0
    ? `The parameter ${quote(code.at(other).text)} has it: check that the arguments come in this order.`
    : undefined
}

/** Whether the expression is a method of a string or an array, such as `name.trim`. */
function isMethodOfBuiltIn(site: Site, { kind, owner, name = '' }: Expression): boolean {
  const type =
    kind === 'member' &&
    owner &&
    (capturedValue(site, owner) ?? capturedValue(site, definitionOf(site.code, owner)))?.type
  const prototype = type === 'string' ? String.prototype : type === 'array' ? Array.prototype : {}
  return name !== 'length' && Object.hasOwn(prototype, name)
}
