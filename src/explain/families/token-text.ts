// Text that is not a JSON Web Token. The text decides the advice, but is never quoted.
import { definitionOf } from '../code/bindings.ts'
import type { Expression } from '../code/expressions.ts'
import { argumentsAt, mark, placeOf, type Site } from '../code/site.ts'
import { findCalls } from '../project.ts'
import { advice, type ErrorContext, passedThrough, quote, rule } from '../rule.ts'
import { only } from '../values/given.ts'
import { appArgument, textOf } from '../values/inputs.ts'
import { typeName } from '../values/lookup.ts'

export const tokenText = [
  rule({ name: /^SyntaxError$/, message: /JSON/, order: 'first' }, (context) =>
    passedThrough(context, 'jws') ? badToken(context) : undefined,
  ),
  rule(
    {
      message:
        /^(?:jwt malformed|invalid token|jwt must be (?:provided|a string)|Invalid Compact JWS|JWS Protected Header is invalid)$/,
    },
    badToken,
  ),
]

async function badToken(context: ErrorContext) {
  if (!passedThrough(context, 'jsonwebtoken', 'jose')) return undefined
  const argument = await appArgument(context, 0)
  const name =
    argument && argument.expression.kind !== 'other' ? quote(argument.expression.text) : 'The token'
  const header = context.report.request?.headers.authorization
  const isWholeHeader = /\.authorization$|\.(?:get|header)\(…\)$/i.test(argument?.expression.text ?? '')
  const text = textOf(argument?.value) ?? (isWholeHeader ? header : undefined)
  if (argument) mark(argument.site, argument.expression)
  const mistake = argument && wrongCall(argument.site, argument.expression)
  if (mistake) return mistake
  const bare = (text ?? header)?.replace(/^Bearer\s*/i, '')
  if (bare !== undefined && /^(?:undefined|null|\[object.*)$/.test(bare))
    return advice(
      `The client sent the word ${quote(bare.startsWith('[') ? '[object Object]' : bare)} as its token`,
      (await cookieSource(context, bare)) ??
        'A value that is not a token was turned into text. Check the name that the server sends the token under, and how the client reads and stores it. Answer 401 here.',
    )
  if (text === undefined) {
    const type = argument?.value && typeName(argument.value)
    return type && type !== 'undefined'
      ? advice(`${name} is ${type}`, "Pass the token's text alone.")
      : undefined
  }
  if (/^(?:Bearer|JWT|Token) \S/i.test(text))
    return advice(
      `${name} still has the \`Bearer \` prefix`,
      "Pass only what follows the space: `header.split(' ')[1]`.",
    )
  if (/^Bearer$/i.test(text))
    return advice(`${name} is the word \`Bearer\``, "The token is the second part: `header.split(' ')[1]`.")
  if (/^[\w-]+=eyJ/.test(text))
    return advice(`${name} still has the name of its cookie`, 'Pass only the value, as from `req.cookies`.')
  if (/^["']/.test(text))
    return advice(
      `${name} has quotes around it`,
      'It was stored with `JSON.stringify`. Store and send the plain text.',
    )
  if (text === '')
    return advice(`${name} is empty`, 'Answer 401 when a request has no token, before verifying.')
  if (text !== text.trim())
    return advice(
      `${name} has white space around it`,
      "Remove the prefix with its space, `'Bearer '`, or call `trim()`.",
    )
  if (/^[\w+/=-]+(?:\.[\w+/=-]*){2}$/.test(text) && /[+/=]/.test(text))
    return advice(
      `${name} is in plain base64`,
      'A JWT uses base64url, with no `=` padding, `+` or `/`. Correct the code that makes it.',
    )
  return text.split('.').length === 3
    ? advice(
        `${name} is damaged`,
        'It has three parts, but they cannot be decoded. It was cut or changed on its way here: answer 401.',
      )
    : advice(
        `${name} is not a JWT`,
        'A JWT has three parts with dots between them. Check what the client sends, and answer 401 for this error.',
      )
}

/** The place that sets the cookie in which this text came back. */
async function cookieSource(context: ErrorContext, text: string): Promise<string | undefined> {
  const [name] =
    Object.entries(context.report.request?.cookies ?? {}).find(([, value]) => value === text) ?? []
  if (!name) return undefined
  const call = only(await findCalls(context, 'cookie', name))
  const value = call && argumentsAt(call)[1]
  return value
    ? `It came in the cookie ${quote(name)}, which ${placeOf(call)} sets from ${quote(value.text)}. Check that this holds the token there.`
    : `It came in the cookie ${quote(name)}. Check the value that this cookie is set from.`
}

/** A mistake that the source shows, whatever the token was. */
function wrongCall(site: Site, token: Expression) {
  const { code } = site
  if (/secret|key$/i.test(token.text) && /token$/i.test(argumentsAt(site)[1]?.text ?? ''))
    return advice('The arguments are the wrong way round', 'The token comes first, and the key second.')
  const { first, last } = definitionOf(code, token) ?? token
  const [split] = code.where((at) => code.is(at, 'split') && code.is(at + 2, "''", '""'), first, last)
  return split === undefined
    ? undefined
    : advice(
        `Line ${code.at(split).line} splits the text into single characters`,
        "Put a space between the quotes: `split(' ')`.",
      )
}
