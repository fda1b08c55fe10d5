// Input that a validator refused for a reason that its list of fields does not show.

import { dataField } from '../../report/reflect.ts'
import type { InvalidField } from '../../report/types.ts'
import { isBranch } from '../../report/walk.ts'
import { chainEndingAt, type Expression } from '../code/expressions.ts'
import { appSite, argumentsAt, placeOf, type Site } from '../code/site.ts'
import { nearest } from '../nearest.ts'
import { findCalls, findInProject, readProject } from '../project.ts'
import { advice, type ErrorContext, quote, quoteAll, rule } from '../rule.ts'
import { isUnset, unsetVariable } from '../values/environment.ts'
import { appArgument, appCall } from '../values/inputs.ts'
import { capturedValue, namesIn, ownNames } from '../values/lookup.ts'
import { frameworkOf, isBodyUnread, whyNoBody } from '../values/requests.ts'

const IS_MISSING = /required|received undefined|cannot be null|should not be (?:empty|null)/i
const IS_TEXT = /expected (?:number|boolean|date), received string/i

export const validation = [
  rule({ name: /^ValidationError$/, message: /"(\w+)" is (?:required|not allowed(?! to))/ }, looseCondition),
  rule({ name: /Validation|Zod|Vali/i }, invalidInput),
  rule({ name: /^ZodError$/, order: 'last' }, async (context) => {
    const given = (await appArgument(context, 0))?.expression.text ?? ''
    return context.report.request && /^req(?:uest)?\.(?:body|query|params)$/.test(given)
      ? advice(
          `This request's ${quote(given)} does not fit the schema`,
          'zod throws an error with no HTTP status. If the schema is right, the client is at fault: catch `ZodError`, or use `safeParse`, and answer 400.',
        )
      : undefined
  }),
]

/** A Joi schema is optional by default, so as an `is` it matches a key that is absent. */
async function looseCondition(context: ErrorContext, field: string) {
  const input = context.read('_original')
  const [condition] = await findInProject(context, /\bis\s*:\s*joi/i, (code, at) => {
    if (!code.is(at, 'is') || !/^joi$/i.test(code.at(at + 2).text)) return false
    const call = code.at(code.at(at).parent).parent
    return (
      code.is((chainEndingAt(code, call - 1)?.first ?? 0) - 2, field) &&
      code.at(call + 1).kind === 'string' &&
      /^\w+$/.test(code.literal(call + 1)) &&
      dataField(input, code.literal(call + 1)) === undefined &&
      code.where((inner) => code.is(inner, 'required', 'exist'), at, code.endOf(at)).length === 0
    )
  })
  return input && condition
    ? advice(
        `The \`is\` at ${placeOf(condition)} also matches when its key is absent`,
        'So `then` applies. If that is not meant, add `.required()` to the `is` schema.',
      )
    : undefined
}

