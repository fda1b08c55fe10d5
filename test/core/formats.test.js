import { expect, test } from 'vitest'
import { ACCEPTS, asking, watched } from '../support/core.js'

const JSON_TYPE = 'application/problem+json'
const typeOf = (reply) => reply.headers['content-type'].split(';')[0]

test.each([
  ['text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8', {}, 'text/html'],
  ['application/json, text/plain, */*', {}, JSON_TYPE],
  ['text/html;q=0.5, application/json', {}, JSON_TYPE],
  ['application/json;q=0.2, TEXT/HTML; charset=utf-8; q=0.9', {}, 'text/html'],
  ['*/*, text/html', {}, 'text/html'],
  ['text/html;q=0, */*', {}, 'text/plain'],
  ['text/plain;q=0, */*', {}, JSON_TYPE],
  ['text/*', {}, 'text/plain'],
  ['application/*', {}, JSON_TYPE],
  ['application/vnd.api+json', {}, JSON_TYPE],
  ['text/markdown', {}, 'text/markdown'],
  ['image/png', {}, 'text/plain'],
  [';;;,q=', {}, 'text/plain'],
  [undefined, {}, 'text/plain'],
  ['*/*', { 'content-type': 'application/json' }, JSON_TYPE],
  ['*/*', { 'x-requested-with': 'XMLHttpRequest' }, JSON_TYPE],
  ['*/*', { 'sec-fetch-mode': 'cors' }, JSON_TYPE],
])('Accept %s with %j gives %s', async (accept, headers, type) => {
  expect(typeOf(await watched().whoops.handle(new Error('x'), asking(accept, { headers })))).toBe(type)
})

test.each([true, false])(
  'with debug %s, replies are not cached or sniffed, and HEAD has no body',
  async (debug) => {
    const { whoops } = watched({ debug })
    for (const accept of ACCEPTS) {
      const reply = await whoops.handle(new Error('line\r\nX-Evil: 1'), asking(accept, { method: 'HEAD' }))
      expect(reply).toMatchObject({
        body: '',
        headers: { 'cache-control': 'no-store', 'x-content-type-options': 'nosniff' },
      })
      expect(JSON.stringify(reply.headers)).not.toContain('Evil')
      expect('content-security-policy' in reply.headers).toBe(accept === 'text/html')
    }
  },
)

test('a standard Request is read, and its body is left for the app', async () => {
  const request = new Request('http://localhost/pay?step=2&step=3', {
    method: 'POST',
    headers: { 'content-type': 'application/json', cookie: 'a=%E0%A4%A' },
    body: '{"amount":5}',
  })
  const report = await watched().whoops.inspect(new Error('x'), { request })
  expect(report.request).toMatchObject({
    method: 'POST',
    query: { step: ['2', '3'] },
    cookies: { a: '[masked]' },
    body: { entries: [{ name: 'amount', value: { type: 'number', value: '5' } }] },
  })
  expect(await request.json()).toEqual({ amount: 5 })
})

test('a body that never ends does not hold up the reply', async () => {
  const request = new Request('http://localhost/', {
    method: 'POST',
    body: new ReadableStream(),
    duplex: 'half',
  })
  expect((await watched().whoops.handle(new Error('x'), { request })).status).toBe(500)
})

test('JSON follows the verbosity', async () => {
  const frames = async (verbosity) => {
    const reply = await watched({ verbosity }).whoops.handle(new Error('x'), asking('application/json'))
    return JSON.parse(reply.body).error.frames
  }
  const [basic, verbose, debug] = [await frames('basic'), await frames('verbose'), await frames('debug')]
  expect(basic).toEqual([verbose[0]])
  expect(verbose.length).toBeGreaterThan(1)
  expect(verbose[0].snippet).toBeUndefined()
  expect(debug[0].snippet.lines).toHaveLength(15)
})

test("a renderer of the user's serves its media type, but only to those who may see detail", async () => {
  const renderers = [
    { format: 'csv', mediaType: 'text/csv', render: async ({ error }) => `${error.name},${error.message}` },
  ]
  const { whoops } = watched({ renderers })
  const reply = await whoops.handle(new Error('private'), asking('text/csv'))
  expect([typeOf(reply), reply.body]).toEqual(['text/csv', 'Error,private'])
  expect(await whoops.render(await whoops.inspect('x'), 'csv')).toBe('Thrown string,x')
  const production = await watched({ renderers, debug: false }).whoops.handle(
    new Error('private'),
    asking('text/csv'),
  )
  expect(production.body).not.toContain('private')
})

test('a renderer that breaks gives way to the built-in one', async () => {
  const { whoops, failures } = watched({ renderers: [{ format: 'json', render: () => undefined }] })
  expect(JSON.parse((await whoops.handle(new Error('why'), asking('application/json'))).body).detail).toBe(
    'why',
  )
  expect(failures).toMatchObject([{ hook: 'renderer "json"' }])
})

test('render names what is wrong with its arguments', async () => {
  const { whoops } = watched()
  await expect(whoops.render(await whoops.inspect(1), 'pdf')).rejects.toThrow(
    '"pdf" is unknown. Known: html, json',
  )
  await expect(whoops.render(new Error('x'), 'text')).rejects.toThrow('must be a report')
})
