import { stackOf } from '../../render/stack-lines.ts'
import type { ErrorNode } from '../../report/types.ts'
import { allErrors } from '../../report/walk.ts'

/** A reported error as Node would print it, for when there is no time or no way to load the screen. */
export function plainText(error: ErrorNode, root?: string): string {
  return allErrors(error)
    .map((node) => stackOf(node, root))
    .join('\nFrom: ')
}
