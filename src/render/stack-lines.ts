// The conventional wording of a stack, for logs and for every text output.
import { oneLine, printable } from '../report/text.ts'
import type { ErrorNode, Frame, Position } from '../report/types.ts'
import { allErrors, shortPath } from '../report/walk.ts'

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`

/** `file:line:column`, as far as it is known. */
export function place({ file, line, column }: Position, root?: string): string {
  if (!file) return ''
  return `${shortPath(file, root)}${line ? `:${line}${column ? `:${column}` : ''}` : ''}`
}

export function frameText(frame: Frame, root?: string): string {
  const where = place(frame, root)
  const call = frame.function && where ? `${frame.function} (${where})` : frame.function || where
  return oneLine(`at ${frame.async ? 'async ' : ''}${call || '<anonymous>'}`)
}

export function repeatsText({ frames, times }: NonNullable<Frame['repeats']>): string {
  return `${frames === 1 ? 'this frame' : `the ${frames} frames from here`} ${times} times in a row`
}

/** One error as V8 would print it. Later lines of the message start with a bar, so none passes for a frame. */
export function stackOf({ name, message, frames, omittedFrames }: ErrorNode, root?: string): string {
  let stack = message ? `${oneLine(name)}: ${printable(message).replaceAll('\n', '\n  | ')}` : oneLine(name)
  for (const frame of frames) {
    stack += `\n    ${frameText(frame, root)}`
    if (frame.repeats) stack += `\n    ... ${repeatsText(frame.repeats)}`
  }
  return omittedFrames ? `${stack}\n    ... ${counted(omittedFrames, 'more frame')}` : stack
}

/** A whole tree of errors, for when there is no time or no way to load the screen. */
export function plainText(error: ErrorNode, root?: string): string {
  return allErrors(error)
    .map((node) => stackOf(node, root))
    .join('\nFrom: ')
}
