// EJS templates that do not compile. EJS gives no line, so the template's tags are checked here.
import { builtin } from '../../platform/host.ts'
import { shortPath } from '../../report/walk.ts'
import { readBytes } from '../../source/disk.ts'
import { CLOSERS } from '../code/brackets.ts'
import { functionAround } from '../code/functions.ts'
import { Code } from '../code/tokens.ts'
import { Disk } from '../disk.ts'
import { advice, type ErrorContext, quote, rule } from '../rule.ts'

interface Tag {
  line: number
  /** Whether it prints a value, as `<%=` and `<%-` do. */
  isOutput: boolean
  code: string
}

const MAX_TAGS = 500
const MAX_TEMPLATES = 300
const MAX_TEMPLATE_SIZE = 200_000
const UNCLOSED = /<%(?!%)(?:(?!%>)[\s\S])*?(?:<%|$)/

export const ejsSyntax = [
  rule({ name: /^SyntaxError$/, message: /while compiling ejs/ }, badCode),
  rule(/Could not find matching close tag for "<%/, unclosedTag),
]

const readTemplate = (file: string | undefined): string =>
  (file && readBytes(file, MAX_TEMPLATE_SIZE)?.toString()) || ''
const lineAt = (text: string, offset: number): number => text.slice(0, offset).split('\n').length

/** The error does not name the template either, so the project's are searched. */
function unclosedTag({ report }: ErrorContext) {
  const files =
    Disk.of(report.root)
      ?.files()
      .files.filter((file) => file.endsWith('.ejs')) ?? []
  const places = files.slice(0, MAX_TEMPLATES).flatMap((file) => {
    const text = readTemplate(file)
    const offset = text.search(UNCLOSED)
    return offset < 0 ? [] : quote(`${shortPath(file, report.root)}:${lineAt(text, offset)}`)
  })
  return advice(
    places.length === 1 ? `The EJS tag at ${places[0]} is not closed` : 'An EJS tag is not closed',
    `Each \`<%\` needs its \`%>\`, with no space inside it, and tags cannot nest: inside one, write a variable by itself.${places.length > 1 ? ` See ${places.slice(0, 3).join(', ')}.` : ''}`,
  )
}

function badCode({ node, message }: ErrorContext) {
  const text = readTemplate(
    node.frames.find((frame) => frame.template)?.file ?? / in (\S.*?) while compiling ejs/.exec(message)?.[1],
  )
  if (/<%[-=]?\s*include\s+[^(\s]/.test(text))
    return advice('`include` is a function since EJS 3', "Write `<%- include('path') %>`.")
  const foreign = text.search(/\{%(?:(?!<%|%\}).)*%>/)
  if (foreign >= 0)
    return advice(`A tag on line ${lineAt(text, foreign)} starts with \`{%\``, 'EJS tags start with `<%`.')
  const tags = tagsIn(text)
  const unquoted = tags.find(({ code }) => /\binclude\(\s*[./]/.test(code))
  if (unquoted)
    return advice(
      `The path of the include on line ${unquoted.line} has no quotes`,
      "Write `<%- include('path') %>`.",
    )
  const firstCase = tags.find(
    ({ code }, at) => /^\s*case\b/.test(code) && /\bswitch\b[^:]*\{\s*$/.test(tags[at - 1]?.code ?? ''),
  )
  if (firstCase)
    return advice(
      `The \`case\` on line ${firstCase.line} is apart from its \`switch\``,
      'Nothing can be printed between them. Put both in one tag.',
    )
  const broken = tags.find(({ isOutput, code }) => isOutput && !isExpression(code))
  if (broken && /\s[-_]\s+$/.test(broken.code))
    return advice(
      `The closing tag on line ${broken.line} has a space in it`,
      `Write ${quote(`${broken.code.trim().at(-1)}%>`)}.`,
    )
  if (broken)
    return advice(`The tag on line ${broken.line} is not a valid expression`, whyBroken(broken.code))
  const spaced = tags.find(({ isOutput, code }) => !isOutput && /^\s+=/.test(code))
  if (spaced) return advice(`The tag on line ${spaced.line} has a space before its \`=\``, 'Write `<%=`.')
  const detached = tags.find(({ code }) => /^\s*else\b/.test(code))
  if (detached)
    return advice(
      `The \`else\` on line ${detached.line} is apart from the \`}\` before it`,
      'They go in one tag: `<% } else { %>`.',
    )
  const script = scriptOf(tags)
  const unbalanced = unbalancedBracket(script)
  if (unbalanced) return unbalanced
  const line = failingLine(`(async function () {${script}\n})`)
  const waiting = tags.find((tag) => /\bawait\s/.test(tag.code) && (!line || tag.line === line))
  const code = new Code(script, false)
  const last = code.tokens.findLastIndex((token) => token.line <= (waiting?.line ?? 0))
  if (waiting && functionAround(code, last)?.isAsync === false)
    return advice(
      `Line ${waiting.line} uses \`await\` in a callback that is not async`,
      'Use a `for…of` loop in place of `forEach`, and render with the option `async: true`.',
    )
  if (line)
    return advice(
      `The mistake is on line ${line} of the template`,
      text.split('\n')[line - 1]?.includes('<!--')
        ? 'Tags run inside an HTML comment too. Write `<%#` for a comment, or `<%%` to show a tag.'
        : 'The code in its tags must be valid JavaScript.',
    )
  return (
    waiting &&
    advice(
      `Line ${waiting.line} uses \`await\`, and the template is not async`,
      'Await the value in the route and pass it in, or render with the option `async: true`.',
    )
  )
}

function whyBroken(code: string): string {
  if (/^\s*(?:(?:if|else|for|while|switch|const|let|var)\b|\})|\{\s*$/.test(code))
    return '`<%=` and `<%-` take one value. A statement such as `if` or `for` goes in `<% %>`.'
  if (/['"]/.test(code.replace(/(['"`])(?:\\.|(?!\1)[^\\])*\1/g, '')))
    return 'A quote in it has no partner. Add the one that is missing.'
  return code.trim() ? 'It must hold one JavaScript value. Check its brackets and operators.' : 'It is empty.'
}

function tagsIn(text: string): Tag[] {
  return [...text.matchAll(/<%(?![%#])([-=_]?)((?:(?!<%).)*?)[-_]?%>/gs)]
    .slice(0, MAX_TAGS)
    .map(({ 1: kind = '', 2: code = '', index }) => ({
      line: lineAt(text, index),
      isOutput: kind === '=' || kind === '-',
      code,
    }))
}

/** The template's statements, each on the line that it has in the template. */
function scriptOf(tags: Tag[]): string {
  let script = ''
  let line = 1
  for (const tag of tags.filter(({ isOutput }) => !isOutput)) {
    // A comment would hide the next tag on its line.
    const code = tag.code.replace(/(^|\s)\/\/[^\n'"`]*$/, '$1')
    script += `${'\n'.repeat(Math.max(tag.line - line, 0))};${code}`
    line = tag.line + code.split('\n').length - 1
  }
  return script
}

function unbalancedBracket(script: string) {
  const open: { text: string; line: number }[] = []
  const unclosed = ({ text, line }: (typeof open)[number]) =>
    `The ${quote(text)} on line ${line} is never closed`
  const endings = 'An `if` or a `for` ends with `<% } %>`, and a `forEach` with `<% }) %>`.'
  for (const token of new Code(script, false).tokens.filter(({ kind }) => kind === 'punctuation')) {
    if (Object.hasOwn(CLOSERS, token.text)) open.push(token)
    if (!')]}'.includes(token.text)) continue
    const opener = open.pop()
    if (!opener)
      return advice(
        `The ${quote(token.text)} on line ${token.line} closes nothing`,
        `Remove it, or add the \`{\` that is missing above. ${endings}`,
      )
    if (CLOSERS[opener.text] !== token.text)
      return advice(
        `The ${quote(token.text)} on line ${token.line} does not match the ${quote(opener.text)} on line ${opener.line}`,
        `A bracket between them is missing or extra. ${endings}`,
      )
  }
  const last = open.at(-1)
  return last && advice(unclosed(last), `Its end is missing, or that of a block inside it. ${endings}`)
}

const isExpression = (code: string): boolean =>
  failingLine(`async () => print(${code.replace(/;\s*$/, '')}\n)`) === undefined

/** The line of a script's syntax error. The script is compiled and never run. */
function failingLine(script: string): number | undefined {
  const vm = builtin('node:vm')
  try {
    if (vm) new vm.Script(script, { filename: 'template' })
    return undefined
  } catch (error) {
    const line = /^template:(\d+)/.exec((error as Error).stack ?? '')?.[1]
    return line ? Number(line) : undefined
  }
}
