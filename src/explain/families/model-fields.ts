// A record that its model refused, traced to the object that the app made it from.

import { definitionOf } from '../code/bindings.ts'
import { callbackUse, functionsAround } from '../code/functions.ts'
import { lineOf, mark, placeOf } from '../code/site.ts'
import { nearest } from '../nearest.ts'
import { findInProject } from '../project.ts'
import { advice, type ErrorContext, quote, quoteAll, rule } from '../rule.ts'
import { explainAbsence } from '../values/absence.ts'
import { argumentValues, type Given, givenValues } from '../values/given.ts'
import { type AppCall, appCall, isUndefined } from '../values/inputs.ts'
import { isPromise } from '../values/lookup.ts'
import { missingAwait } from '../values/promises.ts'

const IS_MISSING = /is required|cannot be null/
const CREATE_OPTIONS = /^(?:session|safe|ordered|validateBeforeSave|timestamps|new|w)$/

export const modelFields = [
  rule(
    {
      name: /^(?:Sequelize)?ValidationError$/,
      message: /validation failed|notNull Violation|string violation/,
    },
    diagnose,
  ),
  rule(
    { name: /^(?:Sequelize)?ValidationError$/, message: /is required|cannot be null/, order: 'last' },
    notGiven,
  ),
  rule(
    { name: /^SequelizeValidationError$/, message: /(\w+) cannot be an array or an object/, order: 'last' },
    (_, field) =>
      advice(
        `${quote(field)} holds text, and was given an array or an object`,
        'Pass the one property that it should hold. To store the whole value, use `JSON.stringify` or `DataTypes.JSON`.',
      ),
  ),
  rule({ name: /^ValidationError$/, message: /is not a valid enum value for path `([\w.]+)`/ }, (_, path) =>
    advice(
      `The value for ${quote(path)} is not in the schema's \`enum\``,
      'It must match one of the items exactly, in letter case too. Check its default as well, and leave the field out when it is empty.',
    ),
  ),
]

async function diagnose(context: ErrorContext) {
  const call = await appCall(context)
  const values = call ? recordValues(call) : []
  const fields = context.node.invalidFields ?? []
  const [whole] = values
  const hook = await setInSaveHook(context, fields.find(({ message }) => IS_MISSING.test(message))?.field)
  if (hook) return hook
  const pending = fields.find(({ value }) => isPromise(value))?.field
  if (pending && !values.some(({ keys, expression }) => keys[0] === pending && expression))
    return advice(
      `The value for ${quote(pending)} is a promise: \`await\` is missing`,
      'Await the call that makes it.',
    )
  const second =
    call?.callee.name === 'create' ? givenValues(call).filter(({ position }) => position === 1) : []
  const option = second.find(({ keys }) => CREATE_OPTIONS.test(keys[0] ?? ''))
  if (option && context.node.name === 'ValidationError' && whole?.value?.type !== 'array')
    return advice(
      'The options of `create` were taken for a second document',
      'It takes options only after an array: `create([document], options)`.',
    )
  // The general rules on validation cover an object that is passed whole, such as a request's body.
  if (!call || whole?.expression?.kind !== 'other') return undefined
  const { site } = call
  const outer = values.filter(({ keys }) => keys.length === 1)
  for (const { field = '', message, value } of fields) {
    const expression = outer.find(({ keys }) => keys[0] === field)?.expression
    const promise = expression && (await missingAwait(site, expression))
    if (promise) return promise
    const isMissing = IS_MISSING.test(message) || !value || value.type === 'undefined'
    if (!isMissing) continue
    if (expression) {
      if (!(await isUndefined(site, expression))) continue
      if (expression.first > call.first) mark(site, expression)
      return explainAbsence(site, expression, 'undefined', `It is the value for ${quote(field)}.`)
    }
    const where = `The object ${lineOf(site, whole.expression.first)}`
    const near = nearest(
      field,
      outer.flatMap(({ keys }) => keys),
    )
    if (near)
      return advice(
        `${where} has ${quote(near)}, and the model has ${quote(field)}`,
        'Use the same name in both.',
      )
    const [wrapper] = values.find(({ keys }) => keys.length === 2 && keys[1] === field)?.keys ?? []
    if (wrapper && outer.length === 1)
      return advice(
        `${where} has its fields one level down, in ${quote(wrapper)}`,
        'Pass that value itself, with no braces around it.',
      )
  }
  return undefined
}

