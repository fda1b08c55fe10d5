import type { Inspected } from '../report/error-tree.ts'
import type { Report, Solution } from '../report/types.ts'
import type { SourceReader } from '../source/sources.ts'

export interface Evidence {
  /** Not masked yet. Its frames are mapped and have their variables, but no snippets. */
  report: Report
  /** Every error in the tree, beside the value it came from. */
  errors: Inspected[]
  sources: SourceReader
}

/** Finds likely fixes, the errors' own `solution` and `hint` among them, and sets `frame.expression`. */
export async function explain(_evidence: Evidence): Promise<Solution[]> {
  return []
}
