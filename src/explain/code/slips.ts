// Common slips of the pen, recognised by the tokens around the one at which the parser gave up.

import type { Solution } from '../../report/types.ts'
import { nearest } from '../nearest.ts'
import { advice, quote } from '../rule.ts'
import { classAround } from './classes.ts'
import type { Code } from './tokens.ts'

type Slip = (code: Code, index: number) => Solution | false | undefined

const RESERVED =
  /^(?:class|default|delete|new|case|enum|function|import|export|in|switch|package|interface|private|public|protected|static|implements|let|yield|super)$/

const STATEMENT_WORDS = [
  'const',
  'let',
  'var',
  'function',
  'async',
  'await',
  'return',
  'import',
  'export',
  'class',
  'new',
]

const isSameLine = (code: Code, one: number, other: number) => code.at(one).line === code.at(other).line
const touches = (code: Code, index: number) =>
  isSameLine(code, index - 1, index) &&
  code.at(index - 1).column + code.at(index - 1).text.length === code.at(index).column
const startsValue = (code: Code, index: number) =>
  code.isVariable(index) || /^(?:string|number|template)$/.test(code.at(index).kind)

function isObjectLiteral(code: Code, opener: number): boolean {
  const before = code.is(opener - 1, ':') ? isObjectLiteral(code, code.at(opener).parent) : undefined
  return (
    code.is(opener, '{') &&
    (before ??
      code.is(opener - 1, '=', '(', ',', '[', '?', '||', '??', 'return', 'default', 'const', 'let', 'var'))
  )
}

/** The slips that are certain whatever the brackets do. */
export const CERTAIN_SLIPS: Slip[] = [
  (code, at) => {
    const [quoted] = code.where((each) => code.at(each).kind === 'string', at - 1, at).reverse()
    const isBroken = quoted === at - 1 && touches(code, at) && code.at(at).kind === 'name'
    return (
      isBroken &&
      advice(
        'A quote inside the string ends it early',
        'Escape it with a backslash, or put the other kind of quotes around the string. To add a value to it, use `+`.',
      )
    )
  },
  (code, at) =>
    code.is(at, '@') &&
    code.at(at + 1).kind === 'name' &&
    advice(
      'Node does not read decorators',
      'Compile the file first, with TypeScript or Babel, and run the output.',
    ),
]

