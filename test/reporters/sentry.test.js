import * as Sentry from '@sentry/node'
import { Whoops } from 'ts-whoops'
import { sentryReporter } from 'ts-whoops/sentry'
import { afterEach, expect, test } from 'vitest'
import { project, runNode } from '../support/programs.js'
import {
  expectWholeAndMasked,
  MESSAGE,
  reportCheckout,
  reportEachLevel,
  reportingTo,
  SECRET,
} from './support.js'

afterEach(() => Sentry.close())

function start() {
  const events = []
  const send = async ([, items]) => {
    events.push(...items.filter(([{ type }]) => type === 'event').map(([, event]) => event))
    return {}
  }
  Sentry.init({
    dsn: 'http://key@127.0.0.1:1/1',
    transport: () => ({ send, flush: async () => true }),
    defaultIntegrations: [Sentry.linkedErrorsIntegration(), Sentry.dedupeIntegration()],
  })
  return events
}

test('before Sentry.init(), the reporter fails aloud', async () => {
  const failures = []
  const whoops = new Whoops({ debug: false, reporters: [sentryReporter(Sentry)] })
  await whoops.on('failure', ({ message }) => failures.push(message)).report(new Error('x'))
  await whoops.flush()
  expect(failures).toEqual(['Sentry.init() has not been called, so nothing is sent'])
})

test('an event has the causes, source, request, tags, context and breadcrumbs, masked', async () => {
  const events = start()
  const id = await reportCheckout(sentryReporter(Sentry))
  expect(events).toHaveLength(1)
  const [event] = events
  expectWholeAndMasked(event, id)
  expect(event).toMatchObject({
    level: 'error',
    transaction: 'POST /pay',
    request: { method: 'POST', url: 'http://shop.test/pay', query_string: 'step=2' },
    tags: { 'whoops.id': id, plan: 'gold' },
    breadcrumbs: [{ category: 'breadcrumb', message: 'card checked' }],
    extra: { cart: { items: 3 } },
  })
  expect(event.exception.values).toMatchObject([
    { type: 'AxiosError', mechanism: { exception_id: 1, parent_id: 0, source: 'cause' } },
    { type: 'TypeError', value: MESSAGE, mechanism: { exception_id: 0, handled: true } },
  ])
  const top = event.exception.values[1].stacktrace.frames.at(-1)
  expect(top).toMatchObject({ in_app: true, context_line: expect.stringContaining('new TypeError(MESSAGE') })
})

test('levels are mapped, and those under the least are not sent', async () => {
  const events = start()
  await reportEachLevel(sentryReporter(Sentry))
  expect(events.splice(0).map((event) => event.level)).toEqual(['warning', 'error', 'fatal'])
  await reportEachLevel(sentryReporter(Sentry, { level: 'debug' }))
  expect(events.map((event) => event.level)).toEqual(['debug', 'info', 'warning', 'error', 'fatal'])
})

test('the members of an AggregateError are a group', async () => {
  const events = start()
  const { whoops, settled } = reportingTo(sentryReporter(Sentry))
  await whoops.report(new AggregateError([new Error('a'), 'b'], 'both'))
  await settled()
  expect(events[0].exception.values.map(({ mechanism }) => mechanism)).toMatchObject([
    { source: 'errors[1]', parent_id: 0 },
    { source: 'errors[0]', parent_id: 0 },
    { is_exception_group: true },
  ])
})

test("Sentry's own capture of an error that is not reported here still goes out", async () => {
  const events = start()
  sentryReporter(Sentry)
  Sentry.captureException(new Error('theirs'), {
    mechanism: { type: 'auto.middleware.express', handled: false },
  })
  await Sentry.flush(20_000)
  expect(events.map((event) => event.exception.values[0].value)).toEqual(['theirs'])
})

const INSTRUMENT = `
import * as Sentry from '@sentry/node'
import { writeSync } from 'node:fs'
const send = async ([, items]) => {
  for (const [{ type }, event] of items) if (type === 'event') writeSync(1, JSON.stringify(event) + '\\n')
  return {}
}
Sentry.init({ dsn: 'http://key@127.0.0.1:1/1', transport: () => ({ send, flush: async () => true }) })`

const APP = `
import * as Sentry from '@sentry/node'
import express from 'express'
import { Whoops } from 'ts-whoops'
import { errorHandler } from 'ts-whoops/express'
import { sentryReporter } from 'ts-whoops/sentry'
const reporters = process.argv[2] === 'alone' ? [] : [sentryReporter(Sentry)]
const whoops = new Whoops({ debug: false, reporters, limits: { hook: 30_000 } })
const fail = () => {
  console.warn('using', process.env.DB_PASSWORD)
  Sentry.addBreadcrumb({ category: 'cart', message: 'by hand' })
  throw new Error('refused ' + process.env.DB_PASSWORD) // ${SECRET}
}
if (process.argv[2] === 'crash') {
  whoops.register()
  setTimeout(fail)
} else {
  const server = express().use(express.json()).post('/pay', fail).use(errorHandler(whoops)).listen(0, '127.0.0.1', async () => {
    await fetch('http://127.0.0.1:' + server.address().port + '/pay?note=' + process.env.DB_PASSWORD, {
      method: 'POST',
      headers: { 'content-type': 'application/json', 'x-note': process.env.DB_PASSWORD, connection: 'close' },
      body: JSON.stringify({ password: process.env.DB_PASSWORD }),
    })
    server.close()
  })
}`

async function eventsOf(mode) {
  const cwd = project({ 'instrument.js': INSTRUMENT, 'app.js': APP }, ['@sentry/node', 'express'])
  const { stdout, code } = await runNode(['--import', './instrument.js', 'app.js', mode], {
    cwd,
    env: { DB_PASSWORD: SECRET },
  })
  return {
    code,
    stdout,
    events: stdout
      .split('\n')
      .filter(Boolean)
      .map((line) => JSON.parse(line)),
  }
}

test('with every default integration on, a failing Express route is one masked event', async () => {
  expect((await eventsOf('alone')).stdout).toContain(SECRET)
  const { stdout, events } = await eventsOf('serve')
  expect(events).toHaveLength(1)
  expect(stdout).not.toContain(SECRET)
  expect(events[0].breadcrumbs).toMatchObject([{ message: 'by hand' }])
  expect(events[0].request.data).toHaveProperty('password')
})

test('with every default integration on, a crash is one masked event and ends the process', async () => {
  const { code, stdout, events } = await eventsOf('crash')
  expect(stdout).not.toContain(SECRET)
  expect(events).toMatchObject([
    { level: 'fatal', exception: { values: [{ mechanism: { handled: false } }] } },
  ])
  expect(code).toBe(1)
})

test('wrong arguments are refused', () => {
  expect(() => sentryReporter({ dsn: 'x' })).toThrow(/must be the SDK's module/)
  expect(() => sentryReporter(Sentry, { level: 'warning' })).toThrow(/level must be one of/)
})
