import assert from 'node:assert'
import { once } from 'node:events'
import { readFile } from 'node:fs/promises'
import { createServer } from 'node:http'
import axios from 'axios'
import bodyParser from 'body-parser'
import { expect, onTestFinished, test } from 'vitest'
import { z } from 'zod'
import { asking, entry, FORMATS, secret, watched } from '../support/core.js'

const S = secret('real')
const caught = async (action) =>
  Promise.resolve()
    .then(action)
    .then(
      () => expect.fail('nothing was thrown'),
      (error) => error,
    )

async function serve(listener) {
  const server = createServer(listener).listen(0, '127.0.0.1')
  await once(server, 'listening')
  onTestFinished(() => server.close().closeAllConnections())
  return `http://127.0.0.1:${server.address().port}`
}

async function inspect(thrown, circumstances) {
  const { whoops, failures } = watched()
  const report = await whoops.inspect(thrown, circumstances)
  const outputs = await Promise.all(FORMATS.map((format) => whoops.render(report, format)))
  expect(failures).toEqual([])
  expect([JSON.stringify(report), ...outputs].join()).not.toContain(S)
  return report
}

test('fetch: a dropped socket shows its cause, and a timeout its name', async () => {
  const url = await serve((request) => request.url === '/drop' && request.socket.destroy())
  const { error } = await inspect(await caught(() => fetch(`${url}/drop`)))
  expect(error).toMatchObject({ message: 'fetch failed', cause: { code: 'UND_ERR_SOCKET' } })
  const timeout = await inspect(await caught(() => fetch(url, { signal: AbortSignal.timeout(10) })))
  expect(timeout.error).toMatchObject({ name: 'TimeoutError', message: expect.stringContaining('timeout') })
})

test("axios: no credential shows, and the upstream's status is not ours", async () => {
  const url = await serve((_, response) =>
    response.writeHead(401, { 'set-cookie': `up=${S}c` }).end('denied'),
  )
  const options = { proxy: false, headers: { Authorization: `Bearer ${S}a` }, params: { api_key: `${S}q` } }
  const report = await inspect(await caught(() => axios.post(url, { password: `${S}b` }, options)))
  expect(report).toMatchObject({ status: 500, error: { name: 'AxiosError', code: 'ERR_BAD_REQUEST' } })
  expect(entry(entry(report.error.properties, 'response').entries, 'data').value).toBe('denied')
})

test('zod: the issues are there to see', async () => {
  const { error } = await inspect(await caught(() => z.object({ age: z.number() }).parse({ age: 'x' })))
  expect(error.name).toBe('ZodError')
  expect(error.message).toContain('expected number')
  expect(error.frames[0].file).toContain('real-errors.test.js')
})

test('node:assert: a secret in the diff is masked', async () => {
  const { error } = await inspect(await caught(() => assert.deepStrictEqual({ token: S, n: 1 }, { n: 2 })))
  expect(error).toMatchObject({ name: 'AssertionError', code: 'ERR_ASSERTION' })
  expect(entry(error.properties, 'operator').value).toBe('deepStrictEqual')
})

test('fs: the code and the path', async () => {
  const { error } = await inspect(await caught(() => readFile('no-such-file.txt')))
  expect([error.code, entry(error.properties, 'path').value]).toEqual(['ENOENT', 'no-such-file.txt'])
})

test('body-parser: a 400, with the password masked in the raw body and in the public message', async () => {
  let thrown
  const url = await serve((request, response) =>
    bodyParser.json()(request, response, (error) => {
      thrown = error
      response.end()
    }),
  )
  await fetch(url, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: `{"password":${S}}`,
  })
  expect(thrown.message).toContain(S.slice(0, 8))
  expect((await inspect(thrown)).status).toBe(400)
  const reply = await watched({ debug: false }).whoops.handle(thrown, asking('application/json'))
  expect(JSON.parse(reply.body).detail).toContain('is not valid JSON')
  expect(reply.body).not.toContain(S.slice(0, 4))
})
