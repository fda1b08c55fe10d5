// Assignments, classes and built-in functions that the language refuses.

import { bindingOf } from '../code/bindings.ts'
import { chainEndingAt, chainStartingAt, wholeChainAt } from '../code/expressions.ts'
import { callAt, callSite, findAtPosition, mark, onLine, throwSite } from '../code/site.ts'
import { advice, type ErrorContext, fixedRule, passedThrough, quote, rule } from '../rule.ts'
import { explainAbsence } from '../values/absence.ts'
import { badImport } from '../values/imported.ts'
import { isUndefined } from '../values/inputs.ts'
import { capturedValue } from '../values/lookup.ts'
import { badPackageImport } from '../values/package-exports.ts'

export const objects = [
  rule(/^Assignment to constant variable/, constantAssigned),
  rule(/^Class extends value (\S+)/, async (context, value) => {
    const site = await throwSite(context)
    const [keyword] = site ? onLine(site, (at) => site.code.is(at, 'extends')) : []
    const base = site && keyword !== undefined ? chainStartingAt(site.code, keyword + 1) : undefined
    if (!site || !base) return undefined
    mark(site, base)
    if (value === 'undefined')
      return explainAbsence(
        site,
        base,
        'undefined',
        'So it cannot be extended. Check its import, and look for an import cycle.',
      )
    const instance = /^#<(?!Object>)(\w+)>$/.exec(value)?.[1]
    return (
      (await badImport(site, base)) ??
      badPackageImport(site, base) ??
      (instance
        ? advice(
            `${quote(base.text)} is an instance of ${quote(instance)}`,
            'Only a class can be extended. Export and import the class itself, without `new`.',
          )
        : undefined)
    )
  }),
  rule(/^Class constructor (\w+) cannot be invoked without 'new'/, async (context, name) => {
    const [top] = context.node.frames
    const site = await throwSite(context)
    const opener = site && callAt(site)
    const caller = top?.package?.name
    if (caller)
      return advice(
        `${quote(caller)} called the class ${quote(name)} as a function`,
        passedThrough(context, 'express', 'router')
          ? 'Express takes only a function or a router. Pass the one that an instance has, with a method bound to that instance.'
          : 'If you passed the class, pass an instance or a function in its place. If the package extends it, that package is too old for it.',
      )
    if (site && opener && site.code.is(opener - 1, 'call', 'apply'))
      return advice(
        `${quote(name)} is extended in the old way`,
        'Use `class … extends`. If a compiler wrote this, raise its `target` to ES2015 or later.',
      )
    const callee = site && opener ? chainEndingAt(site.code, opener - 1) : undefined
    if (!site || !callee) return undefined
    mark(site, callee)
    if (site.code.is(callee.first - 1, 'extends'))
      return advice(
        `${quote(callee.text)} is called in an \`extends\` clause`,
        `Leave out the brackets: ${quote(`extends ${callee.text}`)}. Arguments go to \`super\`, in the constructor.`,
      )
    return site.code.is(callee.last + 2, 'session')
      ? advice(
          `${quote(callee.text)} is the store's class`,
          'Newer versions are not called with `session`. Use `new`, or `MongoStore.create({ … })` for connect-mongo.',
        )
      : advice(
          `${quote(callee.text)} is a class`,
          callee.text.includes('(')
            ? `Put it in a variable, and then write ${quote(`new ${name}(…)`)}.`
            : `Write ${quote(`new ${callee.text}(…)`)}.`,
        )
  }),
  rule(/^Reduce of empty array with no initial value/, async (context) => {
    const site = await callSite(context)
    const list = site && chainEndingAt(site.code, (callAt(site) ?? 0) - 1)?.owner
    if (site && list) mark(site, list)
    return advice(
      `${list ? quote(list.text) : 'The array'} is empty`,
      'Give `reduce` a starting value as its second argument, such as `0`.',
    )
  }),
  rule(/^Cannot assign to read only property '[^']*' of (string|object '\[object Module\]')/, (_, kind) =>
    kind === 'string'
      ? advice('A string cannot be changed in place', 'Build a new one, with `slice` or `replace`.')
      : advice(
          "A module's exports are read-only",
          'Export a function that makes the change, or an object whose properties can be set.',
        ),
  ),
  fixedRule(
    /^Cannot assign to read only property '[^']*' of object '(?:#<Object>|\[object Array\])'|^Cannot add property .{1,100}, object is not extensible/,
    'The object is frozen, or that part of it is locked',
    'Change a copy, made with `{ ...value }` or `[...list]`. For sorting, use `toSorted`.',
  ),
  rule(/^Cannot create property '[^']*' on (string|number|boolean) '(.?)/, async (context, type, start) => {
    const site = await throwSite(context)
    const equals = site && findAtPosition(site, (at) => site.code.is(at, '='))
    const target = site && equals ? chainEndingAt(site.code, equals - 1)?.owner : undefined
    if (!site || !target) return undefined
    mark(site, target)
    if (target.owner && capturedValue(site, target.owner)?.type === 'string')
      return advice(
        `${quote(target.owner.text)} is a string, so ${quote(target.text)} is one character`,
        'If it should be a list, check what it holds: JSON that is not parsed yet, or the text of an error page.',
      )
    return advice(
      `${quote(target.text)} is a ${type}, not an object`,
      /[{[]/.test(start)
        ? 'It is still JSON text. Parse it first with `JSON.parse`.'
        : 'Check what was put in it.',
    )
  }),
  rule(/^Cannot set property (\w+) of \S+.{0,20} which has only a getter/, (context, name) =>
    context.node.frames[0]?.origin === 'app' && name !== 'query'
      ? advice(
          `${quote(name)} is computed by a getter`,
          'If the class is yours, add a setter, or keep the value under another name. Otherwise change what it is computed from.',
        )
      : undefined,
  ),
  rule(
    /^Right-hand side of 'instanceof' is not an object|^Cannot use 'in' operator to search for '.*' in (undefined|null)$/,
    async (context, state = 'undefined') => {
      const site = await throwSite(context)
      const operator = site && findAtPosition(site, (at) => site.code.is(at, 'instanceof', 'in'))
      const operand = site && operator ? chainStartingAt(site.code, operator + 1) : undefined
      if (!site || !operand || !(context.message.startsWith('Cannot') || (await isUndefined(site, operand))))
        return undefined
      mark(site, operand)
      return explainAbsence(site, operand, state, 'Check where it should get its value.')
    },
  ),
  fixedRule(
    /^Cannot use 'in' operator to search for '[^']*' in [{[]/,
    'The value is still JSON text',
    'Parse it first with `JSON.parse`.',
  ),
  fixedRule(
    /^Cannot convert object to primitive value/,
    'An object with no prototype was used as text',
    'Parsed query strings and modules are such objects. Use `JSON.stringify`, or give it to `console.log` as an argument of its own.',
  ),
  fixedRule(
    /^Illegal invocation|called on incompatible receiver|^Cannot read private member #\w+ from an object|^Value of "this" must be of type/,
    'A method was called without its own object',
    'If it was passed as a callback or destructured, call it on the object, or use `bind`. If the object is a proxy or a copy, use the original.',
  ),
  fixedRule(
    { name: /^DataCloneError$/, message: /could not be cloned/ },
    'The value holds something other than data, such as a function, a promise or a proxy',
    'Only plain data can be cloned or sent to a worker. Pick the fields that are needed.',
  ),
  rule({ name: /^RangeError$/, message: /^Invalid (?:array length|count value)/ }, async (context) => {
    const site = await callSite(context)
    const opener = site && callAt(site)
    if (!site || !opener || !site.code.is(opener - 1, 'Array', 'repeat')) return undefined
    const size = wholeChainAt(site.code, opener + 1)
    return advice(
      `${size ? quote(size.text) : 'The size'} is not a whole number from 0 to about 4 billion`,
      'Round a fraction with `Math.ceil`, keep it from going negative with `Math.max(0, …)`, and check whether it is `NaN` or too large.',
    )
  }),
  fixedRule(
    { name: /^RangeError$/, message: /^Invalid string length/ },
    'The string would be over the limit of about 512 MB',
    'Write the data in pieces, to a stream. If it should be small, look for a loop that never ends.',
  ),
  fixedRule(
    /^Iterator value .{0,200} is not an entry object/,
    'A Map or `Object.fromEntries` needs a list of pairs',
    'Give it `[[key, value], …]`. For a list of single values, use a `Set`.',
  ),
  fixedRule(
    /^Promise resolver \S+ is not a function/,
    '`new Promise` needs a function',
    'Write `new Promise((resolve, reject) => { … })`, or `Promise.resolve(value)` for a value that you have.',
  ),
]

async function constantAssigned(context: ErrorContext) {
  const site = await throwSite(context)
  if (!site) return undefined
  const { code } = site
  const isTarget = (at: number) =>
    code.isVariable(at) &&
    !code.is(at - 1, 'const', 'let') &&
    (/^(?:[-+*/|&?]{0,2}=|\+\+|--)$/.test(code.at(at + 1).text) || code.is(at - 1, '++', '--'))
  const [binding, ...others] = onLine(site, isTarget)
    .flatMap((at) => bindingOf(code, code.at(at).text, at) ?? [])
    .filter(({ kind }) => kind === 'const' || kind === 'import')
  if (!binding || others.some(({ name }) => name !== binding.name)) return undefined
  const { line } = code.at(binding.index)
  return binding.kind === 'import'
    ? advice(
        `${quote(binding.name)} is an import, which cannot be assigned`,
        'Only its own module can change it. Export a function from there that does.',
      )
    : advice(
        `${quote(binding.name)} is declared with \`const\` on line ${line}`,
        'Declare it with `let` to assign it again. To compare, write `===`.',
      )
}
