// JSON Web Tokens: their keys, options and lifetimes.

import { orUndefined } from '../../platform/host.ts'

import { functionAround } from '../code/functions.ts'
import { argumentsAt, callAt, placeOf, throwSite } from '../code/site.ts'
import { nearest } from '../nearest.ts'
import { findCalls, findInProject } from '../project.ts'
import { advice, type ErrorContext, fixedRule, quote, rule } from '../rule.ts'
import { missingSetting } from '../values/environment.ts'
import { appArgument, appCall, textOf } from '../values/inputs.ts'
import { typeName } from '../values/lookup.ts'

const SIGN_OPTIONS = [
  'expiresIn',
  'notBefore',
  'algorithm',
  'audience',
  'issuer',
  'subject',
  'jwtid',
  'keyid',
]

export const tokens = [
  rule(
    { message: /^callback is not a function|^Expected a function/, from: 'jsonwebtoken', order: 'first' },
    async (context) => {
      const call = await appCall(context)
      const [, , third = -1, fourth = -1] = call?.site.code.items(callAt(call.site) ?? -1) ?? []
      if (!call?.site.code.is(fourth, '{')) return undefined
      const mistake = call.site.code.is(third, '{') ? 'two objects of options' : 'one argument too many'
      return advice(
        `${quote(call.callee.text)} was given ${mistake}`,
        'The fourth argument is taken for a callback. Pass one key second, and all the options in one object third.',
      )
    },
  ),
  rule({ message: /^"(\w+)" is not allowed in "options"/, from: 'jsonwebtoken' }, (_, name) => {
    const near = /^(?:exp|maxAge|ttl)/i.test(name) ? 'expiresIn' : nearest(name, SIGN_OPTIONS)
    return advice(
      `\`sign\` has no option ${quote(name)}`,
      near ? `Use ${quote(near)}.` : 'Your own claims go in the payload, which is the first argument.',
    )
  }),
  fixedRule(
    { message: /^Expected "options" to be a plain object/, from: 'jsonwebtoken' },
    'The third argument of `sign` is not an object',
    "A lifetime is written `{ expiresIn: '1h' }`.",
  ),
  rule({ message: /token|authori[sz]|authenticat/i }, ownCheck),
  rule({ code: /^credentials_required$/ }, ({ report: { request } }) =>
    request && !request.headers.authorization
      ? advice(
          'This request has no `Authorization` header',
          'Send `Bearer <token>` in it. For a public route, exempt the path with `.unless({ path })`. For a token in a cookie, set `getToken`.',
        )
      : undefined,
  ),
  fixedRule(
    { message: /^Key (?:for the HS\d+ algorithm )?must be one of type/, from: 'jose', order: 'first' },
    'jose takes a key only as bytes or a key object',
    'Pass `new TextEncoder().encode(secret)` for a shared secret, or use `importPKCS8` or `importSPKI` for a PEM key.',
  ),
  rule(
    /^secretOrPrivateKey must have a value|^secret or public key must be provided|^JwtStrategy requires a secret or key/,
    async (context) =>
      (await keyLeftOut(context)) ??
      (await missingSetting(context, /JWT\w*(?:SECRET|KEY)|TOKEN\w*(?:SECRET|KEY)|^SECRET(?:_KEY)?$/)) ??
      advice(
        'The key for the token is undefined or empty',
        'Check where it should get its value, and that this is loaded before the code that reads it.',
      ),
  ),
  rule(
    { name: /^JsonWebTokenError$/, message: /^invalid signature$/ },
    async (context) =>
      (await quotedKey(context)) ??
      (await otherKey(context)) ??
      advice(
        'The token was signed with another key, or changed since',
        (await partOf(context, 0))?.kid
          ? 'Its header names its key in `kid`. Verify with the key that has that id, since an issuer has several.'
          : 'Check that `sign` and `verify` get the same secret, and that access and refresh tokens are not mixed up. A token from before the secret changed fails too.',
      ),
  ),
  rule(/^secretOr\w+Key is not valid key material/, async (context) => {
    const key = await appArgument(context, 1)
    const type = key?.value && typeName(key.value)
    return advice(
      key && type
        ? `${key.expression.kind === 'other' ? 'The key' : quote(key.expression.text)} is ${type}`
        : 'The key has the wrong type',
      'The second argument is the key itself: a string, a `Buffer` or a `KeyObject`. Options come third.',
    )
  }),
  rule(/^jwt (audience|issuer) invalid/, (_, option) =>
    advice(
      `The token's ${quote(option.slice(0, 3))} claim is missing, or is not the expected one`,
      `Only that exact name is read. \`sign\` sets it from its ${quote(option)} option. Compare \`jwt.decode(token)\` with what is expected, down to a \`/\` at the end.`,
    ),
  ),
  rule({ name: /^TokenExpiredError$/ }, async (context) => {
    // An app that wraps this error has handled it.
    if (context.wrappers.length > 0) return undefined
    const claims = await partOf(context, 1)
    const lifetime = Number(claims?.exp) - Number(claims?.iat)
    if (lifetime < 0)
      return advice(
        'The token expired before it was issued',
        '`exp` is a moment, in seconds since 1970, and not a length of time. Use the `expiresIn` option.',
      )
    return lifetime < 100
      ? advice(
          `The token was valid for only ${lifetime} seconds`,
          "If that is not meant: a string with no unit in `expiresIn`, as from an environment variable, counts as milliseconds. Write `'1h'`, or a number of seconds.",
        )
      : advice(
          'The token has expired',
          'Tokens expire in normal use. Catch `TokenExpiredError` and answer 401, so that the client gets a new one.',
        )
  }),
  fixedRule(
    /^secretOr\w+Key must be a symmetric key when using/,
    'The key is a PEM key, and the algorithm is for a shared secret',
    "The default is `HS256`. Name the one that fits the key, such as `{ algorithm: 'RS256' }`.",
  ),
  fixedRule(
    /^Expected "payload" to be a plain object/,
    'The payload is a record, an array or another instance',
    'Pass a plain object with only what the token needs, such as `{ id: user.id }`.',
  ),
  fixedRule(
    /^invalid [\w,]+ option for \w+ payload/,
    'Options such as `expiresIn` need an object as the payload',
    'Wrap the value: `jwt.sign({ id }, …)`.',
  ),
  fixedRule(
    /^Bad "options\.\w+" option\.? [tT]he payload already has/,
    'The payload and the options set the same claim',
    'Keep one of them. If the payload is a decoded token, sign a new object with only your own claims, without `exp` and `iat`.',
  ),
  rule(
    /^"expiresIn" should be a number of seconds/,
    async (context) =>
      (await missingSetting(context, /EXPIR|LIFETIME|_TTL/)) ??
      advice(
        '`expiresIn` is undefined or cannot be read',
        "Look for a missing value, or for quotes or a semicolon inside it. `'15m'` and `'7d'` are valid.",
      ),
  ),
  rule(/^secretOr(Private|Public)Key must be an asymmetric key when using/, async (context, kind) => {
    const key = textOf((await appArgument(context, 1))?.value) ?? ''
    if (/^MI[GI][A-Za-z\d+/]{40}/.test(key))
      return advice(
        'The key is bare base64, without its PEM lines',
        `Put \`-----BEGIN ${kind.toUpperCase()} KEY-----\` on a line before it, and the matching \`END\` line after it.`,
      )
    if (key.includes('\\n'))
      return advice(
        'The key has the text `\\n` in place of its line breaks',
        "Restore them: `.replaceAll('\\\\n', '\\n')`.",
      )
    if (kind === 'Public') return undefined
    if (/BEGIN ENCRYPTED|Proc-Type: 4,ENCRYPTED/.test(key))
      return advice('The private key is encrypted', 'Pass `{ key, passphrase }` in its place.')
    return /BEGIN (?:\w+ )?PUBLIC KEY|BEGIN CERTIFICATE/.test(key)
      ? advice('This is the public key', 'Sign with the private key. The public one is for `verify`.')
      : undefined
  }),
  fixedRule(
    /^secretOr\w+Key must be an asymmetric key when using/,
    'This algorithm needs a PEM key: the private one to sign, and the public one to verify',
    "For a shared secret, use `HS256`. Convert a JWK with `createPrivateKey` or `createPublicKey`. If it is PEM, it needs its `BEGIN` and `END` lines, and real line breaks: `.replaceAll('\\\\n', '\\n')`.",
  ),
  fixedRule(
    { name: /^JsonWebTokenError$/, message: /^invalid algorithm$/ },
    "The token's algorithm does not fit the key or the `algorithms` option",
    "`jwt.decode(token, { complete: true })` shows it. `RS256` needs the issuer's public key, and `HS256` a shared secret.",
  ),
]

