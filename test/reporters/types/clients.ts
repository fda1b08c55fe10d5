import { getLogger } from '@logtape/logtape'
import * as api from '@opentelemetry/api'
import { logs } from '@opentelemetry/api-logs'
import { LoggerProvider } from '@opentelemetry/sdk-logs'
import { BasicTracerProvider } from '@opentelemetry/sdk-trace-base'
import * as Sentry from '@sentry/node'
import Fastify from 'fastify'
import pino from 'pino'
import winston from 'winston'
import { logtapeReporter } from '../../../src/reporters/logtape.ts'
import { opentelemetryReporter } from '../../../src/reporters/opentelemetry.ts'
import { pinoReporter } from '../../../src/reporters/pino.ts'
import type { Reporter } from '../../../src/reporters/reporter.ts'
import { sentryReporter } from '../../../src/reporters/sentry.ts'
import { winstonReporter } from '../../../src/reporters/winston.ts'

export const reporters: Reporter[] = [
  pinoReporter(pino()),
  pinoReporter(pino({ customLevels: { audit: 35 } }).child({})),
  pinoReporter(Fastify().log),
  winstonReporter(winston.createLogger()),
  winstonReporter(winston),
  logtapeReporter(getLogger('shop')),
  sentryReporter(Sentry, { level: 'info' }),
  opentelemetryReporter(api),
  opentelemetryReporter(api.trace, logs),
  opentelemetryReporter(api.trace.getTracer('shop'), logs.getLogger('shop')),
  opentelemetryReporter(new BasicTracerProvider(), new LoggerProvider()),
  // @ts-expect-error the factory is no logger
  pinoReporter(pino),
  // @ts-expect-error options are no SDK
  sentryReporter({ dsn: '' }),
  // @ts-expect-error metrics cannot hold an error
  opentelemetryReporter(api.metrics),
]
