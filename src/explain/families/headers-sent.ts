// A response that was answered twice.

import { type Binding, bindingOf, declarationOf } from '../code/bindings.ts'
import { definedAs } from '../code/definitions.ts'
import { chainEndingAt, type Expression, rootOf } from '../code/expressions.ts'
import { callbackUse, functionAround } from '../code/functions.ts'
import { bracketsAround, isInCatch, signatureOf } from '../code/handlers.ts'
import { fallsThrough } from '../code/handlers-flow.ts'
import { appFrames, appSite, callAt, mark, placeOf, type Site, siteOf } from '../code/site.ts'
import type { Code } from '../code/tokens.ts'
import { findInProject } from '../project.ts'
import { advice, type ErrorContext, quote, rule } from '../rule.ts'

/** The failing call, and the variable that holds its response. */
interface Answer {
  site: Site
  callee: Expression
  response: Binding
}

const SENDERS = ['send', 'json', 'end', 'redirect', 'render', 'sendStatus', 'sendFile', 'download']
const MAX_CALLERS = 5
const MAX_LINES = 4

export const headersSent = [rule({ code: /^ERR_HTTP_HEADERS_SENT$/ }, diagnose)]

async function diagnose(context: ErrorContext) {
  const site = await appSite(context)
  const callee = site && chainEndingAt(site.code, (callAt(site) ?? 0) - 1)
  const response = site && callee?.owner && declarationOf(site.code, rootOf(callee))
  const answer = site && callee && response && { site, callee, response }
  if (answer) mark(answer.site, answer.callee)
  if (context.node.frames[0]?.function?.startsWith('ClientRequest.'))
    return advice(
      'The headers of this request were already sent',
      'Set them before the first `write` or `end`.',
    )
  const reason =
    (answer && (earlierAnswer(answer) ?? (await earlierHelper(answer)))) ??
    (await inMiddleware(context)) ??
    (await inCaller(context)) ??
    (answer &&
      (repeatedAnswer(answer) ?? racingAnswer(answer) ?? listeningAnswer(answer) ?? lateHandler(answer)))
  return advice(
    'The response was already sent',
    reason ??
      `Headers cannot change once the answer has started. Look for an earlier answer with no \`return\`, a loop that answers, or \`next()\` after an answer.${await suspectInProject(context)}`,
  )
}

/** An answer that is written before the failing call, in the same handler. */
function earlierAnswer({ site: { code, index }, callee, response }: Answer): string | undefined {
  const lineOf = (at: number) => code.at(at).line
  const [chained] = callsOn(code, response, SENDERS, callee.first, callee.last - 1)
  if (chained !== undefined)
    return `${quote(code.at(chained).text)} ends the response, so it must be the last call in the chain. Set the status before it, as in \`res.status(400).json(value)\`.`
  const earlier = callsOn(code, response, SENDERS, response.index, callee.first)
  const open = earlier.filter((at) => fallsThrough(code, at, index))
  const [first] = open
  if (first !== undefined) {
    if (open.length > 1)
      return `The answers on lines ${open.slice(-MAX_LINES).map(lineOf).join(', ')} have no \`return\`, so the function goes on after them. Put it before each.`
    return code.is(callee.last, ...SENDERS, 'writeHead')
      ? `Line ${lineOf(first)} answers too, and the function goes on after it. Put \`return\` before that call, or answer only once.`
      : `Line ${lineOf(first)} answers first. Move this call above it, or \`return\` there.`
  }
  const handedOn = code
    .where(
      (at) => code.is(at, 'next') && code.isVariable(at) && code.is(at + 1, '('),
      response.index,
      callee.first,
    )
    .find((at) => fallsThrough(code, at, index))
  if (handedOn !== undefined)
    return `\`next\` on line ${lineOf(handedOn)} lets a later handler answer, and the function goes on after it. Put \`return\` before that call.`
  const [written] = callsOn(code, response, ['write', 'writeHead'], response.index, callee.first)
  if (written !== undefined && fallsThrough(code, written, index))
    return `${quote(code.at(written).text)} on line ${lineOf(written)} has sent the headers. Set them before it, and go on only with \`write\` and \`end\`.`
  if (
    written !== undefined &&
    code.is(written, 'write') &&
    code.is(callee.last, ...SENDERS) &&
    earlier.length === 0
  )
    return `\`write\` on line ${lineOf(written)} sends the headers when it runs. After it, finish with \`end\` in place of ${quote(callee.name ?? '')}.`
  const around = bracketsAround(code, index, response.from)
  for (const at of earlier.toReversed()) {
    const passed = bracketsAround(code, at, response.from).filter((opener) => !around.includes(opener))
    if (passed.some((opener) => code.is(opener - 1, 'forEach', 'map')))
      return `Line ${lineOf(at)} answers inside a loop's callback, and \`return\` there does not leave the handler. Use \`for…of\` or \`find\`.`
    if (
      passed.some((opener) => code.is(opener - 1, 'then')) &&
      around.some((opener) => code.is(opener - 1, 'then'))
    )
      return `Line ${lineOf(at)} answers in an earlier \`then\`, and \`return\` there does not stop the chain. Use \`await\`, or throw and answer in \`catch\`.`
    const isCaught = passed.some((opener) => code.is(opener - 1, 'try', 'then'))
    if (
      isCaught &&
      !code.is((chainEndingAt(code, at)?.first ?? at) - 1, 'return') &&
      isInCatch(code, index, response.from)
    )
      return `This \`catch\` answers for an error that came after an answer, such as the one on line ${lineOf(at)}. Log the caught error, which is the real fault, and check \`res.headersSent\` here.`
  }
  return undefined
}

