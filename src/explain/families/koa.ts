// Koa, used as if it were Express.

import { definitionOf } from '../code/bindings.ts'
import { chainEndingAt } from '../code/expressions.ts'
import { failedCallNamed, isRouteCall } from '../code/handlers.ts'
import { importOf } from '../code/modules.ts'
import { onLine, placeOf, throwSite } from '../code/site.ts'
import { projectPackages } from '../packages.ts'
import { findInProject } from '../project.ts'
import { advice, type ErrorContext, fixedRule, passedThrough, quote, rule } from '../rule.ts'

export const koa = [
  rule(
    {
      message: /^ctx\.(?:(?:res|response)\.)?(status|body|json|send|render|cookie) is not a function$/,
      from: 'koa-compose',
      order: 'first',
    },
    ({ message }, name) => {
      const title = `Koa has no method ${quote(message.split(' ')[0] as string)}`
      if (name === 'render')
        return advice(title, 'A middleware such as `@koa/ejs` adds it. Set that up before the routes.')
      if (name === 'cookie') return advice(title, 'Use `ctx.cookies.set(name, value)`.')
      return advice(title, 'Answer by assigning: `ctx.status = 201` and `ctx.body = value`.')
    },
  ),
  rule({ message: /^\w+\.(get|post|put|patch|delete) is not a function$/, order: 'first' }, noRouting),
  rule(
    { message: /^(?:res\.\w+|req\.\w+|next) is not a function$/, from: 'koa-compose', order: 'last' },
    ({ node: { frames } }) => {
      const name = frames[0]?.package?.name
      return name && !name.includes('koa')
        ? advice(
            `${quote(name)} is written for Express's \`(req, res, next)\``,
            'Koa calls a middleware with `(ctx, next)`. Use a package that is made for Koa, or wrap this one with `koa-connect`.',
          )
        : undefined
    },
  ),
  rule(
    { message: /^Cannot read properties of undefined/, from: 'koa-compose', order: 'first' },
    uncalledRoutes,
  ),
  fixedRule(
    { message: /^The "(?:listener|requestListener)" argument .*an instance of Application/, order: 'first' },
    'The app is an object, and not a request listener',
    'For Koa, pass `app.callback()`.',
  ),
  fixedRule(
    /^\.keys required for signed cookies/,
    'There is no key to sign cookies with',
    'In Koa, set `app.keys = [secret]`. For `cookie-session`, pass `keys` or `secret`.',
  ),
  rule(
    { message: /^Cannot (?:read|destructure) .*undefined/, from: 'koa-compose', order: 'first' },
    async (context) => {
      const site = await throwSite(context)
      const texts = site ? onLine(site, () => true).map((at) => chainEndingAt(site.code, at)?.text) : []
      if (texts.includes('ctx.req.body') && !projectPackages(context).includes('koa-multer'))
        return advice(
          "`ctx.req` is Node's request, which has no `body`",
          'The parsed body is `ctx.request.body`.',
        )
      return undefined
    },
  ),
  fixedRule(
    /^status code must be a number/,
    '`ctx.status` was given something other than a number',
    'If it comes from an error, most have no status: write `error.status ?? 500`.',
  ),
  fixedRule(
    /^next\(\) called multiple times/,
    'A middleware called `next()` twice',
    'Look for a branch that calls it without `return`, or a second call in a `catch`.',
  ),
]

async function noRouting(context: ErrorContext, method: string) {
  const failed = await failedCallNamed(context, method)
  const made = failed?.callee.owner && definitionOf(failed.site.code, failed.callee.owner)
  return failed && made?.owner && importOf(failed.site.code, made.owner)?.specifier === 'koa'
    ? advice(
        'A Koa app has no routing of its own',
        'Add the routes to a router from `@koa/router`, and then call `app.use(router.routes())`.',
      )
    : undefined
}

async function uncalledRoutes(context: ErrorContext) {
  if (context.node.frames[0]?.origin !== 'package' || !passedThrough(context, '@koa/router', 'koa-router'))
    return undefined
  const [use] = await findInProject(
    context,
    /\.(?:routes|allowedMethods)\s*\)/,
    (code, at) =>
      code.is(at, 'routes', 'allowedMethods') &&
      code.is(at + 1, ')') &&
      isRouteCall(code, code.at(at).parent),
  )
  const name = use?.code.at(use.index).text
  return (
    use &&
    advice(
      `${quote(`${name}`)} is not called at ${placeOf(use)}`,
      `It makes the middleware: write ${quote(`${name}()`)}.`,
    )
  )
}
