// Where a name that is not declared was meant to come from.

import { envNames } from '../platform/host.ts'
import { dataField } from '../report/reflect.ts'
import { bindingOf, visibleAt } from './code/bindings.ts'
import { chainEndingAt, rootOf } from './code/expressions.ts'
import { callbackUse, functionAround, functionsIn } from './code/functions.ts'
import type { Site } from './code/site.ts'
import { quote, quoteAll } from './rule.ts'
import { only } from './values/given.ts'
import { namesIn } from './values/lookup.ts'

/** Names that something other than the file itself usually provides. */
const PROVIDED: [name: RegExp, fix: string][] = [
  [
    /^(?:describe|it|test|expect|before(?:Each|All)?|after(?:Each|All)?|jest|vi)$/,
    'A test runner provides it. Run the file with that runner, or import it from `node:test`, `vitest` or `@jest/globals`.',
  ],
  [
    /^fetch$/,
    'Node has it from version 18, unless `--no-experimental-fetch` is set or the code runs in a sandbox such as jsdom. Otherwise import it from `undici`.',
  ],
  [
    /^regeneratorRuntime$/,
    'Babel compiled async functions for old browsers. Set its `targets` to your version of Node.',
  ],
  [/^print(?:ln|f)?$/, 'JavaScript prints with `console.log`.'],
  [/^(?:None|nil|NULL)$/, 'JavaScript calls it `null`.'],
  [/^sleep$/, 'JavaScript has none built in. Await `setTimeout` from `node:timers/promises`.'],
  [
    /^React$/,
    "JSX was compiled to `React.createElement`. Import `React`, or set the compiler's `jsx` option to `react-jsx`.",
  ],
  [
    /^_{1,3}dirname_{0,2}$/,
    'It is `__dirname`, with two underscores in front. An ES module has `import.meta.dirname`.',
  ],
]
/** Well-known exports of Node's modules. */
const NODE_EXPORTS: [name: RegExp, module: string][] = [
  [/^(?:promisify|inspect)$/, 'util'],
  [/^(?:readFileSync|writeFileSync|existsSync|createReadStream|createWriteStream)$/, 'fs'],
  [/^(?:fileURLToPath|pathToFileURL)$/, 'url'],
  [/^(?:exec|execSync|execFile|spawn|spawnSync)$/, 'child_process'],
  [/^(?:randomUUID|randomBytes|createHash|createHmac)$/, 'crypto'],
  [/^EventEmitter$/, 'events'],
  [/^(?:Readable|Writable|PassThrough)$/, 'stream'],
]

/** A sentence for a name that the file does mention, in a way that makes no variable of it. */
export function writtenOtherwise({ code, index }: Site, name: string): string | undefined {
  for (let block = code.at(index).parent; block >= 0; block = code.at(block).parent)
    if (code.is(block, '{') && code.is(block - 1, 'catch') && /^(?:e|err|error)$/.test(name))
      return `The \`catch\` on line ${code.at(block).line} does not name its error. Write ${quote(`catch (${name})`)}.`
  const { column } = code.at(index)
  const before = code.at(index - 2)
  if (
    code.is(index - 1, '-') &&
    code.isProperty(index - 2) &&
    before.column + before.text.length + 1 === column
  )
    return `The hyphen is read as a minus. If it is part of a key, write ${quote(`['${before.text}-${name}']`)}.`
  for (const at of code.where((each) => code.is(each, name) && each !== index)) {
    const { line, parent } = code.at(at)
    if (code.is(at - 1, 'interface', 'type') && !code.is(at - 2, 'import', '{', ','))
      return `Line ${line} declares only a type, and types do not exist when the code runs. Use a class, or check the value's properties.`
    if (code.is(at - 2, 'declare'))
      return `The \`declare\` on line ${line} only tells TypeScript that it exists. Something else must define it.`
    if (code.is(at - 1, 'type') || (code.is(parent - 1, 'type') && code.is(parent - 2, 'import')))
      return `Line ${line} imports it as a type, which is removed when the code runs. Remove \`type\` there.`
    const isRenamed =
      code.is(at + 1, 'as') || (code.is(at + 1, ':') && code.is(parent - 1, 'const', 'let', 'var'))
    if (isRenamed && bindingOf(code, code.at(at + 2).text, index)?.index === at + 2)
      return `Line ${line} takes it under the name ${quote(code.at(at + 2).text)}.`
  }
  return undefined
}

/** A sentence for `list.map(double(item))`, where `item` is the name of the parameter of `double`. */
export function calledCallback({ code, index }: Site, name: string): string | undefined {
  const { parent } = code.at(index)
  const fn = code.is(parent, '(') && functionsIn(code).find((each) => each.name === code.at(parent - 1).text)
  const position = code.items(parent).indexOf(index)
  if (!fn || !code.is(fn.parameters[position] ?? -1, name)) return undefined
  const taker = callbackUse(code, { first: parent - 1 })?.callee.name ?? ''
  return /^(?:map|filter|forEach|find|some|every|reduce|sort|then|catch|on|once|use)$/.test(taker)
    ? `It is a parameter of ${quote(fn.name ?? '')}, which is called here. Pass the function itself, without brackets, and ${quote(taker)} calls it.`
    : undefined
}

