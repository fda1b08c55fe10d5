import { EventEmitter } from 'node:events'
import * as api from '@opentelemetry/api'
import * as logsApi from '@opentelemetry/api-logs'
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks'
import { BatchLogRecordProcessor, InMemoryLogRecordExporter, LoggerProvider } from '@opentelemetry/sdk-logs'
import { BasicTracerProvider, BatchSpanProcessor, InMemorySpanExporter } from '@opentelemetry/sdk-trace-base'
import { opentelemetryReporter } from 'ts-whoops/opentelemetry'
import { beforeEach, expect, test } from 'vitest'
import { expectWholeAndMasked, MESSAGE, reportCheckout, reportEachLevel, reportingTo } from './support.js'

const spans = new InMemorySpanExporter()
const records = new InMemoryLogRecordExporter()
// Batches that never leave by themselves show whether flush() reaches the provider.
const never = { scheduledDelayMillis: 600_000 }
const tracers = new BasicTracerProvider({ spanProcessors: [new BatchSpanProcessor(spans, never)] })
const loggers = new LoggerProvider({
  processors: [new BatchLogRecordProcessor({ exporter: records, ...never })],
})
const madeBeforeTheSdk = opentelemetryReporter(api.trace, logsApi.logs)
api.context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable())
api.trace.setGlobalTracerProvider(tracers)
logsApi.logs.setGlobalLoggerProvider(loggers)
const tracer = api.trace.getTracer('shop')
const logger = logsApi.logs.getLogger('shop')

beforeEach(() => {
  spans.reset()
  records.reset()
})

const inSpan = (job) => tracer.startActiveSpan('request', (span) => job().finally(() => span.end()))

test('the active span gets a whole, masked exception event, and the log record is tied to it', async () => {
  const id = await reportCheckout(madeBeforeTheSdk, inSpan)
  const [span, ...others] = spans.getFinishedSpans()
  const [record] = records.getFinishedLogRecords()
  expect(others).toEqual([])
  expect(span).toMatchObject({
    name: 'request',
    status: { code: api.SpanStatusCode.ERROR },
    attributes: { 'whoops.id': id },
  })
  expect(span.events).toMatchObject([
    { name: 'exception', attributes: { 'exception.type': 'TypeError', 'exception.message': MESSAGE } },
  ])
  expect(span.events[0].attributes['exception.stacktrace']).toContain('Caused by: AxiosError')
  expectWholeAndMasked([span.events, span.status], id)
  expectWholeAndMasked([record.body, record.attributes], id)
  expect(record.spanContext.spanId).toBe(span.spanContext().spanId)
})

test('levels become severities, and only an error marks a span as failed', async () => {
  await reportEachLevel(opentelemetryReporter(api, logsApi))
  expect(records.getFinishedLogRecords().map((record) => record.severityNumber)).toEqual([5, 9, 13, 17, 21])
  expect(spans.getFinishedSpans().map((span) => span.status.code)).toEqual([0, 0, 0, 2, 2])
})

test('a tracer alone, or a span that has ended, gives a child span', async () => {
  const { whoops } = reportingTo(opentelemetryReporter(tracer))
  await inSpan(() => whoops.report(null))
  await tracer.startActiveSpan('request', (span) => {
    span.end()
    return reportingTo(opentelemetryReporter(api)).whoops.report(new Error('late'))
  })
  await tracers.forceFlush()
  const [child, parent, ended, late] = spans.getFinishedSpans()
  expect([child.events.length, late.events.length]).toEqual([1, 1])
  expect(child.parentSpanContext.spanId).toBe(parent.spanContext().spanId)
  expect(late.parentSpanContext.spanId).toBe(ended.spanContext().spanId)
})

test.each([
  ['providers', [tracers, loggers], [1, 1]],
  ['a logger', [logger], [0, 1]],
  ['an object of both', [{ tracer, logger }], [1, 1]],
  ['one signal twice', [api, tracer], [1, 0]],
])('it takes %s', async (_, clients, expected) => {
  const { whoops, settled } = reportingTo(opentelemetryReporter(...clients))
  await whoops.report(new Error('x'))
  await Promise.all([settled(), tracers.forceFlush(), loggers.forceFlush()])
  expect([spans.getFinishedSpans().length, records.getFinishedLogRecords().length]).toEqual(expected)
})

test.each([[[]], [[{}]], [[api.metrics]], [[api, new EventEmitter()]]])(
  'what is no client is refused (%#)',
  (clients) => {
    expect(() => opentelemetryReporter(...clients)).toThrow(/must be OpenTelemetry's trace or logs/)
  },
)
