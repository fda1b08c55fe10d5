// Express: route paths, and handlers that are not functions.

import { isBranch } from '../../report/walk.ts'
import { definitionOf } from '../code/bindings.ts'
import { definedAs } from '../code/definitions.ts'
import { chainEndingAt, type Expression, wholeChainAt } from '../code/expressions.ts'
import { resultsOf } from '../code/functions.ts'
import { exportsOf, importOf, isRelative, resolveFile } from '../code/modules.ts'
import { appSite, callAt, codeOf, mark, type Site } from '../code/site.ts'
import { advice, type ErrorContext, errorField, passedThrough, quote, quoteAll, rule } from '../rule.ts'
import { explainAbsence } from '../values/absence.ts'
import { badImport } from '../values/imported.ts'
import { appArgument } from '../values/inputs.ts'
import { capturedValue, isPromise, typeName } from '../values/lookup.ts'
import { missingAwait } from '../values/promises.ts'

const NOT_A_HANDLER =
  /^argument handler (?:must be a function|is required)|^(?:Route|Router|app)\.\w+\(\) requires (?:a )?(?:callback|middleware) function|^middleware must be a function|`middleware` must be a function/

const CALLED_HANDLER =
  'If it is the handler itself, pass it without calling it. If it makes the handler, it must return it and not be `async`.'

export const expressRoutes = [
  rule(/^(?:Missing parameter name at|Unexpected \S+ at) (?:index )?\d+/, badPath),
  rule({ message: NOT_A_HANDLER, order: 'first' }, badHandler),
]

