// Calls that another server refused because of how they were written, and axios's interceptors.

import { dataField, textField } from '../../report/reflect.ts'
import { PASTE_MARK } from '../code/calls.ts'
import { functionAt } from '../code/functions.ts'
import { bracketsAround } from '../code/handlers.ts'
import { appSite, argumentsAt, callAt, mark, placeOf } from '../code/site.ts'
import { findCalls, findInProject } from '../project.ts'
import { advice, type ErrorContext, fixedRule, quote, rule } from '../rule.ts'
import { explainAbsence } from '../values/absence.ts'
import { type AppCall, appCall, undefinedInputs } from '../values/inputs.ts'
import { missingAwait } from '../values/promises.ts'
import { sourceValue } from '../values/shapes.ts'

const OPTION =
  /^(?:\.\.\.|\[|headers|params\w*|data|auth|timeout\w*|signal|json|proxy|baseURL|method|url|adapter|lookup|family|decompress|socketPath|cancelToken|validateStatus|(?:response|with|max|on|transform|xsrf)[A-Z]\w+|https?Agent)$/
/** Keys that other clients have, or that are a letter off, and what axios calls each. */
const OPTION_NAMES = new Map([
  ['body', 'data'],
  ['header', 'headers'],
  ['Headers', 'headers'],
  ['query', 'params'],
  ['qs', 'params'],
])

export const axios = [
  fixedRule(
    /^Request failed with status code (?:50[234]|52\d)\b|^Response code (?:50[234]|52\d)\b/,
    'The other server, or a proxy in front of it, is down, busy or too slow',
    'The client throws for every status outside 2xx. Catch the error, and retry after a pause.',
  ),
  rule(/^Request failed with status code 30[12378]$/, ({ read }) =>
    advice(
      'The answer is a redirect that was not followed',
      `${dataField(read('config'), 'maxRedirects') === 0 ? 'With `maxRedirects: 0` it is the final answer, and' : 'It may have no `Location` header, and'} axios throws for every status outside 2xx. To accept it, pass \`validateStatus: (status) => status < 400\`.`,
    ),
  ),
  rule(/status code (?:4\d\d|500)\b|^Response code (?:4\d\d|500)\b/, refusedCall),
  rule({ code: /^ERR_INVALID_URL$/, from: 'axios', order: 'first' }, async (context) => {
    const [misspelt] = await findInProject(
      context,
      'baseUrl',
      (code, at) =>
        code.is(at, 'baseUrl') &&
        (code.is(at - 2, 'defaults') ||
          (code.is(at + 1, ':') &&
            code.is(code.at(at).parent - 2, 'create') &&
            code.is(code.at(at).parent - 4, 'axios'))),
    )
    if (misspelt)
      return advice(`axios ignores \`baseUrl\` at ${placeOf(misspelt)}`, 'The option is `baseURL`.')
    const site = await appSite(context)
    const options = site && argumentsAt(site).at(-1)
    return options && missingAwait(site, options)
  }),
  rule(
    {
      message:
        /^Cannot read properties of undefined \(reading '(?:cancelToken|headers)'\)|url cannot be undefined/,
      from: 'axios',
      order: 'first',
    },
    badInterceptor,
  ),
  rule(/^Data after transformation must be a string/, async (context) => {
    const [bare] = await findCalls(context, 'Axios')
    return bare?.code.is(bare.index - 1, 'new', '.')
      ? advice(
          `The \`Axios\` class at ${placeOf(bare)} has no defaults`,
          'So it does not turn an object into JSON. Use `axios.create`.',
        )
      : advice(
          'axios cannot send this value as a body',
          'Pass an object, text or a buffer. An object is converted only when `Content-Type` is left out, or is for JSON or a form.',
        )
  }),
  fixedRule(
    { message: /^target must be an object/, from: 'axios', order: 'first' },
    '`params`, or the data of a form, is not an object',
    'Pass the values by name, as in `{ params: { id } }`.',
  ),
  rule({ message: /url cannot be undefined/, from: 'axios', order: 'last' }, async (context) => {
    const call = await appCall(context)
    const url = call?.callee.owner && call.callee.name !== 'request' && argumentsAt(call.site)[0]
    if (!call || !url)
      return advice('axios was given no URL', 'Check the first argument, or the `url` option.')
    mark(call.site, url)
    return explainAbsence(
      call.site,
      url,
      'undefined',
      'It is the URL of this call. Check where it should get its value.',
    )
  }),
]

async function refusedCall(context: ErrorContext) {
  const { upstream } = context.node
  if (!upstream) return undefined
  const call = await appCall(context)
  if (upstream.status === 429) return rateLimit(call)
  const path = upstream.url?.replace(/^\w+:\/\/[^/]*/, '') ?? ''
  if (/\$(?:\{|%7B)\w/.test(path))
    return advice(
      `The URL has a ${quote(PASTE_MARK)} that was not filled in`,
      'That works only between backticks, and not in quotes.',
    )
  const word = /[/=](undefined|NaN|\[object(?:%20| |\+)Object\])(?:[/?&]|$)/.exec(path)?.[1]
  // A server that refuses the caller has not looked at the values.
  if (word && upstream.status !== 401 && upstream.status !== 403) {
    const [only, ...others] =
      call && word === 'undefined' ? await undefinedInputs(call.site, call.inputs) : []
    if (call && only && others.length === 0) {
      mark(call.site, only.expression)
      return explainAbsence(
        call.site,
        only.expression,
        'undefined',
        'So the URL has the word `undefined` in it.',
      )
    }
    return advice(
      `The URL has the text ${quote(word.replace(/%20|\+/, ' '))} in it`,
      'Check each value that it is built from.',
    )
  }
  if (upstream.status === 405 && upstream.method)
    return advice(
      `The other server does not take ${upstream.method} at this address`,
      'Check the method and the path. Its `Allow` header lists the methods that it takes.',
    )
  const repeated = upstream.status === 404 && /^((?:\/[a-z]\w*){1,2})\1\//.exec(path)
  if (repeated)
    return advice(
      "The start of the URL's path is there twice",
      'If the base URL has it, leave it out of the path that is added.',
    )
  if (!context.read('isAxiosError')) return undefined
  return (call && misplacedOptions(call)) ?? wrongHeader(context, upstream.status)
}

function rateLimit(call: AppCall | undefined) {
  const isAll = (at: number) => !!call?.site.code.is(at - 1, 'all', 'allSettled', 'map', 'forEach')
  const isParallel =
    call && (isAll(callAt(call.site) ?? -1) || bracketsAround(call.site.code, call.first).some(isAll))
  return advice(
    'The other server limits how often it may be called',
    `${isParallel ? 'This code starts all its calls at once: send a few at a time' : 'Send fewer calls, or check the quota of your account'}. Before a retry, wait as long as its \`Retry-After\` header says.`,
  )
}

/** A header that was really sent, which axios keeps in the error's `config`. */
const sentHeader = ({ read }: ErrorContext, name: string): string =>
  [name, name.toLowerCase()]
    .map((key) => textField(dataField(read('config'), 'headers'), key))
    .find(Boolean) ?? ''

function wrongHeader(context: ErrorContext, status: number | undefined) {
  const { read } = context
  const config = read('config')
  const header = (name: string) => sentHeader(context, name)
  const body = textField(config, 'data') ?? ''
  const isRefused = status === 401 || status === 403
  if (isRefused && /^(?:\w+ )?(?:undefined|null|\[object \w+\])$/.test(header('Authorization')))
    return advice(
      'The `Authorization` header was built from a value that is not a token',
      'It is undefined, null, an object or a promise. Check where it comes from, and that it is awaited.',
    )
  if (isRefused && /^Bearer(?:[^ ]| Bearer )/.test(header('Authorization')))
    return advice(
      'The `Authorization` header is malformed',
      'It needs the word `Bearer` once, then one space, and then the token.',
    )
  const type = header('Content-Type')
  if (
    (status === 400 || status === 415 || status === 422) &&
    type.includes('urlencoded') &&
    /^[{[]/.test(body)
  )
    return advice(
      'JSON was sent, labelled as a form',
      'axios labels a string that way. Pass the object itself, without `JSON.stringify`. If the server wants a form, pass `new URLSearchParams(values)`.',
    )
  const answer = dataField(read('response'), 'data')
  const isIgnored = /^(?:unsupported_grant_type|invalid_request)$/.test(textField(answer, 'error') ?? '')
  return type.includes('json') && body.includes('"grant_type"') && (isIgnored || status === 415)
    ? advice(
        'The token request was sent as JSON',
        'OAuth servers expect a form. Pass `new URLSearchParams(values)` as the body.',
      )
    : undefined
}

/** axios takes its options third for `post`, `put` and `patch`, and second for the other methods. */
function misplacedOptions({ site, callee }: AppCall) {
  const { code } = site
  const method = callee.name ?? ''
  const isDirect = /^axios(?:\.request)?$/.test(callee.text)
  if (!isDirect && !/^axios\w*\.(?:get|delete|post|put|patch)$/.test(callee.text)) return undefined
  const starts = code.items(callAt(site) ?? -1)
  const keysAt = (position: number): string[] => {
    const argument = argumentsAt(site)[position]
    const object = (argument && sourceValue(code, argument))?.first ?? -1
    return code.is(object, '{') ? code.items(object).map((item) => code.literal(item)) : []
  }
  const hasBody = /^p/.test(method)
  const name = quote(callee.text)
  const authorization = sentHeader(site.context, 'Authorization')
  if (
    hasBody &&
    starts.length === 2 &&
    keysAt(1).includes('headers') &&
    keysAt(1).every((key) => OPTION.test(key) || key === 'body')
  )
    return advice(
      `${name} sent its \`headers\` as the body`,
      `The body is the second argument, and the options are the third: ${quote(`${callee.text}(url, data, { headers })`)}.`,
    )
  if (hasBody && starts.length === 2 && keysAt(1).includes('auth') && !authorization)
    return advice(
      `${name} sent \`auth\` as a part of the body`,
      `So the request had no \`Authorization\` header. Options are the third argument: ${quote(`${callee.text}(url, data, { auth })`)}.`,
    )
  if (!hasBody && !isDirect && keysAt(2).length > 0)
    return advice(
      `${name} ignores its third argument`,
      `It takes no body, so the options come second: ${quote(`${callee.text}(url, { headers, params })`)}.`,
    )
  const keys = keysAt(hasBody ? 2 : isDirect ? starts.length - 1 : 1)
  const wrong = keys.find((key) => OPTION_NAMES.has(key))
  if (wrong)
    return advice(
      `axios ignores the option ${quote(wrong)}`,
      `It is called ${quote(OPTION_NAMES.get(wrong) as string)}.`,
    )
  if (keys.some((key) => /^(?:authorization|content-type|x-[\w-]+)$/i.test(key)))
    return advice('axios ignores a header that is not under `headers`', 'Write `{ headers: { … } }`.')
  const isData = keys.length > 0 && !keys.some((key) => OPTION.test(key))
  return isData && !hasBody && !isDirect
    ? advice(
        `${name} takes options second, and not data`,
        `So these values were not sent. Put them under ${method === 'delete' ? '`data` for a body, or ' : ''}\`params\` for the query string.`,
      )
    : undefined
}

async function badInterceptor(context: ErrorContext) {
  if (context.node.frames[0]?.package?.name !== 'axios') return undefined
  const uses = await findCalls(context, 'use')
  const misplaced = uses.find(({ code, index }) => {
    const parameter = functionAt(code, index + 2)?.parameters[0] ?? -1
    return (
      code.is(index - 2, 'request') &&
      code.is(index - 4, 'interceptors') &&
      code.is(parameter, 'response', 'res')
    )
  })
  if (misplaced)
    return advice(
      `The interceptor at ${placeOf(misplaced)} is written for responses, and runs on requests`,
      'Add it with `interceptors.response.use`. A request interceptor must return its `config`.',
    )
  const silent = uses.find(({ code, index }) => {
    const end = code.endOf(index + 2)
    return (
      code.is(index - 2, 'request') &&
      code.is(index - 4, 'interceptors') &&
      code.is(end, '}') &&
      code.where((at) => code.is(at, 'return'), index, end).length === 0
    )
  })
  return (
    silent &&
    advice(
      `The request interceptor at ${placeOf(silent)} returns nothing`,
      'It must return the `config` that it was given.',
    )
  )
}
