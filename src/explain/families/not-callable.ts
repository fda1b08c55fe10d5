// Calling something that is not a function.

import type { Dump, Solution } from '../../report/types.ts'
import { isBranch } from '../../report/walk.ts'
import { bindingOf, declarationOf, definitionOf } from '../code/bindings.ts'
import { callAfter, chainEndingAt, chainStartingAt, type Expression } from '../code/expressions.ts'
import { functionAround } from '../code/functions.ts'
import { builtinModule, importOf, isRelative } from '../code/modules.ts'
import { argumentsAt, callSite, findAtPosition, mark, onLine, type Site, throwSite } from '../code/site.ts'
import { nearest } from '../nearest.ts'
import { loadedExports, withVersion } from '../packages.ts'
import { advice, type ErrorContext, quote, quoteAll, rule } from '../rule.ts'
import { explainAbsence } from '../values/absence.ts'
import { calledResult, wrongExport } from '../values/called-result.ts'
import { only } from '../values/given.ts'
import { badImport } from '../values/imported.ts'
import { isUndefined } from '../values/inputs.ts'
import { capturedValue, isNullish, isPromise, namesIn, typeName } from '../values/lookup.ts'
import { missingMethod, whyNoMethod } from '../values/methods.ts'
import { originOf } from '../values/origin.ts'
import { actualType, relatedMethod } from '../values/other-methods.ts'
import { badPackageImport } from '../values/package-exports.ts'
import { missingAwait } from '../values/promises.ts'
import { builtInValue } from '../values/shapes.ts'
import { unseenValue } from '../values/unseen-values.ts'

const MAX_METHODS = 20

export const notCallable = [
  rule({ name: /^TypeError$/, message: / is not a function/ }, joinedLines),
  rule(
    { name: /^TypeError$/, message: /(\w+_\d+)\.default\)? is not a (?:function|constructor)/ },
    missingInterop,
  ),
  // `list.map(callback)` reports the callback's value, and not its name.
  rule(
    {
      name: /^TypeError$/,
      message: /^(undefined|null|true|false|#<\w+>|\[object \w+\]|(?:\w+ )?[\d"].{0,200}) is not a function$/,
    },
    async (context, value) => {
      const site = context.node.frames[0]?.function?.startsWith('Array.')
        ? await callSite(context)
        : undefined
      if (!site) return calledLiteral(context)
      const [argument] = argumentsAt(site)
      if (argument) mark(site, argument)
      const method = quote(site.code.at(site.index).text)
      return argument && value === 'undefined' && argument.kind !== 'call'
        ? explainAbsence(site, argument, 'undefined', `${method} needs a function.`)
        : advice(
            `${method} was given a value, and needs a function`,
            'Pass one that is run for each item, such as `(item) => item.id === id`, and do not call it yourself.',
          )
    },
  ),
  rule({ name: /^TypeError$/, message: / is not a (?:function|constructor)/ }, diagnose),
]

async function diagnose(context: ErrorContext) {
  const site = await throwSite(context)
  const callee = site && failedCallee(site)
  if (!site || !callee) return undefined
  mark(site, callee)
  if (callee.index && (await isUndefined(site, callee.index)))
    return explainAbsence(site, callee.index, 'undefined', 'It is the key that the function is looked up by.')
  const { owner, name } = callee
  const captured = capturedValue(site, callee)
  if (captured?.type === 'function') return notConstructor(site, callee)
  if (callee.kind === 'call') return calledResult(site, callee)
  if (context.message.endsWith(' is not a constructor') && typeof builtInValue(site, callee) === 'function')
    return advice(
      `${quote(callee.text)} is not used with \`new\``,
      'It is a plain function. Leave `new` out.',
    )
  if (isPromise(captured) && declarationOf(site.code, callee)?.kind === 'parameter')
    return advice(
      `${quote(callee.text)} is a promise, where a function is needed`,
      `${(await originOf(site, callee))?.text ?? ''} A call runs at once, and passes its result. Wrap it: \`() => work()\`.`.trim(),
    )
  const found =
    (await badImport(site, callee)) ??
    (await missingAwait(site, callee)) ??
    (owner && name ? await whyNoMethod(site, callee, owner, name) : badPackageImport(site, callee))
  if (found) return found
  const isLoaded = definitionOf(site.code, callee)?.owner?.text === 'require' && !importOf(site.code, callee)
  if (isLoaded) return wrongExport(site)
  if (captured && !isNullish(captured)) return wrongType(site, callee, captured)

  const holder = capturedValue(site, owner)
  if (owner && holder && name && namesIn(holder)?.includes(name) === false) {
    const related = relatedMethod(site, owner, name)
    const isPrimitive = /^(?:string|number|boolean)$/.test(holder.type)
    const version = isPrimitive ? undefined : notInVersion(site, owner, name)
    return related && version
      ? { ...version, description: `${related.description} ${version.description}` }
      : (related ?? version ?? (await actualType(site, owner, name)) ?? unseenValue(site, owner, name))
  }
  if (captured)
    return explainAbsence(site, callee, captured.type, owner ? undefined : 'So it cannot be called.')
  const source = definitionOf(site.code, callee)
  const imported = importOf(site.code, callee)
  const near =
    imported && nearest(imported.path[0] ?? '', Object.keys(builtinModule(imported.specifier) ?? {}))
  if (imported && near)
    return advice(`${quote(callee.text)} is undefined`, `${quote(imported.specifier)} has ${quote(near)}.`)
  if (owner && name) return unseenValue(site, owner, name)
  return source?.owner && source.name ? missingMethod(site, source.owner, source.name) : undefined
}

