// Templates that use data they were not given.

import type { Frame } from '../../report/types.ts'
import { readBytes } from '../../source/disk.ts'
import { chainStartingAt } from '../code/expressions.ts'
import { bracketsAround, conditionAround } from '../code/handlers.ts'
import { argumentsAt, placeOf, type Site, siteOf } from '../code/site.ts'
import { Code } from '../code/tokens.ts'
import { nearest } from '../nearest.ts'
import { projectPackages } from '../packages.ts'
import { findInProject } from '../project.ts'
import { advice, type ErrorContext, quote, quoteAll, rule } from '../rule.ts'
import { explainAbsence } from '../values/absence.ts'
import { only } from '../values/given.ts'
import { arrayHint, capturedValue, ownNames, typeName } from '../values/lookup.ts'
import { whyNoMethod } from '../values/methods.ts'
import { FLASH, whyNotRun } from '../values/middleware.ts'
import { missingAwait } from '../values/promises.ts'
import { earlierUse } from '../values/requests.ts'

const MAX_TEMPLATE_SIZE = 200_000
/** Names that people expect a template to have. */
const NOT_DATA = new Map([
  ['layout', "EJS has no layouts of its own. `ejs-mate` adds this function: `app.engine('ejs', ejsMate)`."],
  [
    'body',
    'Unless you pass it, only a layout has it. Set up `express-ejs-layouts` or `ejs-mate`, and render the view and not the layout.',
  ],
  ['partial', "Write `<%- include('path') %>`."],
  ['require', 'Load the module in the app, and pass it in the data or put it in `app.locals`.'],
  ['req', 'Pass the part that it needs in the data, or put that in `res.locals` from a middleware.'],
])

export const templates = [
  rule({ message: /^([\w$.]+)\.([\w$]+) is not a function$/m, order: 'first' }, (context, owner, name) => {
    const found = templateExpression(context, `${owner}.${name}`)
    return found?.expression.owner && whyNoMethod(found.site, found.expression, found.expression.owner, name)
  }),
  rule({ message: /^([\w$.]+) is not iterable$/m, order: 'first' }, async (context, chain) => {
    const found = templateExpression(context, chain)
    const value = found && capturedValue(found.site, found.expression)
    if (!found || !value) return undefined
    const hint = arrayHint(found.expression, value).trim() || 'Check what the `render` call passes for it.'
    return (
      (await missingAwait(found.site, found.expression)) ??
      (typeName(value) ? advice(`${quote(chain)} is ${typeName(value)}, and not a list`, hint) : undefined)
    )
  }),
  rule({ message: /^([\w$]+) is not a function$/m, order: 'first' }, async (context, name) => {
    const found = templateExpression(context, name)
    const value = found && capturedValue(found.site, found.expression)
    return found && (value ? value.type === 'undefined' : context.node.frames[0]?.variables)
      ? advice(
          `The template was not given a function ${quote(name)}`,
          `It sees only its data. To give it to every view, set ${quote(`app.locals.${name}`)}.`,
        )
      : undefined
  }),
  rule({ message: /^([\w$]+) is not defined$/m, order: 'first' }, missingData),
  rule(
    { message: /^Cannot read properties of (undefined|null) \(reading '([\w$]+)'\)$/m, order: 'first' },
    missingMember,
  ),
]

/** The app's `render` call, and the names in the object literal that it passes. */
async function renderCall(context: ErrorContext): Promise<{ site?: Site; names?: string[] }> {
  const site = await siteOf(
    context,
    context.node.frames.find((frame) => frame.origin === 'app' && !frame.template),
  )
  if (!site?.code.is(site.index, 'render', 'renderFile', 'view')) return {}
  const { code, index } = site
  const data = code.items(index + 1)[1]
  if (data === undefined) return { site, names: [] }
  return {
    site,
    names: code.is(data, '{')
      ? code.items(data).flatMap((item) => (code.is(item, '...', '[') ? [] : code.literal(item)))
      : undefined,
  }
}

