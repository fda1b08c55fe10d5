// Express: an app or a router that is called like a function, and the APIs of its other major versions.
import { definitionOf } from '../code/bindings.ts'
import { chainEndingAt, type Expression, wholeChainAt } from '../code/expressions.ts'
import { failedCallNamed, isRouteCall } from '../code/handlers.ts'
import { importOf, resolveFile } from '../code/modules.ts'
import { codeOf, mark, placeOf, type Site } from '../code/site.ts'
import type { Code } from '../code/tokens.ts'
import { withVersion } from '../packages.ts'
import { findInProject } from '../project.ts'
import { advice, type ErrorContext, fixedRule, passedThrough, quote, rule } from '../rule.ts'
import { appCall } from '../values/inputs.ts'

const MAKES_HANDLER = /^(?:new )?(?:express\(\)|(?:.*\.)?Router\(…?\)|require\(…\)\(\))$/
/** Exports that make a middleware, and fail when they are used as one. */
const FACTORIES =
  /^(?:passport\.(?:initialize|session|authenticate)|express\.static|method-override|morgan|cookie-parser|express-session|cookie-session|multer)$/
/** The middleware that Express 3 bundled, and what replaces each. */
const UNBUNDLED = new Map([
  ['bodyParser', 'Use `express.json()` and `express.urlencoded()`.'],
  ['logger', 'Use the package `morgan`.'],
  ['session', 'Use the package `express-session`.'],
  ['cookieSession', 'Use the package `cookie-session`.'],
  ['cookieParser', 'Use the package `cookie-parser`.'],
  ['favicon', 'Use the package `serve-favicon`.'],
  ['methodOverride', 'Use the package `method-override`.'],
  ['errorHandler', 'Use the package `errorhandler`, or a function that takes `(err, req, res, next)`.'],
  ['compress', 'Use the package `compression`.'],
  ['multipart', 'Use the package `multer`.'],
])

/** Packages that once exported a function, and how each is used now. */
const NO_LONGER_FUNCTIONS = new Map([
  ['express-handlebars', "Call its `engine`: `app.engine('handlebars', engine({ … }))`."],
  [
    'connect-mongo',
    'Take `{ MongoStore }` from it, and make the store with `MongoStore.create({ mongoUrl })`.',
  ],
])

/** Packages that export a function, whose result has the methods. */
const FACTORY_CALLS = new Map([
  ['express', '`express()` or `express.Router()`'],
  ['fastify', '`fastify()`'],
  ['multer', '`multer({ … })`'],
])

export const expressSetup = [
  rule(
    {
      message:
        /^[\w$.]+\.(get|post|put|patch|delete|use|listen|set|route|createServer|register|addHook|decorate|single|array|fields) is not a function$/,
      order: 'first',
    },
    async (context, method) => {
      const failed = await failedCallNamed(context, method)
      const owner = failed?.callee.owner
      const imported = owner && importOf(failed.site.code, owner)
      const call = imported?.path.every((step) => step === 'default') && FACTORY_CALLS.get(imported.specifier)
      if (!failed || !owner || !call) return undefined
      mark(failed.site, failed.callee)
      return advice(
        `${quote(owner.text)} has no method ${quote(method)}`,
        `It is the ${quote(imported?.specifier ?? '')} module. Call ${call}, and use the result.`,
      )
    },
  ),
  rule({ message: /^(?:[\w$]+|require\(\.\.\.\)) is not a function$/, order: 'first' }, async (context) => {
    const call = context.node.frames[0]?.origin === 'app' ? await appCall(context) : undefined
    const { specifier = '', path = [] } = (call && importOf(call.site.code, call.callee)) ?? {}
    const usage = path.every((step) => step === 'default') && NO_LONGER_FUNCTIONS.get(specifier)
    return usage ? advice(`${withVersion(context, specifier)} is no longer a function`, usage) : undefined
  }),
  rule(
    {
      name: /^TypeError$/,
      message:
        /^argument callback is required|^(?:res\.setHeader|stream\.listeners|\w+\.(?:apply|on|pipe)) is not a function|^Cannot (?:read|set) properties of undefined|^Cannot create property|^Object\.setPrototypeOf/,
      order: 'last',
    },
    calledRouter,
  ),
  rule(
    {
      message:
        /^Most middleware \(like (\w+)\) is no longer bundled|^express\.(bodyParser|logger|session|cookieSession|cookieParser|favicon|methodOverride|errorHandler|compress|multipart) is not a function/,
      order: 'first',
    },
    (_, name) =>
      advice(
        `${quote(`express.${name}`)} was removed in Express 4`,
        UNBUNDLED.get(name) ?? 'It is in a package of its own now.',
      ),
  ),
  rule(
    {
      name: /^TypeError$/,
      message: /^Cannot read properties of undefined|^root path must be a string| is not a function$/,
      order: 'first',
    },
    uncalledFactory,
  ),
  rule({ message: /^app\.(configure) is not a function/, order: 'first' }, async (context, name) => {
    const failed = await failedCallNamed(context, name)
    const owner = failed?.callee.owner
    return failed && owner && MAKES_HANDLER.test(definitionOf(failed.site.code, owner)?.text ?? '')
      ? advice(
          '`app.configure` was removed in Express 4',
          "Run its function's code directly. For one environment only, test `app.get('env')`.",
        )
      : undefined
  }),
  fixedRule(
    /^'app\.router' is deprecated/,
    'This line is for Express 3',
    'Remove `app.use(app.router)`. Routes and middleware now run in the order that they are added.',
  ),
  fixedRule(
    /^Cannot set property query of #<IncomingMessage>/,
    '`req.query` is read-only in Express 5',
    'Keep the changed copy elsewhere, such as `res.locals`. If a package assigns it, that package needs a version for Express 5.',
  ),
  fixedRule(
    {
      message:
        /^(?:req\.(?:checkBody|checkQuery|checkParams|check|assert|sanitize\w*|validationErrors|getValidationResult)|expressValidator) is not a function/,
      order: 'first',
    },
    'This is the API that express-validator removed in version 6',
    "Nothing goes in `app.use`. Put `body('field')` checks on the route, and read them with `validationResult(req)`.",
  ),
  fixedRule(
    /^\[HPM\] Missing "target" option/,
    'The first argument of `createProxyMiddleware` has no `target`',
    'Check that its value is set. Since version 3 the options are the only argument, and a path goes in `pathFilter`.',
  ),
]

