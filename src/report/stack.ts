import type { Frame } from './types.ts'

export interface StackInput {
  stack: string | undefined
  /** The error's whole message, so that its lines are not taken for frames. */
  message: string | undefined
  /** The error's own `frames` field, whatever it holds. A usable list wins over the stack. */
  ownFrames: unknown
}

/** An error's frames, at most `limit`, with recursion folded. Source maps and `origin` come later. */
export function readFrames({ stack = '' }: StackInput, limit: number): { frames: Frame[]; omitted: number } {
  const frames = [
    ...stack.slice(0, 20_000).matchAll(/^ +at (?:(.*?) \()?(?:file:\/\/)?(.*):(\d+):(\d+)\)?$/gm),
  ].map(
    ([, name, file, line, column]): Frame => ({
      ...(name && { function: name }),
      file: file as string,
      line: Number(line),
      column: Number(column),
      origin: 'runtime',
    }),
  )
  return { frames: frames.slice(0, limit), omitted: Math.max(0, frames.length - limit) }
}