/** The built-in class that a name in lower case stands for, judged by the way in which it is used. */
export function builtInClass({ code, index }: Site, name: string): string | undefined {
  const proper = Object.getOwnPropertyNames(globalThis).find((each) => each.toLowerCase() === name)
  if (!proper || proper === name) return undefined
  const isType =
    (/^(?:string|number|boolean)$/.test(name) || code.is(index - 2, 'type')) &&
    code.is(index + 1, ',', '}', ']') &&
    (code.is(index - 1, '[') ? code.is(index - 2, ':') : code.is(index - 1, ':') && !code.is(index - 2, name))
  const member = code.is(index + 1, '.') && code.at(index + 2).text
  const isStatic = member && typeof dataField(dataField(globalThis, proper), member) === 'function'
  const isClass = code.is(index - 1, 'new', 'instanceof', 'extends')
  return isClass || (isStatic && !(member in Function.prototype)) || isType ? proper : undefined
}

/** A sentence on the only variable in scope that has the method which is called on the undeclared name. */
export function variableWithMethod({ code, index, frame }: Site): string | undefined {
  const method = code.at(index + 2).text
  // Nearly everything has these, so they point at no variable.
  const isCommon = method in Array.prototype || method in String.prototype || method in Map.prototype
  if (!code.is(index + 1, '.') || !code.is(index + 3, '(') || isCommon) return undefined
  const able = only((frame.variables ?? []).filter(({ value }) => namesIn(value)?.includes(method)))
  return able && `${quote(able.name)} has ${quote(method)}. Use that if you mean it, or declare this one.`
}

/** The way in which the file reads the name as a property of a variable that is in scope, such as `db.knex`. */
export function propertyInFile({ code, index }: Site, name: string): string | undefined {
  const paths = code
    .where((at) => code.is(at, name) && code.isProperty(at))
    .flatMap((at) => chainEndingAt(code, at) ?? [])
    .filter((member) => !member.text.includes('(') && bindingOf(code, rootOf(member).name, index))
  const [path, ...others] = new Set(paths.map(({ text }) => text))
  return others.length === 0 ? path : undefined
}

/** A sentence on the variables in scope whose names end with this one, or that this one ends with. */
export function longerOrShorter({ code, index }: Site, name: string): string | undefined {
  const endsWith = (whole: string, part: string) =>
    part.length > 2 &&
    whole
      .replace(/(?<=[a-z\d])[A-Z]/g, '_$&')
      .toLowerCase()
      .endsWith(`_${part.toLowerCase()}`)
  const own = functionAround(code, index)
  const names = visibleAt(code, index)
    // A declaration is never the source of its own value.
    .filter(
      ({ value }) =>
        value === undefined || index < value || code.endOf(value) < index || (own?.first ?? -1) >= value,
    )
    .filter(({ kind }) => (kind === 'function') === code.is(index + 1, '('))
    .map((binding) => binding.name)
    .filter((other) => endsWith(other, name) || endsWith(name, other))
  const distinct = [...new Set(names)]
  return distinct.length > 0 && distinct.length < 3
    ? `The nearest in scope ${distinct.length > 1 ? 'are' : 'is'} ${quoteAll(distinct)}. Use that name if you mean it, or declare this one.`
    : undefined
}

/** Where a name like this usually comes from, when the project shows no source for it. */
export async function usualSource(
  { code, index, context, file }: Site,
  name: string,
): Promise<string | undefined> {
  const lines = (await context.sources.text(file))?.split('\n') ?? []
  const commented = lines.findIndex(
    (line) => /^\s*\/\/\s*(?:const|let|var|function|import)\s+([\w$]+)/.exec(line)?.[1] === name,
  )
  if (commented >= 0) return `Its declaration on line ${commented + 1} is commented out.`
  if (/^[A-Z][A-Z\d_]+$/.test(name) && envNames().includes(name))
    return `It is an environment variable: ${quote(`process.env.${name}`)}.`
  const module = NODE_EXPORTS.find(([names]) => names.test(name))?.[1]
  if (module) return `${quote(`node:${module}`)} exports it. Import it from there.`
  const isCalled = code.is(index + 1, '(', '.')
  if (/^(?:\$|jQuery)$/.test(name) && isCalled)
    return "A page gets it from jQuery's script, and this code runs on the server. To read HTML here, use `cheerio`."
  if (name === 'self' && isCalled)
    return 'If it is meant as a copy of `this`, declare it: `const self = this`. As a global it exists only in browsers; use `globalThis`.'
  if (
    /^(?:req|res)$/.test(name) &&
    (/^(?:body|params|query|headers|session|user|send\w*|json|render|redirect|status|end|cookies?)$/.test(
      code.at(index + 2).text,
    ) ||
      functionsIn(code).some(
        ({ parameters: [one = -1, two = -1] }) => code.is(one, 'req') && code.is(two, 'res'),
      )) &&
    (name === 'req' || code.is(index + 3, '('))
  )
    return "It exists only inside a route's handler. Pass it to this function as an argument."
  if (
    name === 'app' &&
    bindingOf(code, 'router', index) &&
    code.is(index + 2, 'get', 'post', 'put', 'patch', 'delete', 'use')
  )
    return 'This file has `router`. Add the route to that.'
  if (/^(?:resolve|reject)$/.test(name) && code.is(index + 1, '(') && functionAround(code, index))
    return "A promise's `resolve` and `reject` exist only inside `new Promise((resolve, reject) => …)`. In a `then` callback or an `async` function, use `return` and `throw`."
  if (/^(?:utf8|hex|base64)$/.test(name) || (code.is(index - 2, 'require') && code.is(index + 1, ')')))
    return 'If it is meant as text, put it in quotes.'
  if (/^(?:it|test|before|after|print)$/.test(name) && !code.is(index + 1, '(')) return undefined
  return PROVIDED.find(([names]) => names.test(name))?.[1]
}