/** Both mongoose and Sequelize validate a record before its hooks for saving run. */
async function setInSaveHook(context: ErrorContext, field: string | undefined) {
  if (!field) return undefined
  const [assignment] = await findInProject(context, /\bpre\(|before(?:Create|Save)/, (code, at) => {
    const isAssigned = code.is(at, field) && code.isProperty(at) && code.is(at + 1, '=')
    // A hook that reads the field too, as to hash a password, does not supply it.
    return (
      isAssigned &&
      functionsAround(code, at).some((fn) => {
        const use = callbackUse(code, fn)
        const hook =
          use?.callee.name === 'pre' || use?.callee.name === 'addHook'
            ? code.literal(use.opener + 1)
            : (use?.callee.name ?? fn.name)
        return (
          /^(?:save|beforeCreate|beforeSave)$/.test(hook ?? '') &&
          code.where((other) => code.literal(other) === field, fn.first, fn.last).length === 1
        )
      })
    )
  })
  return (
    assignment &&
    advice(
      `${quote(field)} is validated before the hook at ${placeOf(assignment)} sets it`,
      `Set it in ${context.node.name === 'ValidationError' ? "`pre('validate')`" : '`beforeValidate`'}, or give it a default.`,
    )
  )
}

/** A required field that the object behind the record does not have at all. */
async function notGiven(context: ErrorContext) {
  const call = await appCall(context)
  const missing = (context.node.invalidFields ?? []).flatMap(({ field, message }) =>
    field && IS_MISSING.test(message) ? field : [],
  )
  if (call?.callee.name === 'findOrCreate' && missing.length > 0)
    return advice(
      `\`findOrCreate\` had no value for ${quoteAll(missing)}`,
      'It makes the record from `where` and `defaults` alone. Put the other fields in `defaults`.',
    )
  const [whole, ...parts] = call ? recordValues(call) : []
  if (call?.callee.name === 'create' && call.site.code.is(call.callee.last + 2, ')'))
    return advice('`create` was given no values', `Pass an object with ${quoteAll(missing)}.`)
  const keys = parts.flatMap(({ keys }) => (keys.length === 1 ? keys : []))
  const absent = missing.filter((field) => !keys.includes(field.replace(/\..*/, '')))
  const { expression } = whole ?? {}
  if (!call || !expression || keys.length === 0 || absent.length === 0) return undefined
  const { code } = call.site
  if (code.where((at) => code.is(at, '...'), expression.first, expression.last).length > 0) return undefined
  return advice(
    `The record was made without ${quoteAll(absent)}`,
    `${expression.kind === 'other' ? `The object ${lineOf(call.site, expression.first)}` : quote(expression.text)} has ${quoteAll(keys)}. Use the model's names there, or give the field a default or make it optional.`,
  )
}

/** The values that a record was made from: those of `create`, or of the `new` or `build` behind a `save`. */
function recordValues({ site, callee }: AppCall): Given[] {
  const { code } = site
  const isSaved = /^(?:save|validate)$/.test(callee.name ?? '')
  const record = isSaved && callee.owner ? (definitionOf(code, callee.owner) ?? callee.owner) : undefined
  const made = record?.kind === 'await' ? record.owner : record
  const isMade = made?.kind === 'new' || made?.owner?.name === 'build'
  const opener =
    made && isMade ? code.at(made.last).pair : callee.name === 'create' ? callee.last + 1 : undefined
  return opener === undefined ? [] : argumentValues(site, opener).filter(({ position }) => position === 0)
}