/** A chain from a template, as if it were code whose variables are the template's data. */
function templateExpression(context: ErrorContext, chain: string) {
  const [frame] = context.node.frames
  if (!frame?.template || !frame.file) return undefined
  const code = new Code(chain, false, frame.line)
  const expression = chainStartingAt(code, 0)
  return expression && { site: { context, frame, file: frame.file, code, index: 0 }, expression }
}

async function missingData(context: ErrorContext, name: string) {
  const template = context.node.frames[0]
  if (!template?.template) return undefined
  const title = `The template was not given ${quote(name)}`
  if (/^(?:document|window|localStorage|alert|\$)$/.test(name))
    return advice(
      `${quote(name)} exists only in the browser`,
      'Code in template tags runs on the server. Put this in a `<script>` element.',
    )
  const known =
    name !== 'body' || /<%-\s*body\s*-?%>/.test(linesUpTo(template).at(-1) ?? '')
      ? NOT_DATA.get(name)
      : undefined
  if (known) return advice(`${quote(name)} does not exist in this template`, known)
  const misplaced = whereInTemplate(template, context.node.frames.filter((frame) => frame.template)[1], name)
  if (misplaced) return misplaced
  if (name === 'messages' && projectPackages(context).includes('express-flash'))
    return advice(title, await whyNotRun(context, { ...FLASH, packages: ['express-flash'] }))
  const { site, names } = await renderCall(context)
  const data = site && argumentsAt(site)[1]
  if (site && data?.text === name)
    return advice(
      title,
      `The call at ${placeOf(site)} passes its properties. Put it in braces: ${quote(`{ ${name} }`)}.`,
    )
  const [local] = await findInProject(
    context,
    `locals.${name}`,
    (code, at) =>
      code.is(at, name) && code.is(at - 2, 'locals') && code.is(at - 4, 'res') && code.is(at + 1, '='),
  )
  if (local) return advice(title, whyNoLocal(local, name))
  const near = nearest(name, [...(names ?? []), ...givenNames(template)])
  if (near === `${name}s`)
    return advice(
      title,
      `It was given ${quote(near)}. Check the spelling, or loop over that list if ${quote(name)} is meant to be one of its items.`,
    )
  if (near) return advice(title, `It was given ${quote(near)}. Check the spelling.`)
  const holder = only(template.variables?.filter(({ value }) => ownNames(value).includes(name)) ?? [])
  if (holder)
    return advice(
      title,
      `There is ${quote(`${holder.name}.${name}`)}. Write that, or pass ${quote(name)} in the data of the \`render\` call.`,
    )
  return advice(
    title,
    `Pass it in the data of ${site ? `the \`render\` call at ${placeOf(site)}` : 'every `render` call for this view'}. If it is optional, write ${quote(`locals.${name}`)}.${names?.length ? ` That call passes ${quoteAll(names)}.` : ''}`,
  )
}

/** pug declares every name that a template uses, so one with no value was not given. */
const givenNames = ({ variables = [] }: Frame): string[] =>
  variables.flatMap(({ name, value }) => (value.type === 'undefined' ? [] : name))

const linesUpTo = ({ file, line = 0 }: Frame): string[] =>
  (file && readBytes(file, MAX_TEMPLATE_SIZE)?.toString().split('\n').slice(0, line)) || []

/** The line, from 1, of the last EJS loop above a frame that declares this name. It is 0 if there is none. */
function loopLine(frame: Frame, name: string): number {
  const word = name.replaceAll('$', '\\$&')
  const loop = new RegExp(
    `(?:(?:forEach|map)\\(\\s*(?:function\\s*)?\\(?|for\\s*\\((?:let|const) )\\s*${word}\\b`,
  )
  return linesUpTo(frame).findLastIndex((text) => text.includes('<%') && loop.test(text.slice(0, 500))) + 1
}

/** Advice for a name that was never meant to be in the data, judged by where the template has it. */
function whereInTemplate(template: Frame, includer: Frame | undefined, name: string) {
  const lines = linesUpTo(template)
  const before = lines.join('\n').slice(0, lines.join('\n').lastIndexOf(name))
  if (before.lastIndexOf('<!--') > before.lastIndexOf('-->'))
    return advice(
      `${quote(name)} is in an HTML comment, where tags still run`,
      'Remove the tag, or turn it into a comment of the template: `<%# … %>`.',
    )
  if (/include\(\s*$/.test(before) && /include\(\s*[\w$]+[/.]/.test(lines.at(-1) ?? ''))
    return advice('The path of the include has no quotes', "Write `<%- include('path') %>`.")
  const script = before.slice(before.lastIndexOf('<script')).replace(/<%.*?%>/gs, '')
  if (
    script.startsWith('<script') &&
    !script.includes('</script') &&
    [...script.matchAll(/\b(?:let|const|var) ([\w$]+)/g)].some(([, declared]) => declared === name)
  )
    return advice(
      `${quote(name)} is a variable of the browser's script`,
      'Template tags run on the server, before that script does. Use it without a tag, or pass it in the data.',
    )
  const declared = loopLine(template, name)
  if (declared)
    return advice(
      `${quote(name)} exists only inside the loop on line ${declared}`,
      'This line is after its end. Move the line, or the tag that closes the loop.',
    )
  return includer?.template && loopLine(includer, name)
    ? advice(
        `The include was not given ${quote(name)}`,
        `It sees the view's data, but not the variables of a loop around it. Pass it on: ${quote(`include('…', { ${name} })`)}.`,
      )
    : undefined
}

async function missingMember(context: ErrorContext, state: string, key: string) {
  const template = context.node.frames[0]
  if (!template?.template || !template.file || !template.line) return undefined
  const line =
    readBytes(template.file, MAX_TEMPLATE_SIZE)?.toString().split('\n')[template.line - 1]?.slice(0, 500) ??
    ''
  const read = [...line.matchAll(/[\w$]+(?:\.[\w$]+|\[\w+\])*/g)].flatMap(([chain]) => {
    const end = `${chain}.`.indexOf(`.${key}.`)
    return end > 0 ? chain.slice(0, end) : []
  })
  // pug reads the `length` of the list in an `each`.
  const looped = key === 'length' ? /^\s*(?:each|for) .+ in ([\w$.]+)\s*$/.exec(line)?.[1] : undefined
  const [subject, ...others] = new Set(looped ? [looped] : read)
  if (!subject || others.length > 0) return undefined
  const found = templateExpression(context, subject)
  const reason = found?.expression.owner && (await explainAbsence(found.site, found.expression, state))
  if (reason) return reason
  const { site, names } = await renderCall(context)
  const call = site ? `the \`render\` call at ${placeOf(site)}` : 'the `render` call'
  const near = nearest(subject, [...(names ?? []), ...givenNames(template)])
  return advice(
    `${quote(subject)} is ${state} in the template`,
    near
      ? `It was given ${quote(near)}. Check the spelling.`
      : `${state === 'null' ? 'A search with no match gives null, and so does a reference to a record that is gone. ' : ''}Check what ${call} passes for it. If it can be missing, test for it in the template first.`,
  )
}

/** Why an assignment to `res.locals` did not reach the template. */
function whyNoLocal(local: Site, name: string): string {
  const start = `It is set at ${placeOf(local)}`
  const optional = `If it is optional, write ${quote(`locals.${name}`)} in the template.`
  const earlier = earlierUse({
    ...local,
    index: bracketsAround(local.code, local.index).at(-1) ?? local.index,
  })
  const condition = conditionAround(local)
  if (condition) return `${start}, but only when the \`if\` on line ${condition} allows it. ${optional}`
  return earlier
    ? `${start}, which had not run for this request. Move that middleware above line ${earlier}.`
    : `${start}, which had not run for this request. Check the order of the middleware, and whether an earlier one failed. ${optional}`
}
