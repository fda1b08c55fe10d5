// Files that Express refuses to send, or cannot find.
import { shortPath } from '../../report/walk.ts'
import { placeOf } from '../code/site.ts'
import { Disk, entryType } from '../disk.ts'
import { findCalls } from '../project.ts'
import { advice, type ErrorContext, errorField, fixedRule, quote, rule } from '../rule.ts'

const BUILD_FOLDER = /^(.*[\\/](?:dist|build|out))[\\/]/

export const sentFiles = [
  fixedRule(
    /^path must be absolute or specify root to res\.sendFile/,
    '`sendFile` was given a relative path',
    'Build it with `path.join`, from `__dirname` or, in an ES module, `import.meta.dirname`. Or give the folder that it starts from as the `root` option.',
  ),
  rule({ code: /^ENOENT$/, message: /, stat '/, order: 'first' }, missingFile),
  rule(
    { code: /^ERR_OUT_OF_RANGE$/, message: /^The value of "(?:start|end)"/, order: 'first' },
    ({ report, message }) =>
      report.request?.headers.range
        ? advice(
            "The request's `Range` header does not give a part of the file",
            message.includes('NaN')
              ? 'A range may leave out its start or its end, as in `bytes=0-`. Give each a default.'
              : 'Compare the range with the size of the file first, and answer 416 when it starts past the end.',
          )
        : undefined,
  ),
  rule({ name: /^ForbiddenError$/, from: 'send' }, async (context) => {
    const isFromClient = /\.\.|%2e/i.test(context.report.request?.url ?? '')
    const calls = isFromClient ? [] : await findCalls(context, 'sendFile')
    const call = calls.find(({ code, index }) => {
      const texts = code.tokens.slice(index, code.after(index + 1)).map(({ text }) => text)
      return (
        texts.some((text) => text.includes('../')) && !texts.some((text) => /^(?:join|resolve)$/.test(text))
      )
    })
    return (
      call &&
      advice(
        '`sendFile` refuses a path that has `..` in it',
        `At ${placeOf(call)}, build the path with \`path.join\` or \`path.resolve\`, which remove those steps.`,
      )
    )
  }),
  rule({ name: /^NotFoundError$/, from: 'send' }, ({ node }) =>
    node.frames.some((frame) => frame.function === 'SendStream.pipe')
      ? advice(
          'A name in the path starts with a dot',
          "Express does not send such files, even when only a folder above has the dot. Give that folder as the `root` option, or set `dotfiles: 'allow'`.",
        )
      : undefined,
  ),
]

const stemOf = (file: string): string => file.replace(/\.[^\\/]*$/, '')

async function missingFile(context: ErrorContext) {
  const disk = Disk.of(context.report.root)
  const wanted = errorField(context, 'path')
  // `send` adds the status to the error of the file system.
  if (!disk || !wanted || context.read('statusCode') !== 404) return undefined
  const named = (file: string) => quote(shortPath(file, disk.root))
  const title = `The file to send, ${named(wanted)}, does not exist`
  if (/[\\/]https?:[\\/]/.test(wanted))
    return advice(
      'A URL was given as the file to send',
      '`sendFile` and `download` read from the disk. Redirect to the URL, or fetch it and pipe its body.',
    )
  if (/[\\/]undefined\b/.test(wanted))
    return advice(title, 'A value that its path is built from is undefined.')
  if (wanted.includes('%20') && entryType(wanted.replaceAll('%20', ' ')))
    return advice(
      title,
      "The path is still encoded, as a URL's `pathname` is. Convert a file URL with `fileURLToPath`.",
    )
  const { files } = disk.files()
  const unjoined = files.find((file) => file.replace(/[\\/]/g, '') === wanted.replace(/[\\/]/g, ''))
  if (unjoined)
    return advice(title, `${named(unjoined)} does. A \`/\` is missing: build the path with \`path.join\`.`)
  const built = BUILD_FOLDER.exec(wanted)?.[1]
  if (built && disk.contains(built) && !entryType(built))
    return advice(
      title,
      `There is no ${named(built)}. Build the front end first, and check which folder that build writes to.`,
    )
  const other =
    disk.correctPath(wanted) ??
    disk.search([disk.path.basename(wanted)]) ??
    files.find((file) => stemOf(file) === stemOf(wanted))
  return other && entryType(other) === 'file'
    ? advice(title, `There is ${named(other)}. Check the path, and the folder that it starts from.`)
    : undefined
}
