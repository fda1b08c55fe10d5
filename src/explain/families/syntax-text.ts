// A file that does not parse because of its characters, or because it is not JavaScript at all.

import { shortPath } from '../../report/walk.ts'
import { readBytes } from '../../source/disk.ts'
import { advice, type ErrorContext, quote } from '../rule.ts'

export const NEEDS_COMPILER = 'Compile it first, or run it through a loader: `node --import tsx`.'
const MAX_FILE_SIZE = 300_000

export async function faultInText(context: ErrorContext, file: string | undefined, line: string) {
  const { message, node } = context
  if (file?.endsWith('.env'))
    return advice(
      'An environment file was loaded as JavaScript',
      'Load it with `dotenv`, or `node --env-file`.',
    )
  if (file && /\.(?:md|txt|ya?ml|sql|css|ejs|png|jpe?g|map|DS_Store)$/.test(file))
    return notScript(context, file)
  const text = file && (await context.sources.text(file))
  if (text && /^(?:<{7}|={7}|>{7})/.test(line))
    return advice('The file has a merge conflict in it', 'Keep one side, and remove the marker lines.')
  const start = file ? readBytes(file, MAX_FILE_SIZE)?.subarray(0, 20) : undefined
  if (start?.includes(0))
    return advice('The file is saved as UTF-16', "Save it as UTF-8. PowerShell's `>` writes UTF-16.")
  if (message.startsWith('Invalid or') && /[‘’“”]/.test(line.replace(/'[^']*'|"[^"]*"/g, '')))
    return advice(
      'The line has curly quotes',
      'They come from pasting out of a document. Type plain `\'` or `"` in their place.',
    )
  if (message.startsWith('Invalid or') && /[\u200b-\u200d\u2060]/.test(line))
    return advice('The line has an invisible character', 'It came in with pasted text. Type the line again.')
  const rest = line.slice((node.frames[0]?.column ?? 1) - 1)
  if (message.startsWith('Invalid or') && /^(['"])(?:\\.|(?!\1)[^\\])*$/.test(rest))
    return advice(
      'A string on this line is never closed',
      'Add the closing quote. Text that spans lines needs backticks.',
    )
  if (message.includes("token '<'") && /^\s*<(?:!doctype|html|script)/i.test(text ?? ''))
    return advice(
      'The file is HTML, and was loaded as JavaScript',
      'Read it with `readFile`, or send it with `res.sendFile`.',
    )
  if (message.includes("token '<'") && /(?:\breturn|\W|^)<[A-Za-z>]/.test(line))
    return advice('Node does not read JSX', NEEDS_COMPILER)
  if (message.includes("token '<'") && !text && isCompiling(context))
    return advice(
      'Node does not read JSX or HTML',
      'If the file has JSX, compile it or run it with `node --import tsx`. If it is a page, read it with `readFile`.',
    )
  if (message.includes("token ':'") && /^\s*\{\s*"/.test(start?.toString() ?? ''))
    return advice(
      'The file holds JSON, and was loaded as JavaScript',
      'Name it `.json`, or export the object.',
    )

  // A script with no extension starts with `#!`.
  const isBare = file && /[\\/][^.\\/]+$/.test(file) && start && !start.toString().startsWith('#!')
  return isBare ? notScript(context, file) : undefined
}

const notScript = ({ report }: ErrorContext, file: string) =>
  advice(
    `${quote(shortPath(file, report.root))} was loaded as JavaScript`,
    'If it is not a script, read it with `readFile`. When loading all of a folder, keep only the names that end in `.js`.',
  )

const isCompiling = ({ node }: ErrorContext): boolean =>
  node.frames.some((frame) => /^(?:compileSourceTextModule|wrapSafe)$/.test(frame.function ?? ''))
