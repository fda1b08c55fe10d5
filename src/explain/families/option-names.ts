// A package refuses an argument or an option that was nearly written right.
import { bindingOf } from '../code/bindings.ts'
import { wholeChainAt } from '../code/expressions.ts'
import { argumentsAt, callAt, mark, type Site } from '../code/site.ts'
import { nearest } from '../nearest.ts'
import { advice, type ErrorContext, quote, rule } from '../rule.ts'
import { packageCall } from '../values/given.ts'
import { appCall } from '../values/inputs.ts'
import { sourceValue } from '../values/shapes.ts'

/** The words of a message that can only be names: those in quotes, and those in camel case or snake case. */
const NAMES = /(?<=[`"'])\w+(?=[`"'])|\b[a-z]+(?:[A-Z_]\w+)+/g

export const optionNames = [
  rule(
    {
      message:
        /requires an? (\w+) option|\(see option (\w+)\)|^(?:[\w-]+: )?[`"']?(\w+)[`"']? (?:option (?:is )?required|is a required option)|^(\w+) should be set|^Missing (?:required )?(?:option )?[`"'](\w+)[`"']/,
      order: 'first',
    },
    (context, wanted) => misspelt(context, [wanted]),
  ),
  rule({ message: /^JwtStrategy requires a secret or key/, order: 'first' }, (context) =>
    misspelt(context, ['secretOrKey']),
  ),
  rule(
    {
      message: /\brequire[sd]\b|\bmissing\b|must (?:provide|specify|be provided|be specified)/i,
      order: 'first',
    },
    (context) =>
      context.node.invalidFields || context.node.query || context.node.upstream
        ? undefined
        : misspelt(context, context.message.slice(0, 300).match(NAMES) ?? []),
  ),
  rule(
    { message: /^Invalid (?:scheme|URL|connection string)|^Failed to parse URL/, order: 'first' },
    quotedVariable,
  ),
]

async function misspelt(context: ErrorContext, wanted: string[]) {
  const call = wanted.length > 0 ? await packageCall(context) : undefined
  if (!call) return undefined
  const { site, callee } = call
  const { code } = site
  const keys = optionKeys(site)
  const names = keys.map((key) => code.literal(key))
  for (const name of wanted) {
    const near = nearest(name, names)
    if (!near || wanted.includes(near)) continue
    const key = keys[names.indexOf(near)] as number
    if (key > call.first) mark(site, { first: key, last: key })
    return advice(
      `${quote(callee.text)} was given ${quote(near)}, and needs ${quote(name)}`,
      `Correct the name on line ${code.at(key).line}. Letter case counts.`,
    )
  }
  return undefined
}

/** The keys of a call's object arguments: those in their literals, and those assigned to them before the call. */
function optionKeys(site: Site): number[] {
  const { code, index } = site
  return argumentsAt(site).flatMap((argument) => {
    const object = (argument && sourceValue(code, argument))?.first ?? -1
    const isAssigned = (at: number) =>
      argument?.kind === 'variable' &&
      code.is(at - 2, argument.text) &&
      code.isProperty(at) &&
      code.is(at + 1, '=')
    return code.is(object, '{') ? [...code.items(object), ...code.where(isAssigned, object, index)] : []
  })
}

/** An address that is the name of a variable, because it was written in quotes. */
async function quotedVariable(context: ErrorContext) {
  const call = await appCall(context)
  if (!call) return undefined
  const { site } = call
  const { code } = site
  const argument = wholeChainAt(code, (callAt(site) ?? -2) + 1)
  const written = argument && sourceValue(code, argument)
  if (!written || written.first !== written.last || code.at(written.first).kind !== 'string') return undefined
  const [, name = '', root] = /^(?:\$\{)?(([\w$]+)(?:\.\w+)*)\}?$/.exec(code.literal(written.first)) ?? []
  if (!root || !(name.startsWith('process.env.') || bindingOf(code, root, written.first))) return undefined
  if (written.first > call.first) mark(site, written)
  return advice(
    `${quote(name)} is in quotes, so it is plain text`,
    `To pass its value, remove the quotes on line ${code.at(written.first).line}.`,
  )
}
