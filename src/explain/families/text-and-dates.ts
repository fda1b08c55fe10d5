// Text that could not be read as a date, a regular expression, a URL component or a number.
import { definitionOf } from '../code/bindings.ts'
import { inputsOfArgument } from '../code/calls.ts'
import { chainStartingAt, type Expression, wholeChainAt } from '../code/expressions.ts'
import { appSite, callAt, callSite, mark, type Site } from '../code/site.ts'
import { advice, type ErrorContext, errorField, fixedRule, quote, rule } from '../rule.ts'
import { explainAbsence } from '../values/absence.ts'
import { appCall, isUndefined, knownValue, textOf } from '../values/inputs.ts'

export const textAndDates = [
  rule({ message: /(\$\{[\w$.]{1,60}\})/, order: 'first' }, plainQuotes),
  rule({ code: /^ERR_INVALID_URL$/, order: 'first' }, (context) =>
    plainQuotes(context, /\$\{[\w$.]{1,60}\}/.exec(errorField(context, 'input') ?? '')?.[0]),
  ),
  rule({ name: /^RangeError$/, message: /^Invalid time value/ }, invalidDate),
  rule({ name: /^SyntaxError$/, message: /^Invalid regular expression: / }, invalidPattern),
  rule({ name: /^URIError$/, message: /^URI malformed|^Failed to decode param/ }, ({ node }) =>
    node.frames[0]?.function?.startsWith('encode')
      ? undefined
      : advice(
          'The text has a `%` that starts no valid escape',
          'If it is a literal `%`, send it as `%25`. If the text is a parameter, check that it is not decoded twice: frameworks decode those already. Escapes must be UTF-8, which those of `escape()` are not.',
        ),
  ),
  fixedRule(
    /^Invalid time zone specified/,
    'That is not the name of a time zone',
    'Use an IANA name, such as `Europe/Paris` or `America/New_York`.',
  ),
  fixedRule(
    /^Incorrect locale information provided|^Invalid language tag/,
    'That is not a language tag',
    'A locale is one tag with a hyphen, such as `en-US`, and a format goes in the options after it. An `Accept-Language` header is a list, and must be parsed first.',
  ),
  fixedRule(
    /^Can't set option \w+ when (?:date|time)Style is used|^Invalid option : (?:option|dateStyle|timeStyle)$/,
    'These options for formatting a date do not go together',
    'Use either `dateStyle` and `timeStyle`, or single fields such as `month` and `timeZoneName`. For both a date and a time, call `toLocaleString`.',
  ),
  rule({ name: /^InvalidCharacterError$/ }, ({ node }) => {
    const uses = (name: string) => node.frames.some((frame) => frame.function === name)
    if (uses('btoa'))
      return advice('`btoa` takes only Latin-1 text', "Use `Buffer.from(text).toString('base64')`.")
    return uses('atob')
      ? advice(
          'The text is not plain base64',
          "If it is base64url, as in a JWT, use `Buffer.from(text, 'base64url')`. If it has a prefix such as `data:` or `Basic`, remove that. Check too that it is not undefined.",
        )
      : undefined
  }),
  fixedRule(
    /^Cannot mix BigInt and other types|^Cannot convert a BigInt value to a number/,
    'One value is a BigInt, and a number is needed',
    'Convert one side with `Number` or `BigInt`. Database drivers give a BigInt for counts and `bigint` columns.',
  ),
  fixedRule(
    /^The number \S+ cannot be converted to a BigInt|^Cannot convert [\d.]+ to a BigInt/,
    'A BigInt cannot hold a fraction or `NaN`',
    'Round the value first, or scale it to a whole number of its smallest unit.',
  ),
]

/** A `${…}` that reached the error as it is, because the failing file has it between plain quotes. */
async function plainQuotes(context: ErrorContext, slot: string | undefined) {
  const site = await appSite(context)
  const [literal] =
    (slot &&
      site?.code.where((at) => site.code.at(at).kind === 'string' && site.code.at(at).text.includes(slot))) ||
    []
  // An error that the app raised itself has only a flaw in its wording.
  if (!site || literal === undefined || site.frame === context.node.frames[0] || context.node.query)
    return undefined
  return advice(
    `${quote(slot ?? '')} was not filled in`,
    `That works only between backticks, and the string on line ${site.code.at(literal).line} has plain quotes.`,
  )
}

