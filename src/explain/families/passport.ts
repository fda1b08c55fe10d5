// Passport's strategies, and the user that it keeps in the session.
import { declarationOf } from '../code/bindings.ts'
import { chainEndingAt, wholeChainAt } from '../code/expressions.ts'
import { callbackUse, functionAround } from '../code/functions.ts'
import { signatureOf } from '../code/handlers.ts'
import { importOf } from '../code/modules.ts'
import { argumentsAt, placeOf, type Site, throwSite } from '../code/site.ts'
import { nearest } from '../nearest.ts'
import { projectPackages } from '../packages.ts'
import { findCalls, findInProject } from '../project.ts'
import { advice, type ErrorContext, fixedRule, quote, rule } from '../rule.ts'
import { appCall } from '../values/inputs.ts'
import { FLASH, whyNotRun } from '../values/middleware.ts'

export const passport = [
  rule(
    { name: /^TokenError$/, code: /^(?:invalid_grant|invalid_client|redirect_uri_mismatch)$/ },
    ({ node: { code } }) =>
      code === 'invalid_client'
        ? advice(
            'The provider refused the client id or secret',
            'Check `clientID` and `clientSecret`, and that they belong to the same app there.',
          )
        : advice(
            'The provider refused the authorization code',
            'A code works once, so reloading the callback page or running `authenticate` twice fails. `callbackURL` must also be exactly the registered one, with its scheme.',
          ),
  ),
  rule({ name: /^Thrown (?:object|string|number)$/ }, userAsError),
  rule(
    {
      name: /^TypeError$/,
      message: /^Cannot read properties of | is not a function$/,
      from: 'passport',
      order: 'first',
    },
    handlerAsCallback,
  ),
  rule(/^No auth token$/, noToken),
  rule(/^Unknown authentication strategy "([\w-]+)"/, unknownStrategy),
  rule(/^\w+ requires a verify (?:callback|function)/, async (context) => {
    const call = await appCall(context)
    if (!call) return undefined
    if (argumentsAt(call.site)[0]?.owner?.name === 'createStrategy')
      return advice(
        '`createStrategy()` gives a whole strategy',
        `Pass it straight to \`passport.use\`, with no ${quote(call.callee.text)} around it.`,
      )
    return call.site.code.is(call.last + 1, ',')
      ? advice(
          'The bracket of the strategy closes too early',
          'The function that verifies a user goes inside it, after the options: `new Strategy(options, verify)`.',
        )
      : undefined
  }),
  rule({ message: /^req\.flash is not a function/, from: 'passport', order: 'first' }, async (context) =>
    context.node.frames[0]?.origin === 'package'
      ? advice(
          '`failureFlash` and `successFlash` call `req.flash`, which is missing',
          await whyNotRun(context, FLASH),
        )
      : undefined,
  ),
  fixedRule(
    /^Authentication strategies must have a name/,
    'What `passport.use` was given has no `name`',
    'Pass an instance, as in `passport.use(new Strategy(options, verify))`. If it is one, give a name as the first argument.',
  ),
  rule({ message: /^\w+Strategy is not a constructor/, order: 'first' }, async (context) => {
    const call = await appCall(context)
    const { specifier = '', path = [] } = (call && importOf(call.site.code, call.callee)) ?? {}
    return /^passport-(?:local|jwt)$/.test(specifier) && call && path.at(-1) !== 'Strategy'
      ? advice(
          `${quote(specifier)} exports its class as \`Strategy\``,
          `Take that, and rename it: ${quote(`const ${call.callee.text} = require('${specifier}').Strategy`)}.`,
        )
      : undefined
  }),
  fixedRule(
    { message: /ExtractJwt\.fromAuthHeader is not a function/, order: 'first' },
    'passport-jwt 3 removed `fromAuthHeader`',
    "Use `fromAuthHeaderAsBearerToken()`, or `fromAuthHeaderWithScheme('jwt')` for the old `JWT` prefix.",
  ),
  rule(/^Failed to serialize user into session/, async (context) => {
    const [defined] = await findCalls(context, 'serializeUser')
    const refused = defined && (await uncheckedLogin(context))
    if (refused) return refused
    return defined
      ? advice(
          '`serializeUser` gave no id',
          `The one at ${placeOf(defined)} passed \`undefined\` to \`done\`, or has not been loaded. Check that a user was found, and has the property that it reads.`,
        )
      : advice(
          'Passport has no `serializeUser`',
          'Add `passport.serializeUser` and `deserializeUser`, or pass `{ session: false }` to `authenticate`.',
        )
  }),
  fixedRule(
    /^Failed to deserialize user out of session/,
    '`deserializeUser` is missing, or found no user',
    'Check that its search returns the user. Call `done(null, false)` when there is none, since an old cookie can name one who is gone.',
  ),
  rule(/^req#log(out|in) requires a callback function/, (_, way) =>
    advice(
      way === 'out' ? 'Since Passport 0.6, this call is asynchronous' : 'This call is asynchronous',
      `Continue in its callback: \`req.${way === 'out' ? 'logout(' : 'login(user, '}(error) => (error ? next(error) : res.redirect('/')))\`.`,
    ),
  ),
  rule(
    { message: /^req\.session\.(?:regenerate|save) is not a function/, from: 'passport', order: 'first' },
    (context) =>
      context.node.frames[0]?.package?.name === 'passport' &&
      projectPackages(context).includes('cookie-session')
        ? advice(
            'Passport 0.6 and later do not work with `cookie-session`',
            'They need `regenerate` and `save`, which `express-session` has.',
          )
        : undefined,
  ),
]

