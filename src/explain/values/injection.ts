// Values that a framework should have injected: Fastify's decorators and Nest's constructor parameters.

import type { Solution } from '../../report/types.ts'
import type { Expression } from '../code/expressions.ts'
import { bracketsAround } from '../code/handlers.ts'
import { placeOf, type Site } from '../code/site.ts'
import { findCalls } from '../project.ts'
import { advice, quote } from '../rule.ts'
import { capturedValue, isNullish } from './lookup.ts'
import { membersAround } from './shapes.ts'

const FASTIFY_PLUGINS: Record<string, string> = {
  jwt: '@fastify/jwt',
  jwtVerify: '@fastify/jwt',
  jwtSign: '@fastify/jwt',
  view: '@fastify/view',
  sendFile: '@fastify/static',
  setCookie: '@fastify/cookie',
  httpErrors: '@fastify/sensible',
  pg: '@fastify/postgres',
  mongo: '@fastify/mongodb',
  redis: '@fastify/redis',
}

const DECORATED = /^(?:fastify|app|server|instance|reply|request|req(?:uest)?\.server)$/

/** Advice for a Fastify decorator that is not visible where it is used. */
export async function missingDecorator(
  site: Site,
  { owner, name, text }: Expression,
): Promise<Solution | undefined> {
  if (!name || !owner || !(DECORATED.test(owner.text) || /^res\.(?:view|sendFile|setCookie)$/.test(text)))
    return undefined
  const title = `${quote(text)} is undefined`
  const [declared] = await findCalls(site.context, 'decorate', name)
  if (!declared) {
    const isFastify =
      /^(?:fastify|reply)$/.test(owner.text) ||
      site.context.node.frames.some((frame) => frame.package?.name === 'fastify')
    const plugin = isFastify && Object.hasOwn(FASTIFY_PLUGINS, name) && FASTIFY_PLUGINS[name]
    return plugin
      ? advice(
          title,
          `${quote(plugin)} adds it. Register that plugin first, with \`await\`, in this plugin or one above it.`,
        )
      : undefined
  }
  const { code, index } = declared
  const isShared = code.tokens.some((token) => /^['"]fastify-plugin['"]$/.test(token.text))
  return !isShared && code.at(index).parent >= 0
    ? advice(
        title,
        `It is added at ${placeOf(declared)}, inside a plugin, and Fastify keeps a plugin's decorators private. Wrap that plugin in \`fastify-plugin\`.`,
      )
    : advice(
        title,
        `It is added at ${placeOf(declared)}. Check that this plugin is registered first, with \`await\`, and in this plugin or one above it.`,
      )
}

/** Advice for a constructor parameter that Nest left undefined. */
export async function missingInjection(
  site: Site,
  { owner, name = '', text }: Expression,
): Promise<Solution | undefined> {
  const { code } = site
  if (owner?.text !== 'this' || isNullish(capturedValue(site, owner))) return undefined
  const parameter = membersAround(code, owner.first).find(
    (at) => code.is(at, name) && code.is(code.at(at).parent - 1, 'constructor'),
  )
  const isNest =
    site.context.node.frames.some((frame) => frame.package?.name === '@nestjs/core') ||
    code.tokens.some((token) => token.text.includes('@nestjs/'))
  if (parameter === undefined || !isNest) return undefined
  if (bracketsAround(code, owner.first).some((at) => code.is(at, '(') && code.is(at - 2, '@')))
    return advice(
      "In a decorator's argument, `this` is not the instance",
      'Use the dependency inside the method, or in a provider or an interceptor that Nest makes.',
    )
  const [keyword = 0] = code.where((at) => code.is(at, 'class'), 0, parameter).slice(-1)
  const className = code.at(keyword + 1).text
  const [made] = (await findCalls(site.context, className)).filter(
    (call) =>
      call.code.is(call.index - 1, 'new') &&
      call.code.items(call.index + 1).length <
        code.items(code.at(parameter).parent).filter((at) => at <= parameter).length,
  )
  if (made)
    return advice(
      `${quote(text)} was not injected`,
      `${quote(className)} is made with \`new\` at ${placeOf(made)}, and Nest injects only into what it makes itself. Pass the dependency there, or register the class as a provider.`,
    )
  const [previousClass = 0] = code.where((at) => code.is(at, 'class'), 0, keyword - 1).slice(-1)
  if (
    code.where((at) => code.is(at, 'ValidatorConstraint') && code.is(at - 1, '@'), previousClass, keyword)
      .length > 0
  )
    return advice(
      `${quote(text)} was not injected`,
      'class-validator makes its constraints itself, unless it is given a container. Call `useContainer(app.select(AppModule), { fallbackOnErrors: true })` at start, and list the class as a provider.',
    )
  const before = code.is(keyword - 1, 'export') ? keyword - 2 : keyword - 1
  const isDecorated = code.is(before, ')') && code.is((code.at(before).pair ?? 0) - 2, '@')
  return advice(
    `${quote(text)} was not injected`,
    isDecorated
      ? 'If nothing is injected anywhere, turn on `emitDecoratorMetadata` and build with `tsc` or SWC: tsx and esbuild do not record types. If only this is missing, look for an import cycle or a request-scoped provider.'
      : `Put \`@Injectable()\` on ${quote(className)}. Without a decorator, Nest cannot see its constructor's types.`,
  )
}
