import type { RenderOptions, Verbosity } from '../render/context.ts'
import type { Report } from '../report/types.ts'
import { type Reporter, readOnly } from './reporter.ts'

/** What the default reporter needs from a `Whoops` instance. */
export interface ConsoleHost {
  debug: boolean
  /** As the option or `VERBOSITY_LEVEL` set it. */
  verbosity: Verbosity | undefined
  render(report: Report, format: string, options?: RenderOptions): Promise<string>
}

/** The default reporter: it writes to standard error. */
export function createConsoleReporter(_host: ConsoleHost): Reporter {
  return readOnly((report) => console.error(JSON.stringify({ id: report.id, message: report.error.message })))
}
