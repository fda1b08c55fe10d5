import { beforeEach, describe, expect, test } from 'vitest'
import { app, opening, printed } from './support.js'

const program = (options) => `${opening(options)}
import { AsyncResource } from 'node:async_hooks'
import { createServer, get } from 'node:http'

const turn = () => new Promise(setImmediate)
async function init(user, word) {
  await turn()
  throw new Error('no database')
}
const quiet = (promise) => (promise.catch(() => {}), promise)
const atStart = quiet(init('nobody', 'start-up'))
await turn()
await turn()

const cache = {}
let release
const bothWaiting = new Promise((resolve) => { release = resolve })
async function slowInit(user, word) {
  await bothWaiting
  throw new Error('no database')
}
// As a pool does, it calls back in the context of the request that made the connection.
let connection
const query = (callback) => {
  connection ??= new AsyncResource('connection')
  return new Promise((resolve) => setImmediate(() => resolve(connection.runInAsyncScope(async () => callback()))))
}
function check(user) {
  throw new Error('no rows')
}
let latest
async function readLatest(word) {
  await turn()
  while (!latest.url.endsWith('bob')) await turn()
  throw new Error('no database')
}

const routes = {
  cached: (user, word) => (cache.cached ??= init(user, word)),
  wrapped: (user, word) => (cache.wrapped ??= init(user, word)).catch((cause) => { throw new Error('wrapped', { cause }) }),
  swallowed: (user, word) => (cache.swallowed ??= init(user, word)).catch((error) => user === 'bob' && Promise.reject(error)),
  together(user, word) {
    if (cache.together) release()
    return (cache.together ??= slowInit(user, word))
  },
  started: () => atStart,
  pooled: (user, word, request) => query(() => check(user, request.url)),
  pooledCache: (user, word, request) => (cache.pooled ??= query(() => check(word, request.url))),
  latest(user, word, request) {
    latest = request
    cache.latest ??= quiet(readLatest(word))
    return user === 'bob' && cache.latest
  },
}
const server = createServer(async (request, response) => {
  const [, route, user] = request.url.split('/')
  try {
    await routes[route](user, 'word-of-' + user, request)
  } catch (error) {
    const circumstances = () => ({ request: { method: 'GET', url: request.url, headers: request.headers } })
    await whoops.inspect(error, circumstances())
    print(route + ' ' + user, describe((await whoops.inspect(error, circumstances())).error))
  }
  response.end()
}).listen(0, '127.0.0.1')
await new Promise((resolve) => server.on('listening', resolve))
const visit = (path) => new Promise((resolve) =>
  get({ host: '127.0.0.1', port: server.address().port, path, agent: false }, (reply) => reply.resume().on('end', resolve)))

for (const route of Object.keys(routes)) {
  const first = visit('/' + route + '/alice')
  if (route !== 'together') await first
  else while (!cache.together) await turn()
  await Promise.all([first, visit('/' + route + '/bob')])
}
server.close()

for (const user of ['alice', 'bob'])
  await see('job ' + user, () => whoops.scope(async () => await (cache.job ??= init(user, 'word-of-' + user))))
`

const FOREIGN = /another request or job/
const top = (error) => error.frames[0].values

describe.each([
  ['on', ''],
  ['off', 'timeline: false'],
])('with the timeline %s', (timeline, options) => {
  let seen
  beforeEach(async () => {
    seen ??= await printed(app({ 'main.js': program(options) }))
  })
  const shared = ['cached', 'wrapped', 'together', 'pooledCache']

  test.each(timeline === 'on' ? [...shared, 'job'] : shared)(
    '%s: only the first sees its variables',
    (route) => {
      expect(JSON.stringify(seen[`${route} alice`])).toContain('word-of-alice')
      const second = seen[`${route} bob`]
      expect(JSON.stringify(second)).not.toContain('alice')
      expect((second.cause ?? second).note).toMatch(FOREIGN)
    },
  )

  test("a callback in another request's context keeps its variables when it holds its own request", () => {
    expect(top(seen['pooled bob'])).toEqual({ user: 'bob' })
    expect(JSON.stringify(seen['pooled bob'])).not.toContain('alice')
  })

  if (timeline === 'off') return

  test.each(['swallowed', 'latest'])(
    '%s: variables stay with a request that never reported them',
    (route) => {
      expect(JSON.stringify(seen[`${route} bob`])).not.toContain('alice')
      expect(seen[`${route} bob`].note).toMatch(FOREIGN)
    },
  )

  test('a throw at start-up shows its variables to every request', () => {
    for (const user of ['alice', 'bob'])
      expect(top(seen[`started ${user}`])).toMatchObject({ word: 'start-up' })
  })
})
