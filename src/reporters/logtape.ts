import { assertOption } from '../platform/check.ts'
import { aClient, headline, ownRecord } from './clients.ts'
import { LOG_LEVELS, type LogLevel, type Reporter, readOnly } from './reporter.ts'

/** The part of a LogTape logger that the reporter uses. */
export type LogTapeLogger = Record<
  LogLevel,
  (template: string, properties: Record<string, unknown>) => unknown
>

const aLogger = aClient('a logger, as getLogger() gives', ...LOG_LEVELS, 'getChild')

/**
 * Logs each failure through LogTape.
 * @example
 * new Whoops({ reporters: [logtapeReporter(getLogger(['shop', 'errors']))] })
 */
export function logtapeReporter(logger: LogTapeLogger): Reporter {
  assertOption("logtapeReporter's argument", logger, aLogger)
  const logtape: Reporter = (report, { level }) => {
    logger[level](literal(headline(report)), { ...ownRecord(report) })
  }
  return readOnly(logtape)
}

/** LogTape reads a message with an opening brace in it as a template, where a doubled brace is a literal one. */
const literal = (text: string): string => (text.includes('{') ? text.replace(/[{}]/g, '$&$&') : text)
