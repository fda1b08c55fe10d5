import { assertOption } from '../platform/check.ts'
import { aClient, headline, ownRecord } from './clients.ts'
import type { LoggedError } from './record.ts'
import { LOG_LEVELS, type LogLevel, type Reporter, readOnly } from './reporter.ts'

/** The part of a pino logger that the reporter uses. Fastify's `app.log` has it too. */
export type PinoLogger = Record<LogLevel, (fields: object, message: string) => void> & {
  flush?(done: (error?: Error) => void): void
}

const aLogger = aClient('a logger, as pino() gives', ...LOG_LEVELS)

/**
 * Logs each failure through pino, with the masked error under `err`.
 * @example
 * new Whoops({ reporters: [pinoReporter(pino())] })
 */
export function pinoReporter(logger: PinoLogger): Reporter {
  assertOption("pinoReporter's argument", logger, aLogger)
  const pino: Reporter = (report, { level }) => {
    const { error, ...fields } = ownRecord(report)
    logger[level]({ ...fields, err: forSerializer(error) }, headline(report))
  }
  pino.flush = () =>
    new Promise<void>((done, fail) =>
      logger.flush ? logger.flush((error) => (error ? fail(error) : done())) : done(),
    )
  return readOnly(pino)
}

/**
 * pino's serialiser names an object after its constructor, writes `errors` twice, and keeps only the message
 * and stack of a cause.
 */
function forSerializer({ errors, ...error }: LoggedError): object {
  const causes: LoggedError[] = []
  for (let next = error.cause; next; next = next.cause)
    causes.push({ ...next, stack: undefined, cause: undefined })
  return Object.assign(
    Object.create(null),
    error,
    causes.length > 0 && { causes },
    errors && { aggregateErrors: errors },
  )
}
