// A call of one of Node's functions that leaves an argument out, or has two in the wrong order.

import { argumentsAt, callAt, callSite, mark } from '../code/site.ts'
import { advice, type ErrorContext, quote, rule } from '../rule.ts'
import { explainAbsence } from '../values/absence.ts'
import { isLiteral } from '../values/clues.ts'
import { argumentValues } from '../values/given.ts'
import { appCall } from '../values/inputs.ts'
import { signatureOfCall, takes } from '../values/signature.ts'

export const argumentOrder = [
  rule(
    {
      code: /^ERR_INVALID_ARG_TYPE$/,
      message: /^The "(\w+)" argument must be of type (number|string).*Received function/s,
      order: 'first',
    },
    swapped,
  ),
  rule(
    {
      code: /^ERR_INVALID_ARG_TYPE$/,
      message: /^The "(\w+)" argument must be .*Received (?:undefined$|function)/s,
      order: 'last',
    },
    leftOut,
  ),
]

/** A function stands where another type belongs, and the next argument has that type. */
async function swapped(context: ErrorContext, name: string, type: string) {
  const call = (await callSite(context)) && (await appCall(context))
  const opener = call && callAt(call.site)
  if (!call || opener === undefined) return undefined
  const types = argumentValues(call.site, opener).flatMap(({ keys, value }) =>
    keys.length > 0 ? [] : [value?.type],
  )
  return types.length === 2 && types[0] === 'function' && types[1] === type
    ? advice(
        `The arguments of ${quote(call.callee.text)} are the wrong way round`,
        `${quote(name)} comes first, and the function second.`,
      )
    : undefined
}

/** Finds the argument that the message names, by the parameters in the source of Node's function. */
async function leftOut(context: ErrorContext, name: string) {
  const call = (await callSite(context)) && (await appCall(context))
  const signature = call && (await signatureOfCall(call))
  if (call && !signature && call.site.code.is((callAt(call.site) ?? -2) + 1, ')') && call.callee.owner)
    return advice(`${quote(call.callee.text)} was given no arguments`, `It needs ${quote(name)}.`)
  if (!call || !signature) return undefined
  const { site, callee } = call
  const parameters = signature.names
  const position = parameters.indexOf(name)
  const given = argumentsAt(site)
  const opener = callAt(site) ?? -1
  if (position < 0 || site.code.items(opener).some((at) => site.code.is(at, '...'))) return undefined
  const isCallbackEarly =
    context.message.includes('Received function') &&
    position === given.length - 1 &&
    /^(?:cb|callback)$/.test(parameters.at(-1) ?? '')
  if (position >= given.length || isCallbackEarly)
    return advice(
      `The call to ${quote(callee.text)} has too few arguments`,
      `${quote(name)} is left out. ${takes(signature)}`.trim(),
    )
  const argument = given[position]
  if (!argument || isLiteral(argument) || !context.message.endsWith('undefined')) return undefined
  mark(site, argument)
  return explainAbsence(
    site,
    argument,
    'undefined',
    `It is passed as ${quote(name)}. Check that it exists under this name.`,
  )
}
