// An adapter that is wired in late or wrongly either works or says what is wrong.
import 'reflect-metadata'
import { createServer } from 'node:http'
import Hapi from '@hapi/hapi'
import { Module } from '@nestjs/common'
import { NestFactory } from '@nestjs/core'
import { Elysia } from 'elysia'
import express from 'express'
import Fastify from 'fastify'
import { H3 } from 'h3'
import { Hono } from 'hono'
import { Hono as Hono5 } from 'hono5'
import Koa from 'koa'
import { errorHandler } from 'ts-whoops/express'
import { expect, onTestFinished, test, vi } from 'vitest'
import { listen, recording, thrower } from './support/serve.js'

const PRIVATE = 'the ledger is locked'

async function attached(name, app, options) {
  const recorder = recording(options)
  const { attach } = await import(`ts-whoops/${name}`)
  attach(recorder.whoops, app)
  return recorder
}

test.each([
  ['fastify', async () => ({ app: await Fastify().register(async (app) => void app.get('/', () => '')) })],
  ['elysia', () => ({ app: new Elysia().get('/', () => '') })],
  [
    'nest',
    async () => {
      class App {}
      Module({})(App)
      return { app: await (await NestFactory.create(App, { logger: false })).init() }
    },
  ],
])('a late attach is refused on %s', async (name, make) => {
  const { app } = await make()
  await expect(attached(name, app)).rejects.toThrow(/attach was called too late.* Call it .*before/)
})

test.each([
  [
    'fastify',
    async () => ({ app: await Fastify().register(async (app) => void app.options('*', () => '')) }),
  ],
  ['elysia', () => ({ app: new Elysia().options('/*', () => '') })],
])("on %s, a CORS plugin's route may come before attach", async (name, make) => {
  const { app } = await make()
  const { whoops, reports } = await attached(name, app, { debug: false })
  app.get('/', thrower(new Error(PRIVATE)))
  await (app.inject?.('/') ?? app.handle(new Request('http://localhost/')))
  await whoops.flush()
  expect(reports).toHaveLength(1)
})

const fetching = (app) => ({ app, ask: () => app.fetch(new Request('http://localhost/')) })
const LATE = [
  ['hono', (route) => fetching(new Hono().get('/', route))],
  ['hono', (route) => fetching(new Hono5().get('/', route))],
  ['h3', (route) => fetching(new H3().get('/', route))],
  [
    'koa',
    async (route) => {
      const app = new Koa().use(route)
      const { port } = await listen(createServer(app.callback()))
      return { app, ask: () => fetch(`http://127.0.0.1:${port}/`) }
    },
  ],
  [
    'hapi',
    async (handler) => {
      const app = Hapi.server({ host: '127.0.0.1', debug: false })
      app.route({ method: 'GET', path: '/', handler })
      await app.start()
      onTestFinished(() => app.stop())
      return { app, ask: () => fetch(app.info.uri) }
    },
  ],
]

test.each(LATE)('a late attach works on %s', async (name, make) => {
  for (const value of [new TypeError(PRIVATE), PRIVATE]) {
    const seen = []
    const { app, ask } = await make(thrower(value))
    const { whoops } = await attached(name, app, { reporters: [(_, { thrown }) => void seen.push(thrown)] })
    const response = await ask()
    await whoops.flush()
    expect([response.status, response.headers.get('cache-control'), seen.length]).toEqual([
      500,
      'no-store',
      1,
    ])
    // Hono 5 wraps any other value in an Error, unless the adapter has seen it first.
    expect(app instanceof Hono5 ? (seen[0].cause ?? seen[0]) : seen[0]).toBe(value)
    expect(await response.text()).not.toContain(PRIVATE)
  }
})

test.each([
  ['hono', () => new Hono(), (c) => c.notFound(), (app) => app.request('/')],
  ['hono', () => new Hono5(), (c) => c.notFound(), (app) => app.request('/')],
  ['fastify', Fastify, (_request, reply) => reply.callNotFound(), (app) => app.inject('/')],
])('a route that asks %s for the 404 is not called missing', async (name, make, route, ask) => {
  const app = make()
  const { reported } = await attached(name, app, { debug: true })
  await ask(app.get('/', route))
  expect(await reported()).toMatchObject([{ solutions: [{ title: 'No route answered GET /' }] }])
})

test('errorHandler without its call says so once, and passes the failure on', async () => {
  const printed = vi.spyOn(console, 'error').mockImplementation(() => {})
  onTestFinished(() => printed.mockRestore())
  const app = express()
    .get('/', thrower(new Error(PRIVATE)))
    .use(errorHandler, (error, _req, res, _next) => res.end(error.message))
  const { ask } = await listen(createServer(app))
  await ask('/')
  expect((await ask('/')).body).toBe(PRIVATE)
  expect(printed.mock.calls).toEqual([['%s', expect.stringContaining('app.use(errorHandler(whoops))')]])
})

test.each([false, true])(
  "Elysia's fetch keeps the peer that the runtime passes (compiled: %s)",
  async (isCompiled) => {
    const app = new Elysia()
    await attached('elysia', app, { debug: true })
    app.get('/', thrower(new Error(PRIVATE)))
    if (isCompiled) app.compile()
    const from = async (address) =>
      (await app.fetch(new Request('http://localhost/'), { requestIP: () => ({ address }) })).text()
    expect(await from('127.0.0.1')).toContain(PRIVATE)
    expect(await from('203.0.113.9')).not.toContain(PRIVATE)
  },
)