async function invalidInput(context: ErrorContext) {
  const fields = context.node.invalidFields ?? []
  const namesOf = (pattern: RegExp) =>
    fields.flatMap(({ field, message }: InvalidField) => (field && pattern.test(message) ? field : []))
  const missing = namesOf(IS_MISSING)
  const call = await appCall(context)
  const given = call?.inputs.find(({ position }) => position === 0)?.expression
  if (given?.text === 'process.env' && missing[0] && isUnset(missing[0]))
    return unsetVariable(context, missing[0])
  const text = namesOf(IS_TEXT)
  const { request } = context.report
  const isForm = /urlencoded|multipart/.test(request?.headers['content-type'] ?? '') && given?.name === 'body'
  if (text.length > 0 && (isForm || /^(?:query|params|env)$/.test(given?.name ?? '')))
    return advice(
      `The values in ${quote(given?.text ?? '')} are always strings`,
      `Let the schema convert ${quoteAll(text)}, as \`z.coerce.number()\` does.`,
    )
  if (fields.some(({ message }) => /expected date, received string/i.test(message)))
    return advice(
      'The schema takes a `Date`, and JSON has no dates',
      'They arrive as strings. Let the schema convert them, as `z.coerce.date()` does.',
    )
  const value = (call && capturedValue(call.site, given)) ?? request?.body
  const name = quote(given?.text ?? '')
  if (
    given &&
    value?.type === 'string' &&
    /^\s*[{[]/.test(value.value) &&
    fields.every(({ field }) => !field)
  )
    return advice(`${name} is still JSON text`, 'Parse it first with `JSON.parse`.')
  const needsObject = fields.some(({ message }) => /^(?:"value" )?must be of type object/.test(message))
  // Joi's errors have no stack, so the call is looked for in the project.
  const calls = needsObject ? await findCalls(context, 'validate') : []
  const partial = calls.find((each) => argumentsAt(each)[0]?.owner?.name === 'body')
  if (partial)
    return advice(
      'The schema describes an object, and was given another type',
      `The call at ${placeOf(partial)} passes only one field. If that is the one, pass the whole body.`,
    )
  const tag = namesOf(/^Invalid discriminator value/).find((field) => !field.includes('.'))
  const input = call && argumentsAt(call.site)[0]
  const sent = tag && input && keysGiven(call.site, input)
  if (sent && !sent.includes(tag))
    return advice(
      `The input has no ${quote(tag)}`,
      `The union chooses its schema by that key. The input has ${quoteAll(sent) || 'no keys'}.`,
    )
  if (missing.length === 0) return undefined
  if (
    given &&
    /^(?:FormData|URLSearchParams)/.test(isBranch(value) ? (value.className ?? '') : (value?.value ?? '')) &&
    value?.type !== 'string'
  )
    return advice(
      `${name} keeps its fields as entries, and not as properties`,
      `Pass ${quote(`Object.fromEntries(${given.text})`)}.`,
    )
  if (
    given?.name === 'body' &&
    missing.includes('body') &&
    missing.every((field) => /^(?:body|query|params)$/.test(field))
  )
    return advice(
      `The schema describes the whole request, and was given ${name}`,
      'Pass `{ body: req.body, query: req.query, params: req.params }`, or take the `body` level out of the schema.',
    )
  if (given && value && namesIn(value)?.includes('bodyUsed'))
    return advice(
      `${name} is a whole request or response`,
      `Pass its body: ${quote(`await ${given.text}.json()`)}.`,
    )
  const keys = value ? ownNames(value) : []
  for (const field of missing) {
    const near = nearest(field, keys)
    if (near && !isInSchema(context, near))
      return advice(
        `${quote(field)} was sent as ${quote(near)}`,
        'Use the same name in the input and in the schema.',
      )
  }
  const wrapper = isBranch(value)
    ? value.entries.find((entry) => missing.every((field) => ownNames(entry.value).includes(field)))
    : undefined
  if (wrapper)
    return advice(
      `The fields are one level down, in ${quote(wrapper.name)}`,
      'Pass that object, or send the fields at the top level.',
    )
  const site = isBodyUnread(context, call && capturedValue(call.site, given?.owner))
    ? await appSite(context)
    : undefined
  const reason = site && frameworkOf(site, undefined) === 'express' && (await whyNoBody(context, 'express'))
  return reason ? advice('The request has a body, but it was not parsed', reason) : undefined
}

/** The keys of an object, from the variables or from its literal. */
function keysGiven(site: Site, given: Expression): string[] | undefined {
  const value = capturedValue(site, given)
  if (isBranch(value)) return ownNames(value)
  const { code } = site
  const keys = code.is(given.first, '{') ? code.items(given.first).map((at) => code.literal(at)) : undefined
  return keys?.includes('...') ? undefined : keys
}

/** Whether the project's schemas have a field of this name, which is then no typo. */
function isInSchema(context: ErrorContext, name: string): boolean {
  const field = new RegExp(`\\b${name.replace(/\W/g, '.')}['"]?\\s*:\\s*(?:z|v|[jJ]oi|[yY]up)\\s*\\.`)
  return readProject(context).sources.some(({ text }) => field.test(text))
}