/** Express often fails in a later tick, so the call is looked for in the project and not on the stack. */
async function calledRouter(context: ErrorContext) {
  const isInside = context.node.frames.find(({ origin }) => origin !== 'runtime')?.origin === 'package'
  if (!isInside || context.report.request || !passedThrough(context, 'router', 'express', 'finalhandler'))
    return undefined
  const calls = await findInProject(
    context,
    /express|[rR]oute|\(app\)/,
    (code, at) =>
      code.is(at + 1, '(') &&
      !code.isProperty(at) &&
      (code.isVariable(at) || code.is(at, ')')) &&
      (/^['"]\//.test(code.at(at + 2).text) || code.is(at + 2, ')', 'app')),
  )
  for (const site of calls) {
    const callee = chainEndingAt(site.code, site.index)
    if (!callee || !(await isAppOrRouter(site, callee))) continue
    const frame = context.node.frames.find(({ file, line }) => file === site.file && line === site.frame.line)
    if (frame) mark({ ...site, frame }, callee)
    const isRoute = site.code.at(site.index + 2).kind === 'string'
    return advice(
      `${quote(callee.text)} is called as a function at ${placeOf(site)}`,
      `That runs it as a request handler. ${isRoute ? 'Add a route with `get` or `use`' : 'It is a router: pass it to `app.use` without calling it'}.`,
    )
  }
  return undefined
}

/** `app.use(passport.initialize)`: Express calls the function that should have made the middleware. */
async function uncalledFactory(context: ErrorContext) {
  const [top] = context.node.frames
  const caller = context.node.frames.find((frame) => frame.package?.name !== top?.package?.name)
  if (top?.origin !== 'package' || !/^(?:router|express)/.test(caller?.package?.name ?? '')) return undefined
  const uses = await findInProject(context, '.use(', (code, at) => {
    const isArgument = code.is(at - 1, '(', ',') && isRouteCall(code, code.at(at).parent)
    const argument = isArgument ? wholeChainAt(code, at) : undefined
    const imported = argument && importOf(code, argument)
    const name = [imported?.specifier, ...(imported?.path ?? []).filter((step) => step !== 'default')].join(
      '.',
    )
    return (
      FACTORIES.test(name) &&
      name.replace('express.static', 'serve-static').split('.')[0] === top.package?.name
    )
  })
  const [use] = uses
  const name = use && wholeChainAt(use.code, use.index)?.text
  return use && name
    ? advice(
        `${quote(name)} is not called at ${placeOf(use)}`,
        `It makes the middleware: write ${quote(`${name}(…)`)}.`,
      )
    : undefined
}

async function isAppOrRouter(site: Site, callee: Expression): Promise<boolean> {
  const imported = importOf(site.code, callee)
  if (!imported) return MAKES_HANDLER.test(definitionOf(site.code, callee)?.text ?? '')
  const file = imported.path.every((step) => step === 'default') && resolveFile(site.file, imported.specifier)
  const code = file ? await codeOf(site.context, file) : undefined
  const exported = code && wholeExport(code)
  return !!exported && MAKES_HANDLER.test(definitionOf(code, exported)?.text ?? '')
}

function wholeExport(code: Code): Expression | undefined {
  const [value] = code.where(
    (at) =>
      (code.is(at - 2, 'exports') && code.is(at - 1, '=')) ||
      (code.is(at - 2, 'export') && code.is(at - 1, 'default')),
  )
  return value === undefined ? undefined : chainEndingAt(code, code.endOf(value))
}
