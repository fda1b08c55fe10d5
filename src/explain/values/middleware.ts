// Properties of a request that are undefined because the middleware that adds them has not run.

import type { Dump, Solution } from '../../report/types.ts'
import { isBranch } from '../../report/walk.ts'
import { chainEndingAt, type Expression, memberOf } from '../code/expressions.ts'
import { functionAround } from '../code/functions.ts'
import { conditionAround } from '../code/handlers.ts'
import { importOf } from '../code/modules.ts'
import { placeOf, type Site } from '../code/site.ts'
import type { Code } from '../code/tokens.ts'
import { projectPackages } from '../packages.ts'
import { findCalls, findInProject, isWholeProjectRead, readProject } from '../project.ts'
import { advice, type ErrorContext, quote } from '../rule.ts'
import { only } from './given.ts'
import { capturedValue, isRequest, namesIn } from './lookup.ts'
import { earlierUse, frameworkOf, isOnSpareApp, ON_SPARE_APP } from './requests.ts'

export interface Middleware {
  /** The packages that do this job in Express. Advice suggests the first. */
  packages: string[]
  usage: string
  fastify?: string
  koa?: string
}

export const SESSION: Middleware = {
  packages: ['express-session', 'cookie-session'],
  usage: 'app.use(session({ secret }))',
  fastify: '@fastify/session',
  koa: 'koa-session',
}
export const COOKIES: Middleware = {
  packages: ['cookie-parser'],
  usage: 'app.use(cookieParser())',
  fastify: '@fastify/cookie',
}
export const FLASH: Middleware = {
  packages: ['connect-flash', 'express-flash'],
  usage: 'app.use(flash())',
  fastify: '@fastify/flash',
}
const ADDED_BY: [RegExp, Middleware][] = [
  [/^session$/, SESSION],
  [/^(?:cookies|signedCookies)$/, COOKIES],
  [/^csrfToken$/, { packages: ['csurf', '@dr.pogodin/csurf'], usage: 'app.use(csrf())' }],
  [/^flash$/, FLASH],
  [
    /^(?:isAuthenticated|isUnauthenticated|log[iI]n|log[oO]ut)$/,
    { packages: ['passport'], usage: 'app.use(passport.initialize())' },
  ],
]

/** Advice for `req.session`, `req.cookies`, `req.file`, `req.user` and the like. */
export async function missingMiddleware(
  site: Site,
  { owner, name = '', text }: Expression,
): Promise<Solution | undefined> {
  if (owner?.text === 'res') return ownMiddleware(site, name)
  if (!owner || !isRequest(owner)) return undefined
  const captured = capturedValue(site, owner)
  // A plain object with this name is a mock or the app's own data.
  if (isBranch(captured) && !captured.className) return undefined
  const framework = frameworkOf(site, captured)
  const title = `${quote(text)} is undefined`
  if (!framework || framework === 'http') return undefined
  if (name === 'user') return advice(title, await whyNoUser(site, captured))
  if (/^files?$/.test(name)) {
    if (framework === 'koa') return undefined
    return advice(
      title,
      framework === 'fastify'
        ? '`@fastify/multipart` adds it. Register that plugin before the route.'
        : await whyNoFile(site, owner, name),
    )
  }
  const middleware = ADDED_BY.find(([names]) => names.test(name))?.[1]
  if (
    name === 'rawBody' &&
    !readProject(site.context).sources.some(({ text }) =>
      /rawBody\s*=[^=]/.test(text.replace(/(?:const|let|var) rawBody/g, '')),
    )
  )
    return advice(
      title,
      framework === 'express'
        ? 'Express keeps no raw body. Use `express.raw` on this route, or store the bytes from the `verify` option of the parser.'
        : 'A body parser or a plugin must keep it. Add one that does, before this route.',
    )
  if (!middleware) return undefined
  if (framework !== 'express') {
    const plugin = middleware[framework]
    return plugin ? advice(title, `${quote(plugin)} adds it. Register that before the route.`) : undefined
  }
  const destroyed =
    name === 'session' &&
    (!captured || namesIn(captured)?.includes('sessionID')) &&
    destroyedBefore(site, owner.first)
  if (destroyed) return advice(title, `${destroyed} Use \`regenerate\` to get a new one.`)
  return advice(title, await whyNotRun(site.context, middleware))
}

