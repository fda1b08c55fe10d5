import type { Inspected } from '../../report/error-tree.ts'
import type { SourceReader } from '../../source/sources.ts'

/** Variable capture for one `Whoops` instance in debug mode. */
export class Variables {
  start(): void {}

  stop(): void {}

  /** In place, on located frames: sets `variables`, or else the error's `variablesNote`. Never rejects. */
  async attach(_errors: Inspected[], _reader: SourceReader): Promise<void> {}
}
