import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { rmSync } from 'node:fs'
import { join } from 'node:path'
import { build } from 'esbuild'
import { describe, expect, test, vi } from 'vitest'
import { project } from '../support/programs.js'
import { installedProject, startServer, startWorker } from './servers.js'

const HTML = { accept: 'text/html' }
const OUTSIDER = { 'x-forwarded-for': '203.0.113.9' }
const SOURCE_LINE = 'a remark that only the source has'
const PACKAGES = ['hono', 'h3', 'elysia', 'express', '@hono/node-server']

const SHOP = `
import { Whoops } from 'ts-whoops'
export const sink = { send() {} }
export const whoops = new Whoops({ debug: true, reporters: [(report) => sink.send(report)] })
export async function order(read) {
  const { item } = await read()
  if (item === 'nothing') throw null
  whoops.tag('item', item)
  throw new Error('Out of ' + item) // ${SOURCE_LINE}
}`

/** Each makes `app`, whose `fetch` answers POST /orders/:id. */
const APPS = {
  fetch: `
import { wrap } from 'ts-whoops/fetch'
const app = { fetch: wrap(whoops, (request) => order(() => request.json())) }`,
  hono: `
import { Hono } from 'hono'
import { attach } from 'ts-whoops/hono'
const app = new Hono()
attach(whoops, app)
app.post('/orders/:id', (c) => order(() => c.req.json()))`,
  h3: `
import { H3 } from 'h3'
import { attach } from 'ts-whoops/h3'
const app = new H3()
attach(whoops, app)
app.post('/orders/:id', (event) => order(() => event.req.json()))`,
  elysia: `
import { Elysia } from 'elysia'
import { attach } from 'ts-whoops/elysia'
const app = new Elysia()
attach(whoops, app)
app.post('/orders/:id', ({ body }) => order(() => body))`,
  express: `
import express from 'express'
import { errorHandler } from 'ts-whoops/express'
const app = express()
app.post('/orders/:id', express.json(), (req) => order(() => req.body)).use(errorHandler(whoops))`,
}

const ADDRESS = "port: 0, hostname: '127.0.0.1'"
const LISTEN = {
  node: `import { serve } from '@hono/node-server'\nserve({ fetch: app.fetch, ${ADDRESS} })`,
  bun: `console.log(Bun.serve({ fetch: app.fetch, ${ADDRESS} }).url.href)`,
  deno: `Deno.serve({ ${ADDRESS} }, app.fetch)`,
  h3: `import { serve } from 'h3'\nserve(app, { ${ADDRESS}, silent: true }).ready().then(({ url }) => console.log(url))`,
  elysia: `app.listen({ ${ADDRESS} }, ({ url }) => console.log(url.href))`,
  express:
    "const server = app.listen(0, '127.0.0.1', () => console.log('127.0.0.1:' + server.address().port))",
}

const shop = (name, ending) =>
  installedProject(
    {
      'shop.js': SHOP,
      'app.js': `import { order, sink, whoops } from './shop.js'\n${APPS[name]}\n${ending}`,
    },
    PACKAGES,
  )

const order = ({ ask }, item, headers) => ask('/orders/7', { json: { item }, headers })

async function expectReplies(server, { source }) {
  const page = await order(server, 'tea', HTML)
  expect([page.status, page.headers['content-type']]).toEqual([500, 'text/html; charset=utf-8'])
  expect(page.headers['content-security-policy']).toContain("default-src 'none'")
  expect(page.body).toContain('Out of tea')
  expect(page.body.includes(SOURCE_LINE)).toBe(source)

  const withheld = await order(server, 'tea', { ...HTML, ...OUTSIDER })
  expect([withheld.status, withheld.body.includes('Out of')]).toEqual([500, false])
  expect(await order(server, 'nothing')).toMatchObject({
    status: 500,
    headers: { 'cache-control': 'no-store' },
  })

  const report = JSON.parse((await order(server, 'tea')).body)
  expect(JSON.stringify(report.request.body)).toContain('tea')
  expect(report.failures ?? []).toEqual([])
  return report
}

const hasPanel = (report, title) => report.panels.some((panel) => panel.title === title)

describe.each([
  ['node20', ['fetch', 'express']],
  ['node22', ['fetch', 'express']],
  ['node24', ['fetch', 'express']],
  ['bun', ['fetch', 'hono', 'h3', 'elysia', 'express']],
  ['deno', ['fetch', 'hono', 'h3', 'express']],
])('on %s', (runtime, names) => {
  test.each(names)('%s shows the source, the peer and the tags', async (name) => {
    const listen = LISTEN[name] ?? LISTEN[runtime] ?? LISTEN.node
    const cwd = shop(name, `whoops.register()\n${listen}`)
    const args = runtime === 'deno' ? ['run', '--allow-net=127.0.0.1', '-RES', 'app.js'] : ['app.js']
    const report = await expectReplies(await startServer(runtime, args, { cwd }), { source: true })
    expect(report.error.frames[0]).toMatchObject({ file: join(cwd, 'shop.js'), line: 9, origin: 'app' })
    expect([report.request.remoteAddress, report.tags]).toEqual(['127.0.0.1', { item: 'tea' }])
    expect(hasPanel(report, 'Environment')).toBe(true)
  })
})