async function badPath(context: ErrorContext) {
  const argument = await appArgument(context, 0)
  const path =
    errorField(context, 'originalPath') ??
    (argument?.value?.type === 'string' ? argument.value.value : undefined)
  if (path === undefined || !passedThrough(context, 'path-to-regexp')) return undefined
  if (argument) mark(argument.site, argument.expression)
  const subject = passedThrough(context, '@koa/router', 'koa-router') ? "Koa's router" : 'Express 5'
  if (/^https?:/.test(path))
    return advice('The route is a whole URL', 'A route is only a path, starting with `/`.')
  if (/:\w+[*+]/.test(path))
    return advice(
      `${subject} writes a repeated parameter as a wildcard`,
      `Write ${quote(path.replace(/:(\w+)[*+]/, '*$1'))}. Its value is an array.`,
    )
  if (/\*(?![\w"])/.test(path)) {
    const named = path.replace(/\/?\(?\.?\*\)?(?![\w"])/, '/*splat')
    return advice(
      `A wildcard needs a name in ${subject}`,
      `Write ${quote(named)}, or ${quote(named.replace('*splat', '{*splat}'))} to match the bare path too.`,
    )
  }
  if (/:\w+\?/.test(path))
    return advice(
      `${subject} marks an optional part with braces`,
      `Write ${quote(path.replace(/([/.]?:\w+)\?/g, '{$1}'))}.`,
    )
  if (/:(?![\w"])/.test(path))
    return advice('A colon in the route has no name after it', 'Write a parameter as `/:id`.')
  return advice(
    `${subject} allows no regular expression inside a path`,
    'Check the parameter in the handler, or give a list of paths or a `RegExp`. Escape a literal `(`, `[`, `?` or `+` with a backslash.',
  )
}

async function badHandler(context: ErrorContext) {
  const site = await appSite(context)
  if (!site) return undefined
  const { code } = site
  const opener = callAt(site) ?? -1
  const starts = code.items(opener)
  const [first = -1] = starts
  if (
    code.is(opener - 1, 'use') &&
    /^(?:views|view engine|trust proxy|port|layout)$/.test(code.literal(first))
  )
    return advice(
      `${quote(code.literal(first))} is a setting`,
      'Use `app.set` for it. `app.use` adds middleware.',
    )
  // After `route(path)`, the methods take only handlers.
  const hasPath = !/\broute\(/.test(chainEndingAt(code, opener - 1)?.text ?? '')
  if (hasPath && starts.length === 1 && code.at(first).kind === 'string')
    return advice(
      'The call has a path and no handler',
      code.is(opener - 1, 'use') && code.is(code.after(opener), '.')
        ? 'To chain methods on a path, start with `route` in place of `use`.'
        : 'Pass the function or the router after the path, inside the same brackets.',
    )
  const literal = starts.find(
    (start) => code.is(start, 'null', 'undefined', 'true', 'false') && code.is(start + 1, ',', ')'),
  )
  if (literal !== undefined)
    return advice(
      `${quote(code.at(literal).text)} stands among the handlers`,
      'Each must be a function. Remove it.',
    )
  if (
    starts.some(
      (start) =>
        code.is(start, 'await') && code.is(start + 1, 'import') && code.is(code.after(start + 2), ',', ')'),
    )
  )
    return advice(
      '`import()` gives the whole module',
      'Pass the router that it exports: `(await import(…)).default`.',
    )
  const misplacedPath = code.is(opener - 1, 'use') && pathAsMiddleware(site, starts)
  if (misplacedPath) return misplacedPath
  if (!hasPath && /^['"]\//.test(code.at(first).text))
    return advice(
      'After `route(path)`, a method takes only handlers',
      'Leave the path out of this call. Another path needs a `route` of its own.',
    )
  if (starts.slice(hasPath ? 1 : 0).some((start) => code.at(start).kind === 'string'))
    return advice(
      'A string stands where the handler belongs',
      "A handler is a function, such as `(req, res) => res.render('page')`. If this is the name of one, remove the quotes.",
    )
  const listed = starts.flatMap((start) =>
    code.is(start, '[') && start !== first ? code.items(start) : start,
  )
  const handlers = listed
    .map((start) => wholeChainAt(code, start))
    .flatMap((argument, position) => {
      const isPath =
        position === 0 && (argument?.kind === 'other' || capturedValue(site, argument)?.type === 'string')
      return argument && !isPath ? argument : []
    })
  const suspects = handlers.filter(
    (handler) => !/^(?:function|array)$/.test(capturedValue(site, handler)?.type ?? ''),
  )
  for (const suspect of suspects) {
    const found =
      (await returnsNothing(site, suspect)) ?? (await whyNotHandler(site, suspect, suspects.length === 1))
    if (!found) continue
    mark(site, suspect)
    return found
  }
  return undefined
}

/** The last argument of `use` is the path of a folder to serve, or of a file with routes. */
function pathAsMiddleware(site: Site, starts: number[]) {
  const { code } = site
  const start = starts.at(-1) ?? -1
  const argument = wholeChainAt(code, start)
  const { first, last } = (argument && definitionOf(code, argument)) ?? {
    first: start,
    last: code.endOf(start),
  }
  const isBuilt =
    code.is(first, '__dirname') || (code.is(first, 'path') && code.is(first + 2, 'join', 'resolve'))
  const text = first === last && code.at(first).kind === 'string' ? code.literal(first) : ''
  if (isRelative(text) && resolveFile(site.file, text))
    return advice(
      '`use` was given the name of a file',
      'It does not load one. Import the router, and pass that.',
    )
  if (!isBuilt && !/^\W*(?:public|static|assets|uploads|images|dist|build)\b/.test(text)) return undefined
  mark(site, { first: start, last: code.endOf(start) })
  return advice(
    '`use` was given the path of a folder, and no middleware',
    'To serve its files, wrap the path in `express.static(…)`.',
  )
}

/** A call of one of the app's functions that has no `return` with a value. */
async function returnsNothing(site: Site, handler: Expression) {
  const target = handler.kind === 'call' ? await definedAs(site, handler.owner) : undefined
  return target?.kind === 'function' &&
    !target.fn.isAsync &&
    resultsOf(target.site.code, target.fn).length === 0
    ? advice(`${quote(handler.text)} does not return a function`, CALLED_HANDLER)
    : undefined
}

async function whyNotHandler(site: Site, handler: Expression, isOnlySuspect: boolean) {
  const value = capturedValue(site, handler)
  const name = quote(handler.text)
  const imported = importOf(site.code, handler)
  const file =
    imported?.path.every((step) => step === 'default') && resolveFile(site.file, imported.specifier)
  const source = file ? await codeOf(site.context, file) : undefined
  const exported = source && exportsOf(source)
  if (
    imported &&
    exported?.isComplete &&
    (exported.isCommonJs || source?.tokens.length === 0) &&
    exported.names.length === 0
  )
    return advice(
      `${quote(imported.specifier)} exports nothing`,
      `So ${name} is an empty object. End that file with \`module.exports = router\`, or whatever it should export.`,
    )
  const wrongImport = await badImport(site, handler)
  if (wrongImport) return wrongImport
  const holder = handler.owner && capturedValue(site, handler.owner)
  if (value?.type === 'undefined' && holder?.type === 'function' && holder.value.startsWith('class'))
    return advice(
      `${name} is undefined`,
      `${quote(handler.owner?.text ?? '')} is a class, with no static method of that name. Make an instance with \`new\`, or make the method \`static\`.`,
    )
  if (value?.type === 'undefined')
    return explainAbsence(site, handler, 'undefined', 'A route needs a function there.')
  if (isPromise(value) && handler.kind !== 'call') return missingAwait(site, handler)
  if (handler.kind === 'call' && site.context.message.includes('Promise') && !imported)
    return advice(`${name} gives a promise, and not a function`, CALLED_HANDLER)
  if (imported?.path.length === 0 && exported?.names.join() === 'default')
    return advice(
      `${name} is the whole module`,
      `Import its default export: ${quote(`import ${handler.text} from '${imported.specifier}'`)}.`,
    )
  const functions = isBranch(value)
    ? value.entries.filter((entry) => entry.value.type === 'function').map((entry) => entry.name)
    : exported?.isComplete && exported.isCommonJs
      ? exported.names
      : []
  const call = definitionOf(site.code, handler) ?? handler
  const maker = call.kind === 'call' && call.owner && importOf(site.code, call.owner)?.specifier
  if (maker === 'multer' || (isBranch(value) && value.className === 'Multer'))
    return advice(`${name} is not a middleware yet`, `Write ${quote(`${handler.text}.single('field')`)}.`)
  if (isBranch(value) && value.className === 'Router')
    return advice(`${name} is not a middleware yet`, `Write ${quote(`${handler.text}.routes()`)}.`)
  if (
    imported &&
    !isRelative(imported.specifier) &&
    imported.path.every((step) => step === 'default') &&
    value
  )
    return advice(
      `${name} is the package ${quote(imported.specifier)}, and not a middleware`,
      imported.specifier === 'passport'
        ? 'Pass `passport.initialize()`, `passport.session()` or `passport.authenticate(…)`.'
        : 'If it has a function that makes one, call that. Otherwise it does not belong in this call.',
    )
  if (functions.length > 0)
    return advice(
      `${name} is an object, not a function`,
      `It holds ${quoteAll(functions)}. Pass the one that you mean.`,
    )
  if (value && typeName(value))
    return advice(
      `${name} is ${typeName(value)}, not a function`,
      'Check what is put in it, or what its module exports.',
    )
  if (isOnlySuspect && !imported && call.owner?.text === 'require')
    return advice(
      'One of the files that this line loads exports no router',
      'Each must export a router or a middleware function. If they use `export default`, pass `.default`. Skip any other files.',
    )
  if (!isOnlySuspect || call.kind !== 'call' || imported) return undefined
  return advice(
    `${quote(call.text)} does not return a function`,
    maker && !isRelative(maker)
      ? `Check that ${quote(maker)} is the package you mean, and how its version makes a middleware.`
      : CALLED_HANDLER,
  )
}
