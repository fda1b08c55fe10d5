import { printable } from '../../report/text.ts'
import type { ErrorNode, Frame } from '../../report/types.ts'

/** A reported error as Node would print it, for when there is no time or no way to load the screen. */
export function plainText(error: ErrorNode): string {
  const related = [
    ...(error.errors ?? []).map((member) => `Including ${plainText(member)}`),
    ...(error.cause ? [`Caused by ${plainText(error.cause)}`] : []),
  ]
  const heading = `${error.name}${error.code ? ` [${error.code}]` : ''}: ${error.message}`
  return printable([heading, ...error.frames.map(frameLine), ...related].join('\n'))
}

function frameLine({ function: name, file, line, column }: Frame): string {
  const place = [file ?? '<anonymous>', line, column].filter((part) => part !== undefined).join(':')
  return `    at ${name ? `${name} (${place})` : place}`
}
