import type { Guard } from '../platform/guard.ts'
import { builtin, orUndefined, workingDirectory } from '../platform/host.ts'
import type { Limits } from '../report/limits.ts'
import type { ErrorNode, Position } from '../report/types.ts'
import type { SourceOptions } from './options.ts'

/** One report's view of the project's files. No method throws or rejects. */
export interface SourceReader {
  /** In place: applies source maps to every frame, and sets `origin`, `package` and `compiled`. */
  locate(errors: ErrorNode[]): Promise<void>
  /** In place: gives frames their snippets, marked at `frame.expression` or else at the column. */
  addSnippets(errors: ErrorNode[]): Promise<void>
  /** The whole text of a file that a located frame names, with no BOM, if it may be read. */
  text(file: string): Promise<string | undefined>
  /** The original position for one in running code; the same position where there is no map. */
  original(position: Required<Position>): Promise<Required<Position>>
}

/** Source files, source maps and their caches, for one `Whoops` instance. */
export class Sources {
  /** Absolute, with links resolved. */
  readonly root: string | undefined

  constructor(options: SourceOptions, _limits: Limits) {
    this.root = options.root ?? workingDirectory()
  }

  /** Whether running code at this path or `file:` URL is, or may hold, app code. */
  isAppFile(file: string): boolean {
    return /^(?:\/|file:)/.test(file) && !/node_modules|\/dist\/(?:chunk|adapters|index)/.test(file)
  }

  /** Unless `fresh`, what is cached is not checked against the disk. */
  reader(_guard: Guard, _fresh: boolean): SourceReader {
    const text = async (file: string) => orUndefined(() => builtin('node:fs')?.readFileSync(file, 'utf8'))
    return {
      text,
      original: async (position) => position,
      locate: async (errors) => {
        for (const frame of errors.flatMap((error) => error.frames)) {
          if (frame.file?.startsWith('/')) frame.origin = this.isAppFile(frame.file) ? 'app' : 'package'
        }
      },
      async addSnippets(errors) {
        for (const frame of errors.flatMap((error) => error.frames)) {
          const lines = frame.file && (await text(frame.file))?.split('\n')
          if (!lines || !frame.line) continue
          const start = Math.max(1, frame.line - 7)
          const mark = { line: frame.line, from: (frame.column ?? 1) - 1 }
          frame.snippet = { start, lines: lines.slice(start - 1, frame.line + 7), mark }
        }
      },
    }
  }

  clear(): void {}
}