async function invalidDate(context: ErrorContext) {
  const call = await appCall(context)
  if (!call) return undefined
  const { site, callee } = call
  const isMethod = /^to(?:ISOString|JSON)$/.test(callee.name ?? '')
  const date = isMethod ? callee.owner : firstArgument(site, callAt(site))
  if (!date) return undefined
  const made = definitionOf(site.code, date) ?? date
  const source =
    made.kind === 'new' ? firstArgument(site, site.code.at(made.last).pair) : isMethod ? undefined : date
  mark(site, date)
  if (source && (await isUndefined(site, source)))
    return explainAbsence(site, source, 'undefined', 'A date made from it is invalid.')
  const opener = made.kind === 'new' && !source ? site.code.at(made.last).pair : undefined
  for (const { expression } of opener === undefined ? [] : inputsOfArgument(site.code, opener + 1)) {
    if (await isUndefined(site, expression))
      return explainAbsence(site, expression, 'undefined', 'A date made from it is invalid.')
    const part = knownValue(site, expression)
    if (part?.type === 'string' && site.code.is(expression.last + 1, '*') && Number.isNaN(Number(part.value)))
      return advice(
        `${quote(expression.text)} is text that is not a number`,
        'Arithmetic with it gives `NaN`, and so an invalid date.',
      )
  }
  const text = source && textOf(knownValue(site, source))
  const title = source
    ? `${source.kind === 'other' ? 'The text' : quote(source.text)} cannot be read as a date`
    : `${quote(date.text)} is an invalid date`
  if (text === '') return advice(title, 'It is empty. Handle that case before making a date.')
  if (text && /^\d{9,}$/.test(text))
    return advice(
      title,
      'It is a timestamp in a string. Convert it with `Number` first; `Date` counts milliseconds.',
    )
  if (text && /^(?:1[3-9]|[23]\d)[./-]\d{1,2}[./-]\d{4}/.test(text))
    return advice(
      title,
      '`Date` does not read the day first. Use the form `YYYY-MM-DD`, or split the text yourself.',
    )
  if (text && /^\d{1,2}:\d\d/.test(text))
    return advice(title, 'It is a time with no date. Put a date in front, as in `2030-01-31T09:30`.')
  if (!isMethod && made.kind !== 'new' && text && !Number.isNaN(Date.parse(text)))
    return advice(
      `${quote(date.text)} is a string`,
      `Make a date of it first: ${quote(`new Date(${date.text})`)}.`,
    )
  return advice(
    title,
    '`new Date` does not fail on bad input, but using the result does. Give it an ISO 8601 string or a number, and check `Number.isNaN(date.getTime())`.',
  )
}

const firstArgument = ({ code }: Site, opener: number | undefined): Expression | undefined =>
  opener === undefined || code.is(opener + 1, ')') ? undefined : wholeChainAt(code, opener + 1)

async function invalidPattern(context: ErrorContext) {
  const site = await callSite(context)
  const opener = site && callAt(site)
  if (!site || opener === undefined || !site.code.is(opener - 1, 'RegExp', 'match', 'matchAll', 'search'))
    return undefined
  const { code } = site
  const [input] = inputsOfArgument(code, opener + 1)
  if (!input) {
    return code.at(opener + 1).kind === 'string' && /[^\\]\\[^\\]/.test(code.at(opener + 1).text)
      ? advice('The string loses its backslashes', 'Double each one, or write a `/…/` literal.')
      : advice(
          'The text is read as a pattern',
          'Escape characters such as `*`, `+` and `(` with two backslashes, or search with `includes`.',
        )
  }
  const subject = chainStartingAt(code, input.expression.first) ?? input.expression
  if (subject.first > opener) mark(site, subject)
  return advice(
    `The pattern made with ${quote(subject.text)} is not valid`,
    'If it should match as plain text, escape its `+`, `*` and `(` first, with `RegExp.escape` (Node 24) or a function like it, or use `includes`. If it is meant as a pattern, check its brackets, and double each backslash in a string.',
  )
}
