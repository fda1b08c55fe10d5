import type { Dump, DumpBranch, ErrorNode, Frame } from './types.ts'

export const isBranch = (dump: Dump | undefined): dump is DumpBranch =>
  dump !== undefined && 'entries' in dump

/** Every error in a tree: an error, then its members, then its cause. */
export function allErrors(error: ErrorNode, found: ErrorNode[] = []): ErrorNode[] {
  found.push(error)
  for (const member of error.errors ?? []) allErrors(member, found)
  return error.cause ? allErrors(error.cause, found) : found
}

/** The last error in the chain of causes. */
export function rootCause(error: ErrorNode): ErrorNode {
  return error.cause ? rootCause(error.cause) : error
}

/** The frame to look at first: the app's own, or else the topmost with a file. */
export function mainFrame({ frames }: ErrorNode): Frame | undefined {
  return frames.find((frame) => frame.origin === 'app') ?? frames.find((frame) => frame.file) ?? frames[0]
}

/** The deepest error that passed through the app's code, since that is where the reader can act. */
export function focusError(error: ErrorNode): ErrorNode {
  const inApp = (node: ErrorNode) => node.frames.some((frame) => frame.origin === 'app')
  let focus: ErrorNode | undefined
  for (let node: ErrorNode | undefined = error; node; node = node.cause) if (inApp(node)) focus = node
  return focus ?? allErrors(error).find(inApp) ?? error
}

/** A path as people read it: relative to the project when it is inside. */
export function shortPath(file: string, root: string | undefined): string {
  const inside = root && file.startsWith(root) && /[\\/]/.test(file.charAt(root.length))
  return inside ? file.slice(root.length + 1) : file
}