/** A line starts with a bracket, and so continues the object or the function that the line before assigns. */
async function joinedLines(context: ErrorContext): Promise<Solution | undefined> {
  const site = await throwSite(context)
  if (!site) return undefined
  const { code } = site
  const isJoined = (at: number) => {
    if (!code.is(at, '(', '[') || !code.is(at - 1, '}') || code.at(at - 1).line === code.at(at).line)
      return false
    const fn = functionAround(code, at - 1)
    const first = fn?.last === at - 1 ? fn.first : (code.at(at - 1).pair ?? 0)
    return code.is(first - 1, '=') && !(fn?.last === at - 1 && fn.kind === 'arrow')
  }
  // For a call of a function that is written in brackets, V8 may point at the brackets that follow it.
  const [bracket] = [...onLine(site, () => true), code.at(site.index - 1).pair ?? -1].filter(isJoined)
  return bracket === undefined
    ? undefined
    : advice(
        `The ${quote(code.at(bracket).text)} on line ${code.at(bracket).line} continues the statement before it`,
        `Put a semicolon after the \`}\` on line ${code.at(bracket - 1).line}.`,
      )
}

/** TypeScript compiled a default import of a CommonJS package to a plain `require`. */
async function missingInterop(context: ErrorContext, variable: string): Promise<Solution | undefined> {
  const site = await throwSite(context)
  const value = site && bindingOf(site.code, variable, site.index)?.value
  if (!site || value === undefined || !site.code.is(value, 'require')) return undefined
  const specifier = site.code.literal(value + 2)
  return !isRelative(specifier) && typeof loadedExports(site.file, specifier) === 'function'
    ? advice(
        `${quote(specifier)} is the function itself, and has no \`default\``,
        'Set `esModuleInterop` to true in `tsconfig.json`, and compile again.',
      )
    : undefined
}

/** A string or a number is followed straight away by a bracket or a template. */
async function calledLiteral(context: ErrorContext): Promise<Solution | undefined> {
  const site = await throwSite(context)
  const isCalled = (at: number) =>
    !!site &&
    /^(?:string|number|template)$/.test(site.code.at(at).kind) &&
    site.code.endsValue(at) &&
    /^[(`]/.test(site.code.at(at + 1).text)
  const [literal] = site?.code.where(isCalled, site.index - 1, site.index + 1) ?? []
  if (!site || literal === undefined) return undefined
  const { line, text } = site.code.at(literal + 1)
  return advice(
    `The ${text === '(' ? 'bracket' : 'template'} on line ${line} calls the value before it`,
    line > site.code.at(literal).line && text === '('
      ? 'End the line before it with a semicolon.'
      : 'An operator or a comma is missing between them.',
  )
}

/** A function that `new` refused. */
function notConstructor({ context }: Site, callee: Expression): Solution | undefined {
  return context.message.endsWith(' is not a constructor')
    ? advice(
        `${quote(callee.text)} is a function that \`new\` cannot be used with`,
        'Arrow functions, async functions and methods are not constructors. Call it without `new`, or make it a class.',
      )
    : undefined
}

/** An object that a package made has neither this method nor a similar one. */
function notInVersion({ code, context, file }: Site, owner: Expression, name: string): Solution | undefined {
  const source = definitionOf(code, owner)
  const made = source?.kind === 'await' ? source.owner : source
  const maker = made && /^(?:new|call)$/.test(made.kind) ? made.owner : undefined
  const specifier = maker && importOf(code, maker)?.specifier
  if (!maker || !specifier || isRelative(specifier) || builtinModule(specifier)) return undefined
  return advice(
    `${quote(owner.text)} has no method ${quote(name)}`,
    `It comes from ${quote(maker.text)}, of ${withVersion(context, specifier, file)}. Check the name in the documentation for that version.`,
  )
}

function failedCallee(site: Site): Expression | undefined {
  const { code, context, index } = site
  const subject = context.message.slice(0, context.message.indexOf(' is not a '))
  if (context.message.includes(' is not a constructor')) {
    const keyword = findAtPosition(site, (at) => code.is(at, 'new'))
    return keyword === undefined ? undefined : chainStartingAt(code, keyword)?.owner
  }
  if (subject.endsWith('(...)')) {
    const closer = findAtPosition(
      site,
      (at) => code.is(at, '(') && code.is(at - 1, ')') && code.endsValue(at - 1),
    )
    const [only, ...others] =
      closer === undefined
        ? code.where((at) => code.is(at, '(') && code.is(at - 1, ')'), index, index + 6)
        : [closer]
    return only === undefined || others.length > 0 ? undefined : chainEndingAt(code, only - 1)
  }
  if (subject.endsWith(']')) {
    const computed = [index - 1, index, index + 1].find((at) => code.is(at, ']') && code.is(at + 1, '('))
    return computed === undefined ? undefined : chainEndingAt(code, computed)
  }
  // A compiler may have turned `load()` into `(0, module.load)()`.
  const name = subject.replace(/\)$/, '').split(/[ .]/).at(-1) ?? ''
  const isCalled = (at: number) =>
    (code.is(at, name) || (name === 'default' && at === index)) && callAfter(code, at) !== undefined
  const last = findAtPosition(site, isCalled)
  // V8 writes `a['b']` as `a.b`.
  const isKey = (at: number) => code.is(at, ']') && code.literal(at - 1) === name && code.is(at + 1, '(')
  const end = last ?? only(onLine(site, isKey))
  return end === undefined ? undefined : chainEndingAt(code, end)
}