/** A member of the response that one of the app's own middlewares adds. */
async function ownMiddleware(site: Site, name: string): Promise<Solution | undefined> {
  const assignment = only(
    await findInProject(
      site.context,
      `res.${name}`,
      (code, at) => code.is(at, name) && code.is(at - 2, 'res') && code.is(at + 1, '='),
    ),
  )
  const fn = assignment && functionAround(assignment.code, assignment.index)
  const isElsewhere = fn && (assignment.file !== site.file || site.index < fn.first || site.index > fn.last)
  // An assignment to one of Express's own members is another mistake.
  return isElsewhere &&
    !/^(?:status|json|send|render|redirect|end|locals)$/.test(name) &&
    fn.parameters.some((at) => assignment.code.is(at, 'next'))
    ? advice(
        `${quote(`res.${name}`)} is undefined`,
        `The middleware at ${placeOf(assignment)} sets it. Check that it runs before this handler, and reaches that line with a value.`,
      )
    : undefined
}

/** A sentence on a `session.destroy` shortly before a token. */
export function destroyedBefore({ code }: Site, index: number): string | undefined {
  const [call] = code.where((at) => code.is(at, 'destroy') && code.is(at - 2, 'session'), index - 60, index)
  return call === undefined
    ? undefined
    : `Line ${code.at(call).line} destroys the session, which removes it from the request.`
}

