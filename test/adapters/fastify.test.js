import Fastify from 'fastify'
import { attach, frameworkErrors } from 'ts-whoops/fastify'
import { expect, test } from 'vitest'
import { conformance } from './support/conformance.js'
import { listen, recording, thrower } from './support/serve.js'

const COUNT = { type: 'object', properties: { count: { type: 'number' } } }

for (const protocol of ['http', 'http2']) {
  conformance(`Fastify on ${protocol}`, {
    protocol,
    lacks: protocol === 'http2' ? ['peer after a hang-up'] : [],
    async serve(whoops, action, options) {
      const app = Fastify({ http2: protocol === 'http2' })
      attach(whoops, app, options)
      const route = (_, reply) =>
        action({
          res: reply.raw,
          header: (name, value) => reply.header(name, value),
          stream: (source) => source,
        })
      app.all('/orders/:id', { schema: { response: { 500: COUNT } } }, route)
      app.post('/validated', { schema: { body: COUNT } }, route)
      app.register(async (plugin) => {
        plugin.addContentTypeParser('text/plain', (_request, _payload, done) => done())
        plugin.post('/upload', route)
      })
      await app.ready()
      return app.server
    },
  })
}

async function start(routes, options) {
  const recorder = recording()
  const app = Fastify({ frameworkErrors: frameworkErrors(recorder.whoops) })
  attach(recorder.whoops, app, options)
  routes(app)
  await app.ready()
  return { ...recorder, app, ...(await listen(app.server)) }
}

test('an async onSend hook runs once on the reply', async () => {
  let runs = 0
  const { ask } = await start((app) => {
    app.addHook('onSend', async (_, reply) => void reply.header('set-cookie', `run=${++runs}`))
    app.get('/', thrower(new Error('x')))
  })
  expect([(await ask('/')).headers['set-cookie'], runs]).toEqual([['run=1'], 1])
})

test('an onSend hook that always fails does not show its message', async () => {
  const { ask, reported } = await start((app) => {
    app.addHook('onSend', async () => Promise.reject(new Error('session store is down')))
    app.get('/', () => 'fine')
  })
  const { status, body } = await ask('/')
  const [{ id }] = await reported()
  expect([status, JSON.parse(body).id]).toEqual([500, id])
})

test('a malformed URL and an unknown media type keep their statuses', async () => {
  const { ask } = await start((app) => app.post('/:id', () => 'fine'))
  const replies = [
    await ask('/%E0%A4%A', { method: 'POST' }),
    await ask('/1', { json: '<a/>', headers: { 'content-type': 'text/xml' } }),
  ]
  expect(replies).toMatchObject(
    [400, 415].map((status) => ({ status, headers: { 'cache-control': 'no-store' } })),
  )
})

test('a value that is no error and is declined is not sent as a success', async () => {
  const { ask } = await start((app) => app.get('/', thrower('text')), { when: () => false })
  expect((await ask('/')).status).toBe(500)
})

test('notFound: false leaves room for a handler of your own', async () => {
  const { ask } = await start((app) => app.setNotFoundHandler(() => 'mine'), { notFound: false })
  expect((await ask('/nowhere')).body).toBe('mine')
})

test('inject gets the reply too', async () => {
  const { app } = await start((app) => app.post('/', thrower(new Error('x'))))
  const { statusCode, headers } = await app.inject({ method: 'POST', url: '/', payload: { a: 1 } })
  expect([statusCode, headers['cache-control']]).toEqual([500, 'no-store'])
})