async function wrongType(site: Site, callee: Expression, captured: Dump): Promise<Solution | undefined> {
  const { code } = site
  const type = typeName(captured)
  if (!type) return undefined
  const isParameter = declarationOf(code, callee)?.kind === 'parameter'
  const inner = ['default', isParameter ? undefined : callee.name].find(
    (name) => isBranch(captured) && captured.type === 'object' && name && namesIn(captured)?.includes(name),
  )
  const opener = callAfter(code, callee.last)
  const isOnNextLine = opener !== undefined && code.at(opener).line > code.at(callee.last).line
  const fix = inner
    ? `It has ${quote(inner)}: ${quote(`${callee.text}.${inner}`)} may be what you meant to call.`
    : isOnNextLine
      ? 'The bracket on the next line calls it. End this line with a semicolon.'
      : await whatItHolds(site, callee, captured)
  return advice(`${quote(callee.text)} is ${type}, not a function`, fix)
}

/** A sentence on where a value that was called came from, or on the methods that it has. */
async function whatItHolds(site: Site, callee: Expression, captured: Dump): Promise<string> {
  const origin = await originOf(site, callee)
  if (origin?.isCause) return origin.text
  const [assigned] = callee.owner
    ? site.code.where((at) => site.code.is(at + 1, '=') && chainEndingAt(site.code, at)?.text === callee.text)
    : []
  if (assigned !== undefined && callee.owner?.text !== 'this')
    return `Line ${site.code.at(assigned).line} assigns to it. If that was meant as a call, remove the \`=\`.`
  if (declarationOf(site.code, callee)?.kind === 'parameter')
    return `${origin?.text ?? 'It is a parameter.'} Check the number and order of the arguments.`
  if (site.context.message.endsWith('constructor') && isBranch(captured) && captured.className)
    return 'It has been made with `new` already. Use it as it is, or export the class in place of an instance.'
  if (captured.type === 'array') return 'To take an item, use square brackets.'
  if (!isBranch(captured) || captured.type !== 'object')
    return `${origin?.text ?? ''} Use it without calling it, or check what was put in it.`.trim()
  const isMethod = (name: string) =>
    captured.entries.every((entry) => entry.name !== name || entry.value.type === 'function')
  const methods = (namesIn(captured) ?? []).filter(
    (name) => !(name in Object.prototype) && /^[a-z]/i.test(name) && isMethod(name),
  )
  const classes = methods.filter((name) => /^[A-Z]/.test(name))
  if (site.context.message.endsWith('constructor') && classes.length > 0)
    return `It has ${quoteAll(classes)}. Take the class that you need in braces.`
  if (methods.length > MAX_METHODS)
    return 'If you mean the object itself, leave out the brackets. Otherwise call one of its methods.'
  return methods.length > 0
    ? `Call one of its methods: ${quoteAll(methods)}.`
    : 'If you mean the object itself, leave out the brackets. Otherwise check what was put in it.'
}
