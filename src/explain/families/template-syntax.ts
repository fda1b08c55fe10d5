// Handlebars and pug templates that do not compile.
import { advice, type ErrorContext, fixedRule, quote, rule } from '../rule.ts'

export const templateSyntax = [
  fixedRule(
    /#(?:if|unless) requires exactly one argument/,
    'A Handlebars `#if` tests a single value',
    'It has no operators. Work the condition out in the route, or register a helper and write `{{#if (eq a b)}}`.',
  ),
  rule(
    { message: /Parse error on line (\d+):\n(.*)\n-*\^\nExpecting .*got '(\w+)'/, from: 'handlebars' },
    parseError,
  ),
  rule({ message: /(\w+) doesn't match (\w+) - (\d+):/, from: 'handlebars' }, (_, opened, closed, line) =>
    advice(
      `The ${quote(`{{#${opened}}}`)} on line ${line} is closed by ${quote(`{{/${closed}}}`)}`,
      `Add ${quote(`{{/${opened}}}`)} before that, or correct the name.`,
    ),
  ),
  rule({ code: /^PUG:UNEXPECTED_BLOCK$/, message: /Unexpected block ([\w-]+)/ }, (_, name) =>
    advice(
      `The layout has no ${quote(`block ${name}`)}`,
      'A view can fill only the blocks that its layout declares. Add it there, or correct the name.',
    ),
  ),
  fixedRule(
    { code: /^PUG:UNEXPECTED_NODES_IN_EXTENDING_ROOT$/ },
    'This line is outside every `block`',
    'After `extends`, all content belongs in a block. Indent it under one.',
  ),
  fixedRule(
    { code: /^PUG:MALFORMED_EACH/ },
    'This loop is not in the form that pug reads',
    'Write `each item in list`, with no `-` before it.',
  ),
  fixedRule(
    { code: /^PUG:EXTENDS_NOT_FIRST$/ },
    'Something comes before `extends`',
    'Make it the first line. An `include` of mixins goes below it, and any other inside a `block`.',
  ),
  fixedRule(
    { code: /^PUG:INVALID_TOKEN$/, message: /^unexpected token "else/m },
    'This `else` follows no `if`',
    'Indent it exactly as far as its `if`, with nothing else at that depth between them.',
  ),
  fixedRule(
    { code: /^PUG:NO_END_BRACKET$/ },
    "A tag's attributes are never closed",
    'Look for a missing `)` or quote. A value such as a path needs quotes around it.',
  ),
  fixedRule(
    /^Error parsing body of the with expression/,
    'A line of code in the template, or in one that it includes, is not valid JavaScript',
    "After a `-` comes plain JavaScript, with no types. pug's own `if`, `else` and `each` take no dash, and front matter between `---` lines is read as code too.",
  ),
  fixedRule(
    { code: /^PUG:INVALID_INDENTATION$/ },
    'This file is indented with both tabs and spaces',
    'Convert it all to one of them. The first indented line decides which pug expects.',
  ),
  rule({ code: /^PUG:UNEXPECTED_TEXT$/, message: /^ *> *\d+\| (.*)/m }, (_, line) => {
    if (/^\s*[^\S \t\r]/.test(line))
      return advice(
        'This line is indented with characters that only look like spaces',
        'They come with text that is copied from a web page. Type the indentation again.',
      )
    return advice(
      'pug takes this text for a tag, or a part of one',
      'Plain text needs `| ` before it, or a space after its tag. Attributes go in brackets that touch the tag.',
    )
  }),
]

function parseError(_: ErrorContext, line: string, excerpt: string, token: string) {
  if (/\{\{ +[#/]/.test(excerpt))
    return advice(
      `A block's tag on line ${line} has a space after \`{{\``,
      'Write `{{#each …}}` and `{{/each}}`, with no space there.',
    )
  if (token === 'EOF')
    return advice(
      'A block is never closed',
      'Each `{{#if}}` or `{{#each}}` needs its `{{/if}}` or `{{/each}}`.',
    )
  if (/^(?:INVERSE|OPEN_ENDBLOCK|OPEN_INVERSE_CHAIN)$/.test(token))
    return advice(
      `The tag on line ${line} belongs to no open block`,
      'A block starts with `#`, as in `{{#if …}}`. Check for that above, and for a closing tag too many.',
    )
  return /\{\{[^}]*(?:==|!=|&&|\|\|| [<>+*] )/.test(excerpt)
    ? advice(
        'Handlebars has no operators',
        'Work the value out in the route, or register a helper and write `{{#if (eq a b)}}`.',
      )
    : undefined
}
