import { assertOption } from '../platform/check.ts'
import { aClient, headline, ownRecord } from './clients.ts'
import { type LogLevel, type Reporter, readOnly } from './reporter.ts'

/** The part of a winston logger that the reporter uses. */
export interface WinstonLogger {
  log(entry: { level: string; message: string }): unknown
  levels?: Record<string, number>
}

/** winston drops an entry whose level it does not know. Its npm set has no `fatal`; syslog's has no `warn`. */
const NAMES: Record<LogLevel, string[]> = {
  debug: ['debug', 'info'],
  info: ['info', 'notice'],
  warn: ['warn', 'warning', 'error'],
  error: ['error'],
  fatal: ['fatal', 'crit', 'error'],
}

const aLogger = aClient('a logger, as winston.createLogger() gives', 'log', 'add')

/**
 * Logs each failure through winston.
 * @example
 * new Whoops({ reporters: [winstonReporter(winston.createLogger({ transports }))] })
 */
export function winstonReporter(logger: WinstonLogger): Reporter {
  assertOption("winstonReporter's argument", logger, aLogger)
  const winston: Reporter = (report, { level }) => {
    logger.log({ ...ownRecord(report), level: levelName(level, logger.levels), message: headline(report) })
  }
  return readOnly(winston)
}

function levelName(level: LogLevel, levels: Record<string, number> | undefined): string {
  if (!levels) return level === 'fatal' ? 'error' : level
  const [mostSevere = level] = Object.entries(levels).sort((a, b) => a[1] - b[1])[0] ?? []
  return NAMES[level].find((name) => name in levels) ?? mostSevere
}