test('on Bun, Elysia knows the peer when its fetch is given to Bun.serve', async () => {
  const server = await startServer('bun', ['app.js'], { cwd: shop('elysia', LISTEN.bun) })
  expect(JSON.parse((await order(server, 'tea')).body).request.remoteAddress).toBe('127.0.0.1')
})

test('on Deno, a permission that is not granted costs a panel, not the page', async () => {
  const cwd = shop('fetch', `whoops.register()\n${LISTEN.deno}`)
  const server = await startServer('deno', ['run', '--allow-net=127.0.0.1', 'app.js'], { cwd })
  expect(hasPanel(await expectReplies(server, { source: false }), 'Environment')).toBe(false)
  expect(server.output()).not.toMatch(/NotCapable|requires .* access/i)
})

const UPGRADES = {
  fetch: `
import { wrap } from 'ts-whoops/fetch'
const upgrade = (request, server) => (globalThis.Deno ? Deno.upgradeWebSocket(request).response : void server.upgrade(request))
const app = { fetch: wrap(whoops, upgrade) }`,
  elysia: `${APPS.elysia}\napp.ws('/', { message() {} })`,
}

test.each([
  ['bun', 'fetch'],
  ['bun', 'elysia'],
  ['deno', 'fetch'],
])('on %s, a WebSocket upgrade passes through %s', async (runtime, name) => {
  const listen = (LISTEN[name] ?? LISTEN[runtime]).replace(
    'Bun.serve({',
    'Bun.serve({ websocket: { message() {} },',
  )
  const cwd = installedProject({ 'app.js': `${SHOP}\n${UPGRADES[name]}\n${listen}` }, PACKAGES)
  const server = await startServer(runtime, runtime === 'deno' ? ['run', '-N', 'app.js'] : ['app.js'], {
    cwd,
  })
  const key = { 'sec-websocket-key': randomBytes(16).toString('base64'), 'sec-websocket-version': 13 }
  const { request, reply } = server.open('/', {
    headers: { connection: 'Upgrade', upgrade: 'websocket', ...key },
  })
  const upgraded = once(request.end(), 'upgrade').then(([response, socket]) => {
    socket.destroy()
    return { status: response.statusCode }
  })
  expect(await Promise.race([upgraded, reply])).toEqual({ status: 101 })
})

describe('on workerd', () => {
  // The reporter outlasts the response, so the runtime would cancel it but for waitUntil.
  const EXPORT = `
import { env } from 'cloudflare:workers'
sink.send = async (report) => {
  await scheduler.wait(300)
  await env.LOG.fetch('http://log.test/', { method: 'POST', body: report.id })
}`

  test.each(['fetch', 'hono', 'h3'])('%s gives the page, and its reporters finish', async (name) => {
    const logged = []
    const LOG = async (request) => new Response(String(logged.push(await request.text())))
    const root = shop(name, `${EXPORT}\nexport default app`)
    const server = await startWorker(join(root, 'app.js'), { serviceBindings: { LOG } })
    const { id } = await expectReplies(server, { source: false })
    await vi.waitFor(() => expect(logged).toContain(id), { timeout: 20_000 })
    const visitor = await order(server, 'tea', { 'cf-connecting-ip': '203.0.113.9' })
    expect(visitor.body).not.toContain('Out of')
  })
})

describe.each([
  ['esm', 'fetch', false],
  ['esm', 'hono', true],
  ['cjs', 'express', false],
  ['cjs', 'h3', true],
])('in one %s file with %s (minified: %s)', (format, name, minify) => {
  test('the page shows the original source', async () => {
    const root = shop(name, `whoops.register()\n${LISTEN[name] ?? LISTEN.node}`)
    // Apart from the project, so that nothing can be found in its node_modules.
    const cwd = project({}, [])
    rmSync(join(cwd, 'node_modules'), { recursive: true })
    const file = format === 'esm' ? 'app.mjs' : 'app.cjs'
    const { warnings } = await build({
      entryPoints: [join(root, 'app.js')],
      outfile: join(cwd, file),
      bundle: true,
      platform: 'node',
      sourcemap: 'inline',
      logLevel: 'silent',
      format,
      minify,
    })
    expect(warnings.filter(({ location }) => location?.file.includes('ts-whoops'))).toEqual([])
    const report = await expectReplies(await startServer('node20', [file], { cwd }), { source: true })
    expect(report.error.frames[0]).toMatchObject({ file: expect.stringMatching(/shop\.js$/), line: 9 })
    expect(report.tags).toEqual({ item: 'tea' })
  })
})