/** A function of the app's that was given the response earlier, and answers with it. */
async function earlierHelper({ site, callee, response }: Answer): Promise<string | undefined> {
  const { code } = site
  const passes = code.where(
    (at) => code.is(at, response.name) && code.is(at - 1, '(', ',', '{') && code.is(at + 1, ')', ',', '}'),
    response.index + 1,
    callee.first,
  )
  for (const at of passes.slice(-MAX_CALLERS)) {
    const { parent } = code.at(at)
    const name = (code.is(parent, '{') ? code.at(parent).parent : parent) - 1
    const helper = chainEndingAt(code, name)
    const target = helper && fallsThrough(code, name, site.index) ? await definedAs(site, helper) : undefined
    if (!helper || target?.kind !== 'function') continue
    const other = target.site.code
    if (other.where((inner) => isAnswer(other, inner), target.fn.body, target.fn.last).length > 0)
      return `${quote(helper.text)}, called on line ${code.at(name).line}, can answer too, and a \`return\` inside it does not stop this function. Return after that call when it has answered.`
  }
  return undefined
}

/** The failing call is in a helper, and the function that gave it the response has answered already. */
async function inCaller(context: ErrorContext): Promise<string | undefined> {
  const site = await siteOf(context, appFrames(context)[1])
  const opener = site && callAt(site)
  if (!site || opener === undefined) return undefined
  const { code } = site
  const callee = chainEndingAt(code, opener - 1)
  const response = code.items(opener).some((at) => code.is(at, 'res')) && bindingOf(code, 'res', opener)
  const answer = callee && response && { site, callee, response }
  const reason = answer && (earlierAnswer(answer) ?? (await earlierHelper(answer)))
  return reason ? `Look at the caller, ${placeOf(site)}. ${reason}` : undefined
}

/** A middleware further up the stack may have answered, or called `next`, before the `next()` that led here. */
async function inMiddleware(context: ErrorContext): Promise<string | undefined> {
  for (const frame of appFrames(context).slice(1, MAX_CALLERS + 1)) {
    const site = await siteOf(context, frame)
    const next = site?.code.is(site.index, 'next') && chainEndingAt(site.code, site.index)
    const binding = site && next && declarationOf(site.code, next)
    if (!site || !binding) continue
    const { code, index } = site
    const started = code
      .where((at) => code.is(at, 'writeHead', 'write') && code.is(at - 2, 'res'), binding.index, index)
      .find((at) => fallsThrough(code, at, index))
    if (started !== undefined)
      return `The middleware at ${placeOf({ ...site, index: started })} sends the headers, and then calls \`next\`. Use \`setHeader\` there.`
    const exit = code
      .where((at) => isExit(code, at), binding.index, index - 1)
      .findLast((at) => fallsThrough(code, at, index))
    if (exit !== undefined)
      return `The handler at ${placeOf({ ...site, index: exit })} ${code.is(exit, 'next') ? 'calls `next`' : 'answers'}, and then goes on to \`next\` on line ${frame.line}. Do only one of the two: put \`return\` before the first.`
  }
  return undefined
}

/** After an `await` or a render, the middleware is no longer on the stack, so the project is searched for one. */
async function suspectInProject(context: ErrorContext): Promise<string> {
  const [suspect, ...others] = await findInProject(context, 'next(', (code, at) => {
    const fn = isExit(code, at) ? functionAround(code, at) : undefined
    const isSecond = (later: number) =>
      isExit(code, later) &&
      (code.is(at, 'next') || code.is(later, 'next')) &&
      functionAround(code, later) === fn &&
      fallsThrough(code, at, later)
    return !!fn && code.where(isSecond, code.after(at + 1), fn.last).length > 0
  })
  return suspect && others.length < MAX_CALLERS
    ? ` Start at ${[suspect, ...others].map(placeOf).join(', ')}, where a handler goes on after an answer or \`next\`.`
    : ''
}

