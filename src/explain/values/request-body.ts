import type { Solution } from '../../report/types.ts'
import { advice, quote } from '../clue.ts'
import type { Expression } from '../code/expressions.ts'
import type { Site } from '../code/site.ts'
import { heldBy, isBranch, isRequest, namesIn } from './lookup.ts'

const EXPRESS_PARSERS: [RegExp, string][] = [
  [/^application\/json/, 'express.json()'],
  [/^application\/x-www-form-urlencoded/, 'express.urlencoded({ extended: false })'],
  [/^text\/plain/, 'express.text()'],
]

/** Advice for a request's `body` that is undefined. */
export function missingBody(site: Site, { owner, name, text }: Expression): Solution | undefined {
  if (name !== 'body' || !owner || !isRequest(owner) || owner.text === 'ctx') return undefined
  const held = heldBy(site, owner)
  if (isBranch(held) && !held.className) return undefined
  const { request } = site.clue.report
  const title = `${quote(text)} is undefined`
  const type = request?.headers['content-type']?.toLowerCase()
  const length = request?.headers['content-length']
  if (request && !request.headers['transfer-encoding'] && (!length || length === '0') && !type) {
    return advice(title, `This ${quote(request.method)} request came with no body.`)
  }
  if (request && !type)
    return advice(title, 'The request has no `Content-Type` header, so no parser read its body.')

  const unparsed = 'No body parser handled this request.'
  const framework = frameworkOf(site, (held && namesIn(held)) ?? [])
  if (!framework) return undefined
  if (framework === 'http')
    return advice(
      title,
      'A `node:http` request is a stream with no `body`. Read it with `node:stream/consumers`.',
    )
  if (type?.startsWith('multipart/'))
    return advice(
      title,
      `${unparsed} It is \`multipart/form-data\`, which needs a parser such as \`multer\`.`,
    )
  if (framework === 'koa')
    return advice(
      title,
      `${unparsed} Add \`app.use(bodyParser())\`, from \`@koa/bodyparser\`, before the route.`,
    )
  if (type?.startsWith('text/plain'))
    return advice(
      title,
      `${unparsed} It was sent as \`text/plain\`: send JSON with \`Content-Type: application/json\`, or add \`express.text()\`.`,
    )
  const parser = EXPRESS_PARSERS.find(([types]) => types.test(type ?? 'application/json'))?.[1]
  return advice(title, parser ? `${unparsed} Add ${quote(`app.use(${parser})`)} before the route.` : unparsed)
}

function frameworkOf({ clue, code }: Site, members: string[]): 'express' | 'koa' | 'http' | undefined {
  const packages = clue.node.frames.map((frame) => frame.package?.name)
  const uses = (...names: string[]) =>
    names.some((name) => packages.includes(name)) ||
    code.where((at) => code.at(at).kind === 'string' && names.includes(code.literal(at))).length > 0
  if (members.includes('originalUrl') && members.includes('pipe')) return 'express'
  if (uses('koa', '@koa/router')) return 'koa'
  if (uses('express', 'router')) return 'express'
  return members.includes('rawHeaders') ? 'http' : undefined
}