/** A value with no stack that reaches the error handler may be a user, given to `done` in the place of an error. */
async function userAsError(context: ErrorContext) {
  const calls = context.report.request
    ? await findInProject(
        context,
        'passport',
        (code, at) =>
          code.is(at, 'done', 'cb') &&
          code.is(at + 1, '(') &&
          code.items(at + 1).length === 1 &&
          /^(?:\w*[uU]ser|profile)$/.test(code.at(at + 2).text),
      )
    : []
  const [call] = calls
  return (
    call &&
    advice(
      `The call at ${placeOf(call)} passes a user as an error`,
      'The first argument is the error. Write `done(null, user)`.',
    )
  )
}

/**
 * A custom callback gets `false` when the login fails, and may pass that to `req.logIn`. The session is saved in a
 * later tick, so the call is looked for in the project and not on the stack.
 */
async function uncheckedLogin(context: ErrorContext) {
  const [call] = await findInProject(context, /\.log[iI]n\(/, (code, at) => {
    const user = code.is(at, 'login', 'logIn') && code.is(at + 1, '(') && wholeChainAt(code, at + 2)
    const binding = user && declarationOf(code, user)
    return (
      !!binding &&
      signatureOf(code, binding).use?.callee.name === 'authenticate' &&
      code.where((other) => code.is(other, binding.name), code.after(code.at(binding.index).parent), at)
        .length === 0
    )
  })
  return (
    call &&
    advice(
      `The login at ${placeOf(call)} does not check that there is a user`,
      'When authentication fails, the callback gets `false`, which has no id to store. Test for that first. If there was a user, check the property that `serializeUser` reads.',
    )
  )
}

async function handlerAsCallback(context: ErrorContext) {
  const site = await throwSite(context)
  const fn = site && functionAround(site.code, site.index)
  return fn &&
    site.code.is(fn.parameters[0] ?? -1, 'req', 'request') &&
    callbackUse(site.code, fn)?.callee.name === 'authenticate'
    ? advice(
        'The callback of `authenticate` gets `(err, user, info)`, and no request',
        'To run a handler after it, close the bracket of `authenticate` first, and pass the handler to the route.',
      )
    : undefined
}

/** The name that a `passport.use` call registers, if the source shows it. */
function strategyName({ code, index }: Site): string | undefined {
  if (code.at(index + 2).kind === 'string') return code.literal(index + 2)
  const made = code.is(index + 2, 'new') && wholeChainAt(code, index + 2) && chainEndingAt(code, index + 3)
  return made ? /^passport-(local|jwt)$/.exec(importOf(code, made)?.specifier ?? '')?.[1] : undefined
}

async function unknownStrategy(context: ErrorContext, name: string) {
  const title = `No Passport strategy is registered as ${quote(name)}`
  const uses = await findInProject(
    context,
    'passport',
    (code, at) => code.is(at, 'use') && code.is(at - 2, 'passport'),
  )
  const names = uses.flatMap((use) => strategyName(use) ?? [])
  const near = nearest(name, [
    ...names,
    ...projectPackages(context).flatMap((each) => /^passport-([a-z]+)/.exec(each)?.[1] ?? []),
  ])
  if (near && uses.length > 0) return advice(title, `There is ${quote(near)}. Check the spelling.`)
  const [use] = uses
  if (!use) {
    const [nest] = await findCalls(context, 'PassportStrategy')
    return advice(
      title,
      nest
        ? `Add the strategy class at ${placeOf(nest)} to the \`providers\` of a module that the app imports.`
        : 'Call `passport.use(new Strategy(…))` when the app starts.',
    )
  }
  if (names.length === uses.length && !names.includes(name))
    return advice(
      title,
      `The one at ${placeOf(use)} is called ${quote(names[0] as string)}. Use the same name in both places. \`passport.use\` takes one as its first argument.`,
    )
  return advice(
    title,
    `There is a \`passport.use\` at ${placeOf(use)}. Check that the app imports that file and runs it, and that it registers this name.`,
  )
}

/** passport-jwt gives this one message, whether the header is missing or has another scheme. */
async function noToken(context: ErrorContext) {
  const { request } = context.report
  const [custom] = await findCalls(context, 'fromAuthHeaderWithScheme')
  const [bearer] = await findCalls(context, 'fromAuthHeaderAsBearerToken')
  const extractor = custom ?? bearer
  if (!request || !extractor || (custom && bearer)) return undefined
  const scheme = custom ? custom.code.literal(custom.index + 2) : 'Bearer'
  return advice(
    request.headers.authorization
      ? 'The `Authorization` header does not have the form that the strategy reads'
      : 'This request has no `Authorization` header',
    `The extractor at ${placeOf(extractor)} needs ${quote(scheme)}, a space and the token in it.`,
  )
}
