import { field } from '../../report/reflect.ts'
import { hasMethod } from '../clients.ts'
import type { Attributes } from './attributes.ts'

export interface Span {
  isRecording(): boolean
  addEvent(name: string, attributes: Attributes): unknown
  setAttributes(attributes: Attributes): unknown
  setStatus(status: { code: number; message?: string }): unknown
  end(): unknown
}

interface Tracer {
  startSpan(name: string): Span
}

interface Logger {
  emit(record: {
    severityNumber: number
    severityText: string
    body: string
    attributes: Attributes
  }): unknown
}

/** The API's `trace`, or a tracer provider. */
interface Tracers {
  getTracer(name: string): Tracer
  getActiveSpan?(): Span | undefined
}

/** The API's `logs`, or a logger provider. */
interface Loggers {
  getLogger(name: string): Logger
}

type Source = Tracer | Tracers | Logger | Loggers

/** The module `@opentelemetry/api` or `api-logs`, its `trace` or `logs`, a provider, a tracer or a logger. */
export type OpenTelemetryClient =
  Source | { trace: Tracers } | { logs: Loggers } | { tracer: Tracer } | { logger: Logger }

const SCOPE = 'ts-whoops'

const isSource = (value: unknown): value is Source =>
  ['startSpan', 'getTracer', 'emit', 'getLogger'].some((name) => hasMethod(value, name)) &&
  // An event emitter has `emit` too.
  !hasMethod(value, 'on')

/** The client itself, or what it holds. */
export const sourcesIn = (client: unknown): Source[] =>
  isSource(client)
    ? [client]
    : ['trace', 'tracer', 'logs', 'logger'].map((name) => field(client, name)).filter(isSource)

// Asked for at each failure, since an SDK may be registered after the reporter is made.
export function tracerIn(sources: Source[]): Tracer | undefined {
  return (
    sources.find((source) => 'startSpan' in source) ??
    sources.find((source) => 'getTracer' in source)?.getTracer(SCOPE)
  )
}

export function loggerIn(sources: Source[]): Logger | undefined {
  return (
    sources.find((source) => 'emit' in source) ??
    sources.find((source) => 'getLogger' in source)?.getLogger(SCOPE)
  )
}

export function activeSpanIn(sources: Source[]): Span | undefined {
  return sources
    .filter((source) => 'getTracer' in source)
    .find((source) => source.getActiveSpan)
    ?.getActiveSpan?.()
}

/** Follows the API to the SDK's provider behind it, which alone can flush. */
export async function forceFlush(source: Source): Promise<void> {
  let holder: unknown = source
  for (const step of ['getTracerProvider', 'getLoggerProvider', 'getDelegate', 'forceFlush']) {
    const method = field(holder, step)
    if (typeof method === 'function') holder = method.call(holder)
  }
  await holder
}