/** The slips that a missing or an extra bracket could imitate. */
export const LIKELY_SLIPS: Slip[] = [
  (code, at) => {
    const { text, kind } = code.at(at - 1)
    const isPair = kind === 'name' && !code.isProperty(at - 1) && code.at(at).kind === 'name'
    const meant = isPair && isSameLine(code, at - 1, at) && nearest(text, STATEMENT_WORDS)
    return meant ? advice(`${quote(text)} is not a keyword`, `Write ${quote(meant)}.`) : undefined
  },
  (code, at) =>
    code.is(at, ',') &&
    (code.at(at).parent === classAround(code, at)?.body
      ? advice('The members of a class have a comma between them', 'Remove it.')
      : code.is(at - 1, ',') && advice('There are two commas in a row', 'Remove one.')),
  (code, at) => {
    const { parent } = code.at(at)
    if (code.is(at, ':') && code.is(parent, '{') && code.is(parent - 1, '=>') && code.is(parent + 2, ':'))
      return advice(
        'Braces after `=>` start a block, and not an object',
        'To return an object, put round brackets around it: `() => ({ … })`.',
      )
    return (
      code.is(at, '.') &&
      isObjectLiteral(code, parent) &&
      code.is(at - 2, '{', ',') &&
      advice(
        'A key cannot have a dot in it',
        'Give the value a key, as in `{ name: user.name }`, or put a dotted key in quotes.',
      )
    )
  },
  (code, at) => {
    // With `async`, the parser stops at the name. Without it, at the brace after the parameters.
    const name = code.is(at, '{') && code.is(at - 1, ')') ? (code.at(at - 1).pair ?? 0) - 1 : at
    const { parent, text } = code.at(name)
    const start = code.is(name - 1, 'async') ? name - 1 : name
    return (
      code.isVariable(name) &&
      !code.is(name, 'elseif', 'elif', 'async') &&
      code.is(name + 1, '(') &&
      code.is(code.after(name + 1), '{') &&
      !isSameLine(code, start - 1, start) &&
      (parent < 0 ||
        (code.is(parent, '{') && !isObjectLiteral(code, parent) && parent !== classAround(code, at)?.body)) &&
      advice(
        `${quote(text)} is written as a method, outside a class or an object`,
        'Put `function` before its name, or move it inside the braces of its class.',
      )
    )
  },
  (code, at) => {
    const dash = [at, at + 1].find(
      (each) => code.is(each, '-') && touches(code, each) && touches(code, each + 1),
    )
    if (dash === undefined || code.at(dash - 1).kind !== 'name') return undefined
    const name = quote(`${code.at(dash - 1).text}-${code.at(dash + 1).text}`)
    if (code.is(dash - 2, 'const', 'let', 'var', 'import', 'function'))
      return advice(`${name} is not a valid name`, 'A name cannot have a hyphen. Write it in camel case.')
    return (
      isObjectLiteral(code, code.at(dash).parent) &&
      advice(`The key ${name} has a hyphen`, 'Put it in quotes.')
    )
  },
  (code, at) => {
    const { text, parent } = code.at(at)
    const isDeclared =
      code.is(at - 1, 'const', 'let', 'var') ||
      (code.is(at - 1, '(', '{', ',') && code.is(at + 1, ',', ')', '}'))
    const fix =
      code.is(parent, '{') && !code.is(at - 1, 'const', 'let', 'var')
        ? `, as in ${quote(`{ ${text}: other }`)}`
        : ''
    return (
      RESERVED.test(text) &&
      isDeclared &&
      advice(`${quote(text)} is a reserved word`, `Give the variable another name${fix}.`)
    )
  },
  (code, at) =>
    code.is(at - 1, 'function', 'const', 'let', 'var') &&
    code.at(at).parent === classAround(code, at)?.body &&
    advice(
      `${quote(code.at(at - 1).text)} is not used in the body of a class`,
      'Leave the keyword out: a method is `name() { … }`, and a field is `name = value`.',
    ),
  (code, at) =>
    code.is(at, ';') &&
    isObjectLiteral(code, code.at(at).parent) &&
    advice('An object has `;` where `,` belongs', "An object's properties need commas between them."),
  (code, at) => {
    const name = code.at(at - 1)
    const isValue = startsValue(code, at) || code.is(at, 'await', 'new', 'function', '{', '[')
    if (
      !isValue ||
      !/^(?:name|string)$/.test(name.kind) ||
      !isSameLine(code, at - 1, at) ||
      code.is(at - 1, 'await', 'async', 'get', 'set')
    )
      return undefined
    return (
      isObjectLiteral(code, name.parent) &&
      code.is(at - 2, '{', ',') &&
      advice(
        `Nothing joins ${name.kind === 'name' ? `the key ${quote(name.text)}` : 'a key'} to what follows it`,
        'Put a `:` before its value, or a comma before the next key.',
      )
    )
  },
  (code, at) => {
    const name = [at, at - 1].find((each) => code.is(each - 1, 'const') && isSameLine(code, each, each + 1))
    const isValue =
      name !== undefined && (startsValue(code, name + 1) || code.is(name + 1, 'await', 'new', '{', '['))
    return (
      isValue &&
      advice(
        `No \`=\` follows ${quote(code.at(name).text)}`,
        'Put one before the value. A name cannot have a space in it.',
      )
    )
  },
  (code, at) => {
    const { parent } = code.at(at)
    const isList =
      isObjectLiteral(code, parent) ||
      code.is(parent, '[') ||
      (code.is(parent, '(') && code.endsValue(parent - 1))
    const startsItem =
      startsValue(code, at) || code.is(at, 'function', 'new') || (code.is(at, '{') && code.is(at - 1, '}'))
    if (
      !isList ||
      !startsItem ||
      !(code.endsValue(at - 1) || code.is(at - 1, '}')) ||
      code.is(at, 'as', 'is')
    )
      return undefined
    if (code.is(at - 1, 'await', 'async') || /^(?:string|int|private|public)$/.test(code.at(at - 1).text))
      return undefined
    if (isSameLine(code, at - 1, at))
      return advice(
        `Nothing joins the two values at column ${code.at(at).column}`,
        `A comma or an operator such as \`+\`${code.is(parent, '(') && code.at(at - 1).kind !== 'string' && code.at(at).kind !== 'string' ? ' or `=>`' : ''} is missing.`,
      )
    return advice(
      `A comma is missing at the end of line ${code.at(at - 1).line}`,
      code.is(parent, '{')
        ? "An object's properties need commas between them."
        : 'The items of a list need commas between them.',
    )
  },
  (code, at) => {
    const header = code.is(at - 1, ')') ? (code.at(at - 1).pair ?? 0) : undefined
    const opener = [header, code.is(at, ')') && code.is(at + 1, '{') ? code.at(at).pair : undefined].find(
      (each) => each !== undefined,
    )
    if (opener === undefined || !code.is(code.after(opener), '{')) return undefined
    if (code.is(opener - 1, 'elseif', 'elif'))
      return advice(`JavaScript has no ${quote(code.at(opener - 1).text)}`, 'Write `else if`.')
    return (
      (code.is(opener - 1, ',', '(', '=', ':') ||
        (code.is(opener - 1, 'async') && code.is(opener - 2, ',', '(', '=', ':'))) &&
      advice('A function lacks its `=>`', 'Put it between the parameters and the `{`.')
    )
  },
  (code, at) => {
    const opener = code.at(at).parent
    const items = isObjectLiteral(code, opener) ? code.items(opener) : []
    return (
      items.length > 0 &&
      items.every((item) => /^(?:string|number)$/.test(code.at(item).kind) && code.is(item + 1, ',', '}')) &&
      advice('A list is written in curly braces', 'An array goes in square brackets: `[1, 2, 3]`.')
    )
  },
  (code, at) => {
    const opener = code.is(at - 1, ')') ? (code.at(at - 1).pair ?? 0) : 0
    return (
      code.is(opener - 1, 'function') &&
      !code.is(at, '{', '=>', ':') &&
      advice('A function has no body', 'Put `{ … }` straight after its parameters.')
    )
  },
  (code, at) => {
    const { parent } = code.at(at)
    const isParameter = code.is(parent - 1, 'function') || code.is(parent - 2, 'function')
    return (
      code.is(at, '(', '.') &&
      code.is(parent, '(') &&
      isParameter &&
      code.is(at - 2, '(', ',') &&
      code.isVariable(at - 1) &&
      advice(
        'A parameter is only a name',
        'Give it a plain name here. Its value, or its function, goes in the call.',
      )
    )
  },
  (code, at) => {
    const { parent } = code.at(at)
    return (
      (parent < 0 || (code.is(parent, '{') && !isObjectLiteral(code, parent))) &&
      code.isVariable(at) &&
      code.is(at + 1, '.', '(') &&
      code.is(at - 1, ')') &&
      code.endsValue(at - 1) &&
      isSameLine(code, at - 1, at) &&
      advice(
        `Nothing separates ${quote(code.at(at).text)} from the call before it`,
        touches(code, at)
          ? 'Put a `.` before a method, or a semicolon before a new statement.'
          : 'Put a semicolon or a line break before a new statement.',
      )
    )
  },
  (code, at) =>
    code.is(at, 'const', 'let', 'var') &&
    code.is(at - 1, ',') &&
    !isSameLine(code, at - 1, at) &&
    (code.at(at).parent < 0 ||
      (code.is(code.at(at).parent, '{') && !isObjectLiteral(code, code.at(at).parent))) &&
    advice(
      `Line ${code.at(at - 1).line} ends with a comma, so its statement goes on`,
      'End it with a semicolon.',
    ),
  (code, at) =>
    code.is(at, '.') &&
    code.is(at - 1, ';') &&
    advice(`The \`;\` on line ${code.at(at - 1).line} ends the chain of calls`, 'Remove it.'),
  (code, at) => {
    if (!code.is(at, 'else')) return undefined
    const block = code.is(at - 1, '}') ? (code.at(at - 1).pair ?? 0) : undefined
    const stray = block === undefined ? code.is(at - 2, '}') && at - 1 : block - 1
    return (
      stray !== false &&
      code.is(stray, ';') &&
      advice(`The \`;\` on line ${code.at(stray).line} ends the \`if\` before its \`else\``, 'Remove it.')
    )
  },
  (code, at) => {
    const keyword = [at, at - 1].find((each) => code.is(each, 'import', 'export') && !code.isProperty(each))
    return (
      keyword !== undefined &&
      code.is(code.at(keyword).parent, '{') &&
      advice(
        `${quote(code.at(keyword).text)} is inside a block`,
        `It belongs at the top level of the file.${code.is(keyword, 'import') ? ' To load a module here, use `await import(…)`.' : ''}`,
      )
    )
  },
]
