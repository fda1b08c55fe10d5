// Why a well-known method of the language, of Node or of a library gave undefined or null.
import { isBranch } from '../../report/walk.ts'
import { definitionOf } from '../code/bindings.ts'
import { chainEndingAt, chainStartingAt, type Expression, rootOf } from '../code/expressions.ts'
import { callbackOf, functionAround, functionAt, resultsOf } from '../code/functions.ts'
import { importOf } from '../code/modules.ts'
import type { Site } from '../code/site.ts'
import { quote } from '../rule.ts'
import { capturedValue, isRequest } from './lookup.ts'

export const FINDERS =
  /^(?:find|findLast|findOne|findFirst|findUnique|findById|findByPk|findOneBy|find(?:One|ById)And\w+|first|executeTakeFirst)$/
export const NOTHING_MATCHED = 'Nothing matched. Handle that case before using the result.'

/** A sentence for a function from one of Node's modules. */
export function nodeReason({ code }: Site, { owner: callee }: Expression, state: string): string | undefined {
  const { specifier = '', path = [] } = (callee && importOf(code, callee)) ?? {}
  const [name = '', ...deeper] = path.filter((step) => step !== 'default')
  const module = specifier.replace('node:', '')
  if (state === 'null' && module === 'child_process' && name.endsWith('Sync'))
    return "It returns the output only when its `stdio` option is `'pipe'`."
  return state === 'undefined' && /^(?:fs|dns)$/.test(module) && deeper.length === 0 && !name.endsWith('Sync')
    ? `It gives its result to a callback, and returns nothing. For a promise, import it from ${quote(`node:${module}/promises`)}.`
    : undefined
}

export function methodReason(site: Site, call: Expression, owner: Expression, name: string, state: string) {
  const captured = capturedValue(site, owner)
  const isEmpty =
    isBranch(captured) && captured.type === 'array' && captured.entries.length === 0 && !captured.omitted
  const last = site.code.items(site.code.at(call.last).pair ?? -1).at(-1) ?? -1
  const callback = functionAt(site.code, last)
  if (
    state === 'undefined' &&
    /^(?:e|err|error)$/.test(site.code.at(callback?.parameters[0] ?? -1).text) &&
    !/^(?:then|catch|on|once)$/.test(name) &&
    !(name in Array.prototype && last === (site.code.at(call.last).pair ?? 0) + 1)
  )
    return 'It gives its result to the callback, and returns nothing. Use the result there, or use a form that returns a promise.'
  if (FINDERS.test(name))
    return (
      failedSearch(site, call, owner) ??
      (isEmpty ? `${NOTHING_MATCHED} ${quote(owner.text)} is empty.` : NOTHING_MATCHED)
    )
  if (state === 'null' && (name === 'match' || (name === 'exec' && owner.kind !== 'call')))
    return NOTHING_MATCHED
  if (name === 'forEach') return '`forEach` never returns anything. Use `map` to get a new array.'
  if (state === 'null' && name === 'get' && /(?:headers|searchParams|formData|form)$/i.test(owner.text))
    return 'It has nothing under that name. Check for that before using the result.'
  if (state === 'null' && /^(?:querySelector|getElementById)$/.test(name))
    return 'No element matched. Check the selector, and that the page has that element at this point.'
  if (name === 'decode' && state === 'null' && /jwt/i.test(owner.text))
    return 'The text is not a token. Check that it is there, and has no `Bearer ` or quotes around it.'
  if (state === 'undefined' && /^(?:header|get)$/.test(name) && isRequest(owner))
    return 'This request has no such header. Check for it before using it.'
  if (name === 'get' && captured?.type === 'map') return `${quote(owner.text)} has no value for that key.`
  if (name === 'parse' && owner.text === 'JSON' && state === 'null')
    return '`JSON.parse` gives null when it is given null, as for a key that a store does not have. Handle that case.'
  if (name === 'attr' && state === 'undefined')
    return 'No element matched, or the first one has no such attribute. Handle that case.'
  if (name === 'question' && state === 'undefined')
    return 'This `question` takes a callback. To await the answer, import from `node:readline/promises`.'
  if (name === 'address' && state === 'null')
    return 'A server has an address only while it listens. Wait for the callback of `listen`.'
  if (
    name === 'get' &&
    state === 'undefined' &&
    owner.name === 'app' &&
    site.code.at(call.last - 1).kind === 'string'
  )
    return 'Nothing is stored under that name yet. Check that `app.set` has run, with the same name.'
  if (name === 'getStore' && state === 'undefined')
    return 'This code is not running inside a `run` call of that storage. Check that the middleware with `run` comes first.'
  if (state === 'undefined' && /^(?:pop|shift)$/.test(name) && !captured)
    return 'There was no item to take. Handle an empty array first.'
  return isEmpty && /^(?:at|pop|shift)$/.test(name) ? `${quote(owner.text)} is empty.` : undefined
}

/** Says why the test given to an array's `find` can never pass. */
function failedSearch(site: Site, call: Expression, list: Expression): string | undefined {
  const { code } = site
  const test = callbackOf(code, call)
  if (!test) return undefined
  if (resultsOf(code, test).length === 0)
    return 'The function given to `find` has no `return`, so nothing can match. Add one, or remove its braces.'
  const items = capturedValue(site, list)
  const item = isBranch(items) ? items.entries[0]?.value : undefined
  const parameter = code.at(test.parameters[0] ?? -1).text
  for (const at of code.where(
    (each) => code.is(each, '===') && functionAround(code, each) === test,
    test.body,
    test.last,
  )) {
    const sides = [chainEndingAt(code, at - 1), chainStartingAt(code, at + 1)]
    const field = sides.find((side) => side?.owner?.text === parameter)
    const other = sides.find((side) => side && rootOf(side).text !== parameter)
    const stored = isBranch(item) ? item.entries.find(({ name }) => name === field?.name)?.value : undefined
    const wanted = other && (capturedValue(site, other) ?? capturedValue(site, definitionOf(code, other)))
    if (!field || !other || !stored || !wanted) continue
    if (wanted.type === 'undefined') return `Nothing matched, because ${quote(other.text)} is undefined.`
    if ([stored.type, wanted.type].sort().join() === 'number,string')
      return `Nothing matched: ${quote(field.text)} is a ${stored.type} and ${quote(other.text)} is a ${wanted.type}, which \`===\` never finds equal. Convert one of them.`
    if (!isBranch(stored) && stored.value.startsWith('ObjectId'))
      return `Nothing matched: ${quote(field.text)} is an ObjectId, which \`===\` does not compare by value. Use its \`equals\` method.`
  }
  return undefined
}
