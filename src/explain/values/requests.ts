// A handler's parameters, the request's body and the route's parameters.

import type { Dump, Solution } from '../../report/types.ts'
import { isBranch } from '../../report/walk.ts'
import { declarationOf, definitionOf } from '../code/bindings.ts'
import { chainEndingAt, type Expression, wholeChainAt } from '../code/expressions.ts'
import { bracketsAround } from '../code/handlers.ts'
import { importOf, isRelative } from '../code/modules.ts'
import type { Site } from '../code/site.ts'
import { placeOf } from '../code/site.ts'
import type { Code } from '../code/tokens.ts'
import { projectPackages } from '../packages.ts'
import { findInProject } from '../project.ts'
import { advice, type ErrorContext, passedThrough, quote } from '../rule.ts'
import { capturedValue, isRequest, namesIn } from './lookup.ts'

const EXPRESS_PARSERS: [type: RegExp, method: string, usage: string][] = [
  [/^application\/json/, 'json', 'express.json()'],
  [/^application\/x-www-form-urlencoded/, 'urlencoded', 'express.urlencoded({ extended: false })'],
]

/** Advice for a handler's `req` or `res` that holds another of its arguments. */
export function misplacedParameter(site: Site, variable: Expression): Solution | undefined {
  const captured = capturedValue(site, variable)
  if (!captured || declarationOf(site.code, variable)?.kind !== 'parameter') return undefined
  const isResponseName = /^(?:res|response)$/.test(variable.text)
  if (isResponseName && captured.type === 'function' && captured.value === 'function next')
    return advice(
      `${quote(variable.text)} holds \`next\``,
      'Express takes a function for an error handler only if it has four parameters: `(err, req, res, next)`.',
    )
  if (/^(?:err|error)$/.test(variable.text) && isBranch(captured) && captured.className === 'IncomingMessage')
    return advice(
      `${quote(variable.text)} holds the request`,
      'Express takes a function for an error handler only if it has four parameters: `(err, req, res, next)`.',
    )
  if (
    variable.text === 'res' &&
    isBranch(captured) &&
    captured.className === 'IncomingMessage' &&
    capturedValue(site, { ...variable, name: 'req' })?.type === 'error'
  )
    return advice(
      '`res` holds the request',
      'An error handler gets the error first: `(err, req, res, next)`.',
    )
  // A client's response is an IncomingMessage too, but comes with no ServerResponse beside it.
  const isServerResponse = (dump: Dump) => isBranch(dump) && dump.className === 'ServerResponse'
  const request = site.frame.variables?.find(({ name }) => /^(?:req|request)$/.test(name))
  const response = site.frame.variables?.find(({ name }) => /^(?:res|response)$/.test(name))
  const isSwapped =
    request &&
    isServerResponse(request.value) &&
    response &&
    isBranch(response.value) &&
    response.value.className === 'IncomingMessage'
  return isSwapped && [request.name, response.name].includes(variable.text)
    ? advice(
        `${quote(request.name)} and ${quote(response.name)} are the wrong way round`,
        `The request comes first: ${quote(`(${request.name}, ${response.name})`)}.`,
      )
    : undefined
}

/** Advice for a request's `body` that is undefined. */
export async function missingBody(
  site: Site,
  { owner, name, text }: Expression,
): Promise<Solution | undefined> {
  if (name !== 'body' || !owner || !isRequest(owner)) return undefined
  const title = `${quote(text)} is undefined`
  if (owner.text === 'ctx')
    return site.context.report.request?.headers['content-type']
      ? advice(title, "`ctx.body` is the response's body. The request's is `ctx.request.body`.")
      : undefined
  const captured = capturedValue(site, owner)
  if (isBranch(captured) && !captured.className) return undefined
  const reason = await whyNoBody(site.context, frameworkOf(site, captured))
  return reason ? advice(title, reason) : undefined
}