/** The app's own check reads the `Authorization` header and throws, and the request has none. */
async function ownCheck(context: ErrorContext) {
  const { request } = context.report
  const site = request && !request.headers.authorization ? await throwSite(context) : undefined
  if (!site || request?.headers.cookie || /^(?:Type|Reference)Error$/.test(context.node.name))
    return undefined
  const { code, index } = site
  const isRead = (at: number) =>
    /^authorization$/i.test(code.literal(at)) && code.is(at - 2, 'headers', 'header', 'get')
  const [read] = code.where(isRead, functionAround(code, index)?.first ?? index, index)
  return read === undefined
    ? undefined
    : advice(
        'This request has no `Authorization` header',
        `Line ${code.at(read).line} reads it. If the route needs a sign-in, make the client send its token there. Otherwise leave this check off the route.`,
      )
}

async function quotedKey(context: ErrorContext) {
  const [quoted] = await findInProject(
    context,
    /['"]process\.env\./,
    (code, at) =>
      /^['"]process\.env\./.test(code.at(at).text) && code.is(code.at(at).parent - 1, 'sign', 'verify'),
  )
  return (
    quoted &&
    advice(
      `The key at ${placeOf(quoted)} is in quotes`,
      'So it is that text, and not the environment variable. Remove them.',
    )
  )
}

/** The project verifies with an environment variable that none of its `sign` calls uses. */
async function otherKey(context: ErrorContext) {
  const verified = (await appArgument(context, 1))?.expression
  if (verified?.owner?.text !== 'process.env') return undefined
  const calls = await findCalls(context, 'sign')
  const keys = calls.map((call) => argumentsAt(call)[1])
  const [call] = calls
  const isOther = keys.every((key) => key?.owner?.text === 'process.env' && key.name !== verified.name)
  return call && isOther
    ? advice(
        `The token is verified with ${quote(verified.name ?? '')}, and ${placeOf(call)} signs with ${quote(keys[0]?.name ?? '')}`,
        'If that is where this token came from, use the same variable in both places.',
      )
    : undefined
}

async function keyLeftOut(context: ErrorContext) {
  const call = await appCall(context)
  return call &&
    /^jwt\.(?:sign|verify)$/.test(call.callee.text) &&
    call.site.code.items(callAt(call.site) ?? -1).length === 1
    ? advice(`${quote(call.callee.text)} was given no key`, 'Pass the secret as the second argument.')
    : undefined
}

/** The header (0) or the payload (1) of the token that the app passed. */
async function partOf(context: ErrorContext, position: number): Promise<Record<string, unknown> | undefined> {
  const part = textOf((await appArgument(context, 0))?.value)?.split('.')[position] ?? ''
  return orUndefined(() => JSON.parse(atob(part.replaceAll('-', '+').replaceAll('_', '/'))))
}
