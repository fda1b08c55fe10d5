// A response whose status is not a valid number.

import { isBranch } from '../../report/walk.ts'
import { definitionOf } from '../code/bindings.ts'
import { chainStartingAt, type Expression } from '../code/expressions.ts'
import { appSite, type Site } from '../code/site.ts'
import { advice, type ErrorContext, quote, rule } from '../rule.ts'
import { explainAbsence } from '../values/absence.ts'
import { capturedValue } from '../values/lookup.ts'

const FALL_BACK = 'Fall back to 500 unless it is a number from 400 to 599.'

export const statuses = [rule(/^Invalid status code: (.*)/, diagnose)]

async function diagnose(context: ErrorContext, given: string) {
  const site = await appSite(context)
  const method = site?.code.at(site.index).text
  if (method === 'redirect')
    return advice(
      'With two arguments, `redirect` takes the status first',
      'Write `res.redirect(301, url)`. A redirect carries no data: put that in the query string or the session.',
    )
  const sent = site && /^(?:send|json|jsonp)$/.test(method ?? '') ? site.code.items(site.index + 1) : []
  const isExpress4 = context.node.frames.some(
    (frame) => frame.package?.name.startsWith('express') && frame.package.version?.startsWith('4.'),
  )
  if (isExpress4 && sent.length === 2 && !/^(?:undefined|null|NaN)/.test(given))
    return advice(
      `${quote(method ?? '')} takes one value, and was given two`,
      'Express 4 takes one of them for the status. Join them in one string or object, and set a status with `res.status`.',
    )
  const argument = site && statusArgument(site)
  const isSetAsNumber = /^[1-5]\d\d$/.test(argument?.text ?? '')
  if (method === 'send' && /^-?\d/.test(given) && (!argument || isSetAsNumber))
    return advice(
      'Express 4 takes a number in `res.send` for a status',
      'Send it with `res.json`, or as a string.',
    )
  const source = site && argument && (definitionOf(site.code, argument) ?? argument)
  if (site && source?.owner && /^(?:err|error|e)$/.test(source.owner.text))
    return fromError(site, source, given)
  if (site && argument && capturedValue(site, argument)?.type === 'undefined')
    return explainAbsence(site, argument, 'undefined', 'It is used as the status.')
  if (/^(?:undefined|null|NaN)/.test(given))
    return advice(
      `${argument ? quote(argument.text) : 'The status'} has no value`,
      'Give it a default, such as 500.',
    )
  if (/^-?\d/.test(given)) return undefined
  if (/^"?[A-Z][A-Z\d_]+\b/.test(given)) return advice("An error's code was used as the status", FALL_BACK)
  if (/^"\d{3}"/.test(given)) return advice('The status is a string', 'Express 5 takes only a number.')
  if (method === 'writeHead' && given.startsWith('{'))
    return advice('`writeHead` takes the status first', 'Write `res.writeHead(200, headers)`.')
  return !argument || argument.kind === 'other'
    ? advice(
        'A body was given where the status belongs',
        'The status comes first, and is a number: `res.status(400).send(value)`.',
      )
    : advice(
        `${quote(argument.text)} is not a number`,
        'It is used as the status, as in `res.status(400).send(value)`. Check where it is set, and the order of the arguments there.',
      )
}

/** What the nearest `status(…)` call was given, without any default after it. */
function statusArgument({ code, index }: Site): Expression | undefined {
  const isStatus = (at: number) => code.is(at, 'status', 'sendStatus') && code.is(at + 1, '(')
  const call = code.where(isStatus, index - 20, index).at(-1)
  return call === undefined || code.is(call + 2, ')') ? undefined : chainStartingAt(code, call + 2)
}

function fromError(site: Site, source: Expression, given: string) {
  const title = `${quote(source.text)} is not an HTTP status for this error`
  const error = capturedValue(site, source.owner)
  const numeric = isBranch(error)
    ? error.entries.find(({ name, value }) => /^(?:status|statusCode)$/.test(name) && value.type === 'number')
    : undefined
  if (numeric && numeric.name !== source.name)
    return advice(title, `The number is in ${quote(`${source.owner?.text}.${numeric.name}`)}.`)
  return /^"?[A-Za-z].* /.test(given.replace(/\. Status code must.*/, ''))
    ? advice(
        title,
        'It holds text. Where the error is made, check that the message and the status are in the right order.',
      )
    : advice(title, `Most errors have no status, and \`code\` is seldom one. ${FALL_BACK}`)
}
