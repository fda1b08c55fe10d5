// Statements that are written in a form that JavaScript does not have, recognised by the line that failed.

import type { Solution } from '../../report/types.ts'
import { advice } from '../rule.ts'

const MAX_LINE = 300

/** Each is tested against the line with the text of its strings removed. */
const FORMS: [line: RegExp, title: string, fix: string][] = [
  [
    /^(?:(?:const|let|var) (?:[\w$]+|\{.*\}) from |import (?:[\w$]+|\{.*\}) ?=|import .* from require\b)/,
    'The line mixes `import` with `require`',
    "Write `import name from 'module'`, or `const name = require('module')`.",
  ],
  [
    /^import .* from [\w.@/`]/,
    "The module's name is not a plain string",
    'Put it between `\'` or `"`. For a computed name, use `await import(…)`.',
  ],
  [
    /^const [\w$]+(?:, ?[\w$]+)* ?;?$/,
    'A `const` needs its value at once',
    'To assign it later, declare it with `let`.',
  ],
  [/^import \* from/, '`import *` needs a name', "Write `import * as name from 'module'`."],
  [/^import [\w$, ]*\{[^}]*:/, 'An import is renamed with `:`', 'Write `{ name as other }`.'],
  [
    /^export default (?:const|let|var) /,
    '`export default` takes a value, and not a declaration',
    'Declare the variable first, and then write `export default name`.',
  ],
  [
    /^export (?!default\b)[\w$]+ ?(?:=|;?$)/,
    '`export` needs a declaration or braces',
    'Write `export const name = …`, `export { name }` or `export default name`.',
  ],
  [
    /^(?:const|let|var) [\w$]+\.[\w$]/,
    'A property cannot be declared',
    'Leave out the keyword, and only assign to it.',
  ],
  [
    /^(?:\} ?)?(?:else )?(?:if|while) [\w$!]/,
    'The condition has no brackets',
    'Write it as `if (condition)`.',
  ],
  [/^(?:.*\} ?)?else ?\(.*\) ?\{/, '`else` takes no condition', 'Write `else if`.'],
  [
    /^for ?\((?:let|var) [^;]*,[^;]*[<>][^;]*$/,
    'The parts of a `for` loop are separated by commas',
    'Use semicolons.',
  ],
  [
    /^(?:\.{3}|…),?$/,
    'The dots from an example are still in the code',
    'Remove them, or put your own code there.',
  ],
  [
    /^(?!.*`).*[(,=:] ?(?:[a-z+]{2,12}:\/\/|[\w ]*\$\{\w)/,
    'Text is written without quotes',
    'Put quotes around it, or backticks if values go into it.',
  ],
]

export function slipInLine(line: string): Solution | undefined {
  if (line.length > MAX_LINE) return undefined
  const bare = line
    .replace(/'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|(?<!:)\/\/.*/g, (text) =>
      text.startsWith('/') ? '' : "''",
    )
    .replace(/\s+/g, ' ')
    .trim()
  const form = FORMS.find(([pattern]) => pattern.test(bare))
  return form && advice(form[1], form[2])
}