const isExit = (code: Code, at: number): boolean =>
  (code.is(at, 'next') && code.isVariable(at) && code.is(at + 1, '(')) || isAnswer(code, at)

/** The failing call is in a loop, or in a listener that runs many times. */
function repeatedAnswer({ site: { code }, callee, response }: Answer): string | undefined {
  for (const opener of bracketsAround(code, callee.first, response.from)) {
    const keyword = (code.at(opener - 1).pair ?? 0) - 1
    const isLoop = code.is(opener, '(')
      ? code.is(opener - 1, 'forEach', 'map')
      : code.is(keyword, 'for', 'while') && !code.is(callee.first - 1, 'return')
    if (isLoop)
      return `This call is inside the loop on line ${code.at(opener).line}, and a request gets one answer. Collect the results, and answer after the loop.`
    if (code.is(opener - 1, 'on') && /^(?:data|message|line)$/.test(code.literal(opener + 1)))
      return `The listener on line ${code.at(opener).line} runs for every ${quote(code.literal(opener + 1))} event, and a request gets one answer. Collect the pieces and answer at the end, or use \`once\`.`
  }
  return undefined
}

/** Both a callback and the handler around it answer. */
function racingAnswer({ site: { code }, callee, response }: Answer): string | undefined {
  const handler = functionAround(code, response.index)
  if (functionAround(code, callee.first) === handler) {
    const inner = callsOn(code, response, SENDERS, response.index, callee.first).findLast((at) => {
      const fn = functionAround(code, at)
      return (
        fn &&
        fn !== handler &&
        callbackUse(code, fn) &&
        code.at(code.at(fn.first).parent).parent === code.at(callee.first).parent
      )
    })
    return inner === undefined
      ? undefined
      : `Line ${code.at(inner).line} answers in a callback, and the handler goes on after it. Answer in only one of the two places.`
  }
  const around = bracketsAround(code, callee.first, response.from)
  const later = callsOn(code, response, SENDERS, callee.last + 1, response.to).find(
    (at) =>
      functionAround(code, at) === handler &&
      bracketsAround(code, at, response.from).every((opener) => around.includes(opener)),
  )
  return later === undefined
    ? undefined
    : `Line ${code.at(later).line} answers without waiting for this callback. Answer in only one of the two places.`
}

/** The failing call is in a listener that outlives the request's answer. */
function listeningAnswer({ site: { code }, callee, response }: Answer): string | undefined {
  const opener = bracketsAround(code, callee.first, response.from).find((at) => code.is(at - 1, 'on'))
  const emitter = opener === undefined ? undefined : chainEndingAt(code, opener - 1)?.owner
  if (opener === undefined || !emitter) return undefined
  const { line } = code.at(opener)
  const declared = declarationOf(code, emitter)
  if (declared && declared.from < response.from && declared.kind !== 'parameter')
    return `Each request adds a listener on line ${line}, and those of earlier requests still answer. Use \`once\`, or remove the listener after the answer.`
  const isSingleEvent = /^(?:end|close|finish|exit|error)$/.test(code.literal(opener + 1))
  return !isSingleEvent && callsOn(code, response, SENDERS, opener, code.after(opener)).length > 1
    ? `The listener on line ${line} can answer each time that its event comes, and a request gets one answer. Answer only once, and then remove the listener.`
    : undefined
}

/** The failing call is in code that can run after the route has answered. */
function lateHandler({ site: { code, index }, response }: Answer): string | undefined {
  const { names } = signatureOf(code, response)
  if (names.length === 4 && /^_?(?:e|err|error)$/.test(names[0] ?? ''))
    return 'This error handler got an error after the answer had started, from a throw or a `next(error)` that follows an answer. Log that error, which is the real fault, and start here with `if (res.headersSent) return next(error)`.'
  const wrapper = functionAround(code, index)?.first ?? 0
  return code.is(wrapper - 1, '=') && code.is(wrapper - 2, 'end')
    ? 'This replacement for `end` runs too late when the answer is streamed, since the first `write` sends the headers. Set them earlier, or check `res.headersSent`.'
    : undefined
}

const isAnswer = (code: Code, at: number): boolean =>
  code.is(at, ...SENDERS) &&
  code.is(at + 1, '(') &&
  /^res(?:ponse)?\./.test(chainEndingAt(code, at)?.text ?? '')

/** The calls of these methods on the response, between two tokens. */
const callsOn = (code: Code, response: Binding, methods: string[], first: number, last: number): number[] =>
  code.where(
    (at) => {
      const callee = code.is(at, ...methods) && code.is(at + 1, '(') ? chainEndingAt(code, at) : undefined
      return !!callee?.owner && declarationOf(code, rootOf(callee)) === response
    },
    first,
    last,
  )
