// Sessions, signed cookies and CSRF tokens.

import { isBranch } from '../../report/walk.ts'
import { appSite, placeOf } from '../code/site.ts'
import { projectPackages } from '../packages.ts'
import { findInProject } from '../project.ts'
import { advice, type ErrorContext, fixedRule, quote, rule } from '../rule.ts'
import { missingSetting } from '../values/environment.ts'
import { ownNames } from '../values/lookup.ts'
import { COOKIES, destroyedBefore, SESSION, whyNotRun } from '../values/middleware.ts'
import { missingAwait } from '../values/promises.ts'
import { emptyOption, givenOption } from '../values/web-options.ts'

export const sessions = [
  rule(
    /^secret option required for sessions/,
    async (context) => (await emptyOption(context, /session/i, 'secret')) ?? noSecret(context),
  ),
  rule(/^cookieParser\("secret"\) required for signed cookies/, noSecret),
  rule(
    /^Login sessions require session support|^req\.flash\(\) requires sessions|^OAuth.{0,40} requires session support/,
    async (context) => {
      const site = await appSite(context)
      const destroyed = site && destroyedBefore(site, site.index)
      if (destroyed) return advice('The request has no session', `${destroyed} Destroy it last.`)
      const tokens = context.message.startsWith('Login')
        ? ' For an API with tokens, pass `{ session: false }` to `authenticate` instead.'
        : ''
      return advice('The request has no session', (await whyNotRun(context, SESSION)) + tokens)
    },
  ),
  rule(/^misconfigured csrf/, async (context) => {
    const calls = await findInProject(
      context,
      'csurf',
      (code, at) => code.is(at, 'cookie') && /csu?rf/i.test(code.at(code.at(at).parent - 2).text),
    )
    return calls.length > 0
      ? advice('csurf is set to use a cookie, and no cookies were parsed', await whyNotRun(context, COOKIES))
      : advice('The request has no session', await whyNotRun(context, SESSION))
  }),
  fixedRule(
    { message: /^req\.session\.(?:touch|save) is not a function/, from: 'express-session', order: 'last' },
    '`req.session` was replaced with another value',
    'Set its properties, as in `req.session.user = user`, and end it with `req.session.destroy()`.',
  ),
  rule(
    {
      message:
        /^req\.session\.(\w+)\.(save|toObject|toJSON|populate|get[A-Z]\w*|add[A-Z]\w*) is not a function/,
      order: 'first',
    },
    (_, name) =>
      advice(
        `${quote(`req.session.${name}`)} has lost its methods`,
        'A session is stored as JSON, so only data comes back. Keep an id in it, and load the record for each request.',
      ),
  ),
  rule(
    { message: /^req\.session\.(destroy|regenerate) is not a function/, order: 'first' },
    (context, method) =>
      projectPackages(context).includes('cookie-session') && context.node.frames[0]?.origin === 'app'
        ? advice(`\`cookie-session\` has no ${quote(method)}`, 'End its session with `req.session = null`.')
        : undefined,
  ),
  rule(
    {
      message: /^res\.(flash|log[iI]n|log[oO]ut|isAuthenticated|csrfToken) is not a function/,
      order: 'first',
    },
    (_, method) =>
      advice(
        `${quote(method)} belongs to the request`,
        `Write ${quote(`req.${method}(…)`)}, and check the order of the handler's parameters.`,
      ),
  ),
  rule(/^maxAge must be a number or Date/, async (context) => {
    const [expiry] = await findInProject(
      context,
      'cookie.expires',
      (code, at) => code.is(at, 'expires') && code.is(at - 2, 'cookie') && code.is(at + 1, '='),
    )
    return expiry
      ? advice(
          "The session cookie's `maxAge` is not a number, or its `expires` not a `Date`",
          `Check what ${placeOf(expiry)} assigns: it must be a \`Date\`, and not its text.`,
        )
      : advice(
          "The session cookie's `maxAge` is not a number",
          'It is in milliseconds. Convert an environment variable with `Number`.',
        )
  }),
  rule({ message: /^fn is not a function/, from: 'express-session', order: 'first' }, async (context) => {
    const [call] = await findInProject(
      context,
      /\.(?:regenerate|reload)\(\)/,
      (code, at) => code.is(at, 'regenerate', 'reload') && code.is(at - 2, 'session') && code.is(at + 2, ')'),
    )
    return (
      call &&
      advice(
        `The ${quote(call.code.at(call.index).text)} at ${placeOf(call)} has no callback`,
        'It needs one, and returns no promise. Use the session and answer inside that callback.',
      )
    )
  }),
  rule(
    { message: /^store\.on is not a function/, from: 'express-session', order: 'first' },
    async (context) => {
      const store = await givenOption(context, /session/i, 'store')
      return (
        (store && (await missingAwait(store.site, store.value))) ??
        advice(
          'The `store` option is not a session store',
          "Check that it comes from a store's package, and is an instance: made with `new` or `create`, and not the class, its options or a promise.",
        )
      )
    },
  ),
  rule(
    /^Cannot init client\. Please provide correct options|^You must provide either mongoUrl/,
    async (context) =>
      (await emptyOption(context, /^(?:create|MongoStore)$/, 'mongoUrl')) ??
      advice(
        '`connect-mongo` was given no database',
        'Since version 4, write `MongoStore.create({ mongoUrl })`.',
      ),
  ),
  rule({ code: /^EBADCSRFTOKEN$/ }, ({ report: { request } }) => {
    const title = 'The request has no valid CSRF token'
    if (request && !request.headers.cookie)
      return advice(
        title,
        "It came with no cookie, so the token cannot be checked. From another origin, send it with `credentials: 'include'`.",
      )
    const fields = isBranch(request?.body) ? ownNames(request.body) : []
    if (
      [...fields, ...Object.keys(request?.headers ?? {})].some((name) => /^_csrf$|[cx]srf-token$/.test(name))
    )
      return advice(
        title,
        'It sent one, which does not fit its cookie. Check that the page was given a value from `req.csrfToken()`, and that the session has not changed since.',
      )
    if (request?.headers['content-type']?.startsWith('multipart/'))
      return advice(
        title,
        'A multipart form is parsed after the check, so its `_csrf` field is not seen. Send the token in a header, or parse the upload first.',
      )
    return advice(
      title,
      'Send it in a hidden `_csrf` field or a header, and put the body parser before the CSRF middleware.',
    )
  }),
]

async function noSecret(context: ErrorContext) {
  return (
    (await missingSetting(context, /^(?:SECRET|SECRET_KEY|\w*(?:SESSION|COOKIE)\w*(?:SECRET|KEY)\w*)$/)) ??
    advice(
      'No secret was given to sign cookies with',
      'Pass one where the middleware is set up, as in `session({ secret })` or `cookieParser(secret)`.',
    )
  )
}