/** Whether the request came with more than `{}`, and yet has no fields. `captured` is the framework's request. */
export function isBodyUnread(context: ErrorContext, captured: Dump | undefined): boolean {
  const { request } = context.report
  // A form that has only files leaves no fields either.
  const mayBeUpload = captured
    ? namesIn(captured)?.some((name) => /^files?$/.test(name))
    : request?.headers['content-type']?.startsWith('multipart/') &&
      projectPackages(context).includes('multer')
  if (mayBeUpload) return false
  const isSent = Number(request?.headers['content-length']) > 3 || !!request?.headers['transfer-encoding']
  return isSent && (!request?.body || (isBranch(request.body) && request.body.entries.length === 0))
}

/** Says why the request's body was not parsed. */
export async function whyNoBody(
  context: ErrorContext,
  framework: Framework | undefined,
): Promise<string | undefined> {
  const { request } = context.report
  const type = request?.headers['content-type']?.toLowerCase()
  const length = request?.headers['content-length']
  if (
    request &&
    !request.headers['transfer-encoding'] &&
    (length === '0' || (!length && (!type || /^(?:GET|HEAD|DELETE)$/.test(request.method))))
  )
    return `This ${quote(request.method)} request came with no body.`
  if (request && !type) return 'The request has no `Content-Type` header, so no parser read its body.'
  if (!framework) return undefined
  if (framework === 'http')
    return 'A `node:http` request is a stream with no `body`. Read it with `node:stream/consumers`.'

  const unparsed = 'No body parser handled this request.'
  if (type?.startsWith('multipart/'))
    return `${unparsed} It is \`multipart/form-data\`, which needs a parser such as ${framework === 'fastify' ? '`@fastify/multipart` with `attachFieldsToBody`' : '`multer`'}. That must run before any code that reads the fields.`
  if (framework === 'fastify')
    return 'Fastify parses no body for a GET request, nor before the `preValidation` hook.'
  if (framework === 'koa')
    return `${unparsed} Add \`app.use(bodyParser())\`, from \`@koa/bodyparser\`, before the route.`
  if (type?.startsWith('text/plain'))
    return `${unparsed} It was sent as \`text/plain\`: send JSON with \`Content-Type: application/json\`, or add \`express.text()\`.`
  const [, method, parser] = EXPRESS_PARSERS.find(([types]) => types.test(type ?? 'application/json')) ?? []
  if (!method) return unparsed
  const [setUp] = await findInProject(
    context,
    `.${method}(`,
    (code, at) => code.is(at, method) && code.is(at - 2, 'express', 'bodyParser'),
  )
  if (setUp && isOnSpareApp(setUp)) return `${unparsed} The one at ${placeOf(setUp)} ${ON_SPARE_APP}`
  if (setUp?.code.is(setUp.index + 3, 'type'))
    return `${unparsed} The one at ${placeOf(setUp)} has a \`type\` option, and reads only requests of that type.`
  const mount = setUp?.code.at(setUp.code.at(setUp.index).parent + 1)
  if (
    setUp &&
    mount?.kind === 'string' &&
    setUp.code.is(setUp.code.at(setUp.index).parent - 1, 'use') &&
    !request?.url.includes(mount.text.slice(1, -1))
  )
    return `${unparsed} The one at ${placeOf(setUp)} is only for another path. Add ${quote(`app.use(${parser})`)} before the route.`
  const earlier = setUp && earlierUse(setUp)
  if (earlier)
    return `${unparsed} The one at ${placeOf(setUp)} comes too late: move it above line ${earlier}.`
  const present = setUp ? ` There is one at ${placeOf(setUp)}, which did not run first.` : ''
  return `${unparsed}${present} Add ${quote(`app.use(${parser})`)} before the route.`
}

export const ON_SPARE_APP =
  'is added to an app that this file makes for itself, and that serves no requests. Add it to the main app, before the routes.'

/** Whether this place configures an Express app that never listens, and never leaves its file. */
export function isOnSpareApp({ code, index }: Site): boolean {
  const app = chainEndingAt(code, code.at(index).parent - 1)?.owner
  const binding = app && definitionOf(code, app)?.text === 'express()' && declarationOf(code, app)
  if (!binding || code.is(binding.index - 2, 'export')) return false
  const isUsed = (at: number) =>
    at !== binding.index &&
    code.is(at, binding.name) &&
    code.isVariable(at) &&
    !code.is(at + 2, 'use', 'set', 'engine')
  return code.where(isUsed).length === 0
}

