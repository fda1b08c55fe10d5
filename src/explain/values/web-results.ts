// The answer of an HTTP client or the result of a validator, read as if it had another shape.
import { isBranch } from '../../report/walk.ts'
import { definitionOf } from '../code/bindings.ts'
import type { Expression } from '../code/expressions.ts'
import { bracketsAround } from '../code/handlers.ts'
import type { Site } from '../code/site.ts'
import { readProject } from '../project.ts'
import { quote } from '../rule.ts'
import { capturedValue, namesIn } from './lookup.ts'

const UNWRAPS_DATA =
  /interceptors\.response\.use\(\s*(?:function\s*)?\(?(\w+)\)?\s*(?:=>\s*)?(?:\{\s*return\s+)?\1\.data\b/

/** A sentence on why `owner` has no value or method under `name`. */
export function webResultReason(site: Site, owner: Expression, name = ''): string | undefined {
  return clientReason(site, owner, name) ?? validatorReason(site, owner, name)
}

function namesOf(site: Site, expression: Expression | undefined): string[] | undefined {
  const captured = capturedValue(site, expression)
  return captured && (namesIn(captured) ?? [])
}

function isFetchResponse(site: Site, value: Expression): boolean {
  const names = namesOf(site, value)
  return names
    ? names.includes('bodyUsed') && names.includes('ok')
    : definitionOf(site.code, value)?.owner?.owner?.text === 'fetch'
}

function clientReason(site: Site, owner: Expression, name: string): string | undefined {
  const holder = capturedValue(site, owner)
  const names = namesOf(site, owner) ?? []
  if (
    isBranch(holder) &&
    holder.className === 'ServerResponse' &&
    owner.kind === 'variable' &&
    !/^_?(?:res|resp|response|req|request)$/.test(owner.text)
  )
    return 'It is the response, which `res.json` and `res.send` return. A `return` in an earlier `then` or a helper passes that on, and does not stop the code after it.'
  if (/^(?:res|reply)\.status$/.test(owner.text) && /^\d+$/.test(name))
    return `\`status\` is a method, and takes round brackets: ${quote(`${owner.text}(${name})`)}.`
  const isIntercepted = bracketsAround(site.code, owner.first).some((at) =>
    site.code.is(at - 5, 'interceptors'),
  )
  if (name === 'common' && owner.name === 'headers' && isIntercepted)
    return `In an interceptor, axios has already merged \`common\` into the headers. Set the header on ${quote(owner.text)} itself.`
  if (name === 'data' && isFetchResponse(site, owner))
    return `A \`fetch\` response has no \`data\`. Read its body with ${quote(`await ${owner.text}.json()`)}.`
  if (
    owner.owner &&
    owner.name === 'headers' &&
    isFetchResponse(site, owner.owner) &&
    name !== 'raw' &&
    !(name in Headers.prototype)
  )
    return `The headers of a \`fetch\` response are read with ${quote(`get('${name}')`)}.`
  if (
    owner.owner &&
    owner.name === 'body' &&
    isFetchResponse(site, owner.owner) &&
    !/^(?:pipe|on|getReader)/.test(name)
  )
    return `The body of a \`fetch\` response is a stream. Read it with ${quote(`await ${owner.owner.text}.json()`)}.`
  if (holder?.type === 'string' && /^\s*<(?:!doctype|html)/i.test(holder.value))
    return `${quote(owner.text)} is an HTML page, and not parsed JSON. That is usually an error page, a login page or a wrong URL.`
  if (name === 'json' && names.includes('data') && names.includes('config'))
    return `axios has already parsed the body. It is in ${quote(`${owner.text}.data`)}.`
  if (/^(?:pipe|on)$/.test(name) && owner.name === 'data' && namesOf(site, owner.owner)?.includes('config'))
    return "axios has already read the body. To get a stream, set `responseType: 'stream'`."
  if (
    /^(?:data|body|headers|statusCode)$/.test(name) &&
    holder?.type === 'error' &&
    names.includes('isAxiosError')
  )
    return `axios keeps the server's answer in ${quote(`${owner.text}.response`)}, as \`data\`, \`status\` and \`headers\`. Check that there is one first.`
  if (
    /^status(?:Code)?$/.test(name) &&
    holder?.type === 'error' &&
    !names.some((other) => /^(?:status|response)/.test(other))
  )
    return `${quote(owner.text)} has no ${quote(name)}. Most errors have none: for a response, fall back to 500.`
  if (/^(?:pipe|on)$/.test(name) && isFetchResponse(site, owner))
    return `The stream is ${quote(`${owner.text}.body`)}. With the built-in \`fetch\`, convert it with \`Readable.fromWeb\`.`
  if (name === 'response' && (holder ? holder.type === 'error' : /^(?:e|err|error)$/.test(owner.text)))
    return 'An error has a `response` only when a server answered. A refused connection, a timeout or a bug has none: check for it first, and look at the error itself.'
  const isFromCall = /^await [\w.]+\.(?:get|post|put|patch|delete)\(/.test(
    definitionOf(site.code, owner)?.text ?? '',
  )
  return name === 'data' &&
    isFromCall &&
    readProject(site.context).sources.some(({ text }) => UNWRAPS_DATA.test(text))
    ? `The project has a response interceptor that returns \`data\`. If this client uses it, ${quote(owner.text)} is the body already.`
    : undefined
}

function validatorReason({ code }: Site, owner: Expression, name: string): string | undefined {
  const result = owner.name === 'error' && owner.owner && definitionOf(code, owner.owner)
  if (name === 'errors' && result && /\.safeParse(?:Async)?\(/.test(result.text))
    return 'zod 4 removed `errors`. The list is in `issues`.'
  const made = definitionOf(code, owner) ?? owner
  const call = made.kind === 'await' ? made.owner : made
  const method = call?.kind === 'call' ? (call.owner?.name ?? '') : ''
  if (name === 'data' && method.startsWith('safeParse'))
    return 'A result has `data` only when the input is valid. Check `success` first, and look at `error`.'
  const isValidator =
    method.startsWith('safeParse') || (method === 'validate' && /schema|joi/i.test(call?.text ?? ''))
  return name === 'error' && isValidator
    ? 'A result has an `error` only when the input is invalid. Check for one before using it.'
    : undefined
}
