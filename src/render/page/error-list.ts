import type { ErrorNode } from '../../report/types.ts'
import { branches } from '../outline.ts'

export interface ListedError {
  error: ErrorNode
  /** How it belongs to the error above it. Empty for the thrown one. */
  relation: string
  /** How many aggregates it is inside. */
  depth: number
}

/** The error tree in reading order: an error, then its members, then its cause. */
export function listErrors(
  error: ErrorNode,
  relation = '',
  depth = 0,
  list: ListedError[] = [],
): ListedError[] {
  list.push({ error, relation, depth })
  for (const branch of branches(error))
    listErrors(branch.error, branch.label, depth + (branch.isCause ? 0 : 1), list)
  return list
}