/** The line of the first route, router or dependent middleware that is added before this place. */
export function earlierUse({ code, index }: Site): number | undefined {
  const isRouteAround = (at: number) =>
    code.is(at, 'get', 'post', 'put', 'patch', 'delete') &&
    code.is(at - 1, '.') &&
    code.is(at + 1, '(') &&
    code.after(at + 1) > index
  // Middleware that is passed to one route is not late: it is meant for that route alone.
  if (code.where(isRouteAround, 0, index).length > 0) return undefined
  // The routes of a router take their turn where it is mounted, so only calls on the same object count.
  const use = [index, ...bracketsAround(code, index)].find((at) => code.is(at, '(') && code.is(at - 1, 'use'))
  const owners = use === undefined ? ['app', 'server'] : [code.at(use - 3).text]
  const isRoute = (at: number) =>
    code.is(at, 'get', 'post', 'put', 'patch', 'delete', 'all', 'use') &&
    code.is(at - 2, ...owners) &&
    code.is(at + 1, '(') &&
    code.after(at + 1) <= index &&
    (/^['"]\/|[rR]oute|^(?:function|async|\()$/.test(code.at(at + 2).text) ||
      code.is(at + 4, 'session') ||
      isOwnModule(code, at + 2)) &&
    code.where((inner) => code.is(inner, 'static'), at, code.after(at + 1)).length === 0
  const [first] = code.where(isRoute, 0, index)
  return first === undefined ? undefined : code.at(first).line
}

/** Whether an argument is imported from one of the app's files, as a router is. */
function isOwnModule(code: Code, first: number): boolean {
  const argument = wholeChainAt(code, first)
  return !!argument && isRelative(importOf(code, argument)?.specifier ?? '')
}

export type Framework = 'express' | 'fastify' | 'koa' | 'http'

/** The framework that a request object belongs to, judged by its members, the stack and the file's imports. */
export function frameworkOf({ context, code }: Site, request: Dump | undefined): Framework | undefined {
  const members = (request && namesIn(request)) ?? []
  const uses = (...names: string[]) =>
    passedThrough(context, ...names) ||
    code.where((at) => code.at(at).kind === 'string' && names.includes(code.literal(at))).length > 0
  if (members.includes('originalUrl') && members.includes('pipe')) return 'express'
  if (uses('koa', '@koa/router')) return 'koa'
  if (uses('express', 'router')) return 'express'
  if (uses('fastify') || members.includes('routeOptions')) return 'fastify'
  return members.includes('rawHeaders') ? 'http' : undefined
}

/** A sentence on a value that a database refused, if it is one of the route's parameters. */
export async function routeParameterHint(context: ErrorContext, value: string): Promise<string | undefined> {
  const name = Object.entries(context.report.request?.params ?? {}).find(([, given]) => given === value)?.[0]
  if (!name) return undefined
  const parameter = `The route parameter ${quote(name)}`
  if (/^(?:undefined|null|NaN|\[object Object\])$/.test(value))
    return `${parameter} is the text ${quote(value)}: the client built its URL from a value that it did not have.`
  if (value.startsWith(':'))
    return `${parameter} starts with a colon. The colon belongs in the route, and not in the URL that is requested.`
  const isRoute = (code: Code, at: number) =>
    code.is(at - 2, 'get', 'post', 'put', 'patch', 'delete', 'route', 'Get', 'Post') &&
    `/${code.literal(at)}`.endsWith(`/${value}`)
  const [shadowed] = /^[\w-]+$/.test(value) ? await findInProject(context, value, isRoute) : []
  return shadowed
    ? `${parameter} caught a request that was meant for the route at ${placeOf(shadowed)}. Routes match in order: put that one first.`
    : `It came from the URL, as the route parameter ${quote(name)}. Check its form before the query, and answer 404 if it is wrong.`
}
