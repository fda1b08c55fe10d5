// A call into Node or any library that failed because an argument, or a part of one, is undefined.

import { isBranch } from '../../report/walk.ts'
import { type Input, inputsOfArgument } from '../code/calls.ts'
import { importOf } from '../code/modules.ts'
import { callAt, mark } from '../code/site.ts'
import { nearest } from '../nearest.ts'
import { advice, type ErrorContext, errorField, quote, rule } from '../rule.ts'
import { explainAbsence } from '../values/absence.ts'
import { envVarBehind } from '../values/environment.ts'
import { only } from '../values/given.ts'
import { type AppCall, appCall, undefinedInputs } from '../values/inputs.ts'
import { capturedValue, ownNames } from '../values/lookup.ts'
import { signatureOfCall, takes } from '../values/signature.ts'

/** The ways in which libraries say that they were given nothing. */
const SAYS_ABSENT =
  /\bundefined\b|\bNaN\b|\bnull\b|requires?d?\b|missing|should be (?:set|defined|given|an? )|must (?:be|have|provide|specify|pass)|\bprovided?\b|not (?:set|specified|defined)|\bempty\b|expect(?:s|ed|ing)\b|needs? |has no entry|Illegal arguments|Invalid (?:URL|input)/i
/** A complaint about a value that was there. An undefined argument beside it may well be optional. */
const SAYS_OUT_OF_RANGE =
  /must be (?:one of|positive|greater|less|between|at (?:least|most)|unique|in the range|[<>]|a valid HTTP token \["(?!undefined))/i
/** The ways in which libraries refuse a value without saying what it was. */
const SAYS_UNKNOWN =
  /\b(?:invalid|unrecogni[sz]ed|unknown|unsupported|not a valid)\b|syntax error|hasn't been registered/i
/** The word `undefined` ended up inside a path, a URL or a host name. */
const IN_TEXT = /^(?:Failed to parse URL from|ENOENT:|getaddrinfo) .*\bundefined/
/** Arguments that are often left undefined on purpose. */
const OPTIONAL =
  /^(?:\w*[oO]pt(?:ion)?s|\w*[cC]onfig|init|callback|cb|done|transaction|trx|tx|t|params|values|args|encoding|signal|ctx|context)$/

export const undefinedArgument = [
  rule({ message: SAYS_ABSENT, order: 'first' }, diagnose),
  rule({ message: /\b40[13]\b|Unauthorized/, order: 'first' }, missingCredential),
  rule({ message: SAYS_UNKNOWN, order: 'first' }, missingConstant),
]

async function diagnose(context: ErrorContext) {
  const { node } = context
  // An error that the app's own code raised is not about the arguments of a call.
  if (node.frames[0]?.origin === 'app' && !node.frames[0].async && !node.query && !node.invalidFields)
    return undefined
  const call = await appCall(context)
  const isBare = call?.site.code.is(call.callee.last + 2, ')') && node.frames[1] === call.site.frame
  if (call && isBare && /\b(?:passed|given|received)\b.*\bundefined\b/.test(context.message))
    return advice(
      `${quote(call.callee.text)} was given no arguments`,
      takes(await signatureOfCall(call)) || 'It needs one.',
    )
  const suspect = call && (await findSuspect(context, call))
  if (!call || !suspect) return undefined
  const { site, callee, first, last } = call
  const { expression, key } = suspect
  if (expression.first > first && expression.last <= last) mark(site, expression)
  const state = capturedValue(site, expression)?.type === 'null' ? 'null' : 'undefined'
  const role = key && key !== expression.text ? ` as ${quote(key)}` : ''
  return explainAbsence(
    site,
    expression,
    state,
    `It is passed to ${quote(callee.text)}${role}, which needs a value.`,
  )
}

async function findSuspect(context: ErrorContext, { site, inputs }: AppCall): Promise<Input | undefined> {
  const { message, node } = context
  const isBadUrl = node.code === 'ERR_INVALID_URL'
  if (isBadUrl || IN_TEXT.test(message)) {
    // A path or a URL is the first argument. Only `new URL` takes a base as its second.
    const opener = callAt(site) ?? -1
    const isInInput = !isBadUrl || /\bundefined/.test(errorField(context, 'input') ?? '')
    const position = isInInput ? 0 : site.code.is(opener - 1, 'URL') ? 1 : -1
    const start = site.code.items(opener)[position]
    return start === undefined
      ? undefined
      : only(await undefinedInputs(site, inputsOfArgument(site.code, start)))
  }

  // Node says what it was given, and that may be another argument than the undefined one.
  if (/\bReceived (?!undefined|null|type number \(NaN\)|NaN)/.test(message)) return undefined
  const absent = await undefinedInputs(site, inputs)
  const reason = node.headline ?? message
  const whole = absent.filter(
    ({ position, expression }) => position !== undefined && !OPTIONAL.test(expression.name ?? ''),
  )
  // A validator lists the missing fields itself, so only a value that is missing as a whole is news.
  if (node.invalidFields?.some(({ field }) => field)) return undefined
  const named = absent.find(({ key, expression }) => mentions(reason, key ?? expression.name))
  if (named || (whole.length > 0 && !SAYS_OUT_OF_RANGE.test(reason))) return named ?? whole[0]
  // A driver may fail in a later tick, with no variables. If the query has one value, that must be the one.
  if (/must not contain undefined|^UNDEFINED_VALUE/.test(reason) && absent.length === 0)
    return only(inputs.filter(({ expression }) => !capturedValue(site, expression)))
  if (/\bundefined\b|\bNaN\b/i.test(reason)) return only(absent.filter(({ key }) => !key)) ?? only(absent)
  const empty = inputs.filter(
    ({ position, expression }) => position !== undefined && capturedValue(site, expression)?.type === 'null',
  )
  return /\bnull\b/.test(reason) && !node.query ? only(empty) : undefined
}

/** Whether the message has this name as a word, in any style: `clientId`, `client_id` or `client ID`. */
function mentions(message: string, name: string | undefined): boolean {
  const words = name?.match(/[A-Z]+(?![a-z])|[A-Z]?[a-z\d]+/g)
  return !!words && new RegExp(`(?<![a-z])${words.join('[ _-]?')}(?![a-z])`, 'i').test(message)
}

/** A server refused a call whose token or key came from an environment variable that is not set. */
async function missingCredential(context: ErrorContext) {
  const call = context.node.upstream && (await appCall(context))
  if (!call) return undefined
  for (const { expression, key = '' } of await undefinedInputs(call.site, call.inputs)) {
    if (/auth|key|token|secret/i.test(key + expression.text) && (await envVarBehind(call.site, expression)))
      return explainAbsence(call.site, expression, 'undefined')
  }
  return undefined
}

/**
 * A constant or a column that does not exist, such as `DataTypes.INT`. Unlike missing data, that is a mistake
 * whatever the message says.
 */
async function missingConstant(context: ErrorContext) {
  const call = context.node.invalidFields ? undefined : await appCall(context)
  if (!call || (context.node.frames[0]?.origin === 'app' && !context.node.query)) return undefined
  const { site } = call
  for (const { expression } of await undefinedInputs(site, call.inputs)) {
    const holder = capturedValue(site, expression.owner)
    const isPackages =
      /^(?:DataTypes|Sequelize)$/.test(expression.owner?.name ?? '') ||
      /^[\w@]/.test(importOf(site.code, expression)?.specifier ?? '')
    const isConstants =
      /^[A-Z]/.test(expression.owner?.name ?? '') &&
      (isPackages || !!(holder && nearest(expression.name ?? '', ownNames(holder))))
    const isTable = isBranch(holder) && /^(?:Pg|MySql|SQLite)Table$/.test(holder.className ?? '')
    if (!(isConstants || isTable)) continue
    if (expression.first > call.first && expression.last <= call.last) mark(site, expression)
    return explainAbsence(
      site,
      expression,
      'undefined',
      `It is passed to ${quote(call.callee.text)}. Check its name.`,
    )
  }
  return undefined
}