/** Says whether an Express middleware is missing from the project, or is added after the routes. */
export async function whyNotRun(context: ErrorContext, { packages, usage }: Middleware): Promise<string> {
  // The app may wrap the package in a module of its own, and then the usual name is the only sign of it.
  const usualName = /\((\w+)\(/.exec(usage)?.[1] ?? usage
  const [setUp] = await findInProject(
    context,
    new RegExp(`${packages.join('|')}|\\b${usualName.replace(/\W/g, '.')}\\(`),
    (code, at) => {
      if (code.is(at, usualName) && code.is(at - 2, 'use') && code.is(at + 1, '(')) return true
      const callee = code.is(at + 1, '(') ? chainEndingAt(code, at) : undefined
      const imported = callee && importOf(code, callee)
      const isSetUp = /^(?:default|initialize|session|)$/.test(imported?.path.at(-1) ?? '')
      return isSetUp && packages.includes(imported?.specifier ?? '')
    },
  )
  if (!setUp) {
    const state = isWholeProjectRead(context)
      ? 'The project never sets it up.'
      : 'It has not run for this request.'
    return `That needs the ${quote(packages[0] as string)} middleware. ${state} Add ${quote(usage)} before the routes.`
  }
  const used = packages.find((name) => setUp.code.tokens.some(({ text }) => text.slice(1, -1) === name))
  const middleware = `The ${quote(used ?? setUp.code.at(setUp.index).text)} middleware at ${placeOf(setUp)}`
  if (isOnSpareApp(setUp)) return `${middleware} ${ON_SPARE_APP}`
  const earlier = earlierUse(setUp)
  const condition = earlier ? undefined : conditionAround(setUp)
  if (condition)
    return `${middleware} is added only when the \`if\` on line ${condition} allows it. Add it always, or handle the case where it is off.`
  if (earlier)
    return `${middleware} comes too late. Middleware runs in order: move it above line ${earlier}.${packages === FLASH.packages ? ' It needs the session, so keep that before it.' : ''}`
  const { code, index } = setUp
  return code.is(index + 2, '{') && code.items(index + 2).some((at) => code.is(at, 'store'))
    ? `${middleware} gave this request no session. Check that it is added before this route. If it is, check the connection: it skips a request while its \`store\` is disconnected.`
    : `${middleware} has not run for this request. Pass it to \`app.use\` before this route is added.`
}

async function whyNoUser({ context }: Site, request: Dump | undefined): Promise<string> {
  const assignments = await findInProject(
    context,
    /re(?:q|quest|s)\.\w*(?:user|auth|decoded)\w*\s*=[^=]/i,
    (code, at) =>
      /user|auth|decoded/i.test(code.at(at).text) &&
      code.is(at - 2, 'req', 'request', 'res') &&
      code.is(at + 1, '='),
  )
  const targetOf = ({ code, index }: Site) => `${code.at(index - 2).text}.${code.at(index).text}`
  const assignment = assignments.find((each) => /^req(?:uest)?\.user$/.test(targetOf(each)))
  const order = 'Put that middleware before this handler, and stop requests that are not logged in.'
  if (assignment)
    return `It is set at ${placeOf(assignment)}, which did not run for this request or had no user to set. ${order}`
  const packages = projectPackages(context)
  if (packages.includes('express-jwt') && request && namesIn(request)?.includes('auth'))
    return 'Since version 7, express-jwt puts the claims in `req.auth`.'
  const [other] = assignments
  if (other && !packages.includes('passport'))
    return `${placeOf(other)} sets ${quote(targetOf(other))}: if that is the one you mean, use the same name in both places. Otherwise the middleware that sets it has not run.`
  const restores = (code: Code, at: number) =>
    code.isProperty(at) &&
    code.is(at - 2, 'passport') &&
    (code.is(at, 'session') || code.literal(at + 2) === 'session')
  const lacksRestore =
    (await findCalls(context, 'serializeUser')).length > 0 &&
    (await findInProject(context, 'passport', restores)).length === 0 &&
    isWholeProjectRead(context)
  return lacksRestore
    ? 'Passport restores it from the session only with `app.use(passport.session())`, which the project does not have. Also stop requests that are not logged in.'
    : `Authentication middleware sets it, and only for a request that is logged in. ${order}`
}

const isUpload = (code: Code, at: number): boolean =>
  code.is(at, 'single', 'array', 'fields', 'any') &&
  /upload|multer/i.test(chainEndingAt(code, at)?.text ?? '')

async function whyNoFile(site: Site, request: Expression, name: string): Promise<string> {
  const { headers, body } = site.context.report.request ?? {}
  if (headers && !headers['content-type']?.startsWith('multipart/'))
    return 'The request is not `multipart/form-data`, so it carries no file. Give the form `enctype="multipart/form-data"`, or send a `FormData` and do not set `Content-Type` yourself.'
  const other = name === 'file' ? 'files' : 'file'
  const captured = capturedValue(site, request)
  const usesMulter = !projectPackages(site.context).includes('express-fileupload')
  if (
    usesMulter &&
    isBranch(captured) &&
    captured.entries.some((entry) => entry.name === other && isBranch(entry.value))
  )
    return `The upload is in ${quote(`${request.text}.${other}`)}. multer's \`single\` sets \`file\`; \`array\` and \`fields\` set \`files\`.`
  const { code, index } = site

  let call = code.at(index).parent
  while (call >= 0 && !(code.is(call, '(') && code.is(call - 1, 'post', 'put', 'patch')))
    call = code.at(call).parent
  if (!usesMulter)
    return name === 'file'
      ? 'express-fileupload puts each file in `req.files`, under the name of its field.'
      : 'express-fileupload sets it only when a file came. Check that `app.use(fileUpload())` is before the route, and handle the case where none was chosen.'

  const parsed = capturedValue(site, memberOf(request, 'body')) ?? body
  const hasFields = isBranch(parsed) && parsed.entries.length > 0
  if (hasFields || (call >= 0 && code.where((at) => isUpload(code, at), call, index).length > 0)) {
    const isFiltered = readProject(site.context).sources.some(({ text }) => text.includes('fileFilter'))
    return `The form was read, but no file came in it. Check that one was chosen${isFiltered ? ' and that `fileFilter` accepts it' : ''}, and handle the case where none is.`
  }
  const [upload] = call < 0 ? await findInProject(site.context, /upload|multer/i, isUpload) : []
  if (upload)
    return `Check that upload middleware, like that at ${placeOf(upload)}, is on this route before the handler. If it is, no file came in the form: handle that case.`
  return `No upload middleware set it. Put one on the route before the handler, such as multer's ${quote(name === 'file' ? "upload.single('field')" : "upload.array('field')")}.`
}
