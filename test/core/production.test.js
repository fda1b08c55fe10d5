import { HttpError, html, NotFoundError } from 'ts-whoops'
import { describe, expect, test } from 'vitest'
import { ACCEPTS, asking, never, watched } from '../support/core.js'
import { project } from '../support/programs.js'

const production = (options) => watched({ debug: false, ...options })
const answer = (options, thrown, accept = 'text/html', request = {}) =>
  production(options).whoops.handle(thrown, asking(accept, request))
const problem = async (thrown, options) =>
  JSON.parse((await answer(options, thrown, 'application/json')).body)

describe('rules', () => {
  test.each([
    [{ field: 'and/or' }, 'and/or'],
    [{ field: '/a~1b' }, '/a~1b'],
    [{ path: 'km/h' }, 'km/h'],
    [{ path: ['lines', 0, 'km/h'] }, 'lines.0.km/h'],
    [{ path: '/lines/0/km~1h' }, 'lines.0.km/h'],
  ])('only a JSON pointer is split at its slashes: %j is the field %s', async (place, field) => {
    const error = new HttpError(422, 'Check the form', { errors: [{ ...place, message: 'Wrong' }] })
    expect((await problem(error)).errors).toEqual([{ field, message: 'Wrong' }])
  })

  test("an HttpError's status, message, headers and field list go out, from a subclass too", async () => {
    class SlowDown extends HttpError {}
    const headers = new Headers({
      'Retry-After': '30',
      'Content-Type': 'image/png',
      'Cache-Control': 'max-age=9',
    })
    const error = new SlowDown(429, 'Slow down', {
      headers,
      errors: [{ field: 'a', message: 'b', value: 'private' }],
    })
    const reply = await answer({}, error, 'application/json')
    expect(error.name).toBe('SlowDown')
    expect(reply.headers).toMatchObject({
      'retry-after': '30',
      'cache-control': 'no-store',
      'content-type': expect.stringContaining('json'),
    })
    expect(JSON.parse(reply.body)).toEqual({
      type: 'about:blank',
      title: 'Too Many Requests',
      status: 429,
      detail: 'Slow down',
      id: expect.stringMatching(/^[\da-f]{16}$/),
      errors: [{ field: 'a', message: 'b' }],
    })
  })

  test.each([
    [404, 404],
    [599, 599],
    [302, 500],
    [600, 500],
    ['404', 500],
    [404.5, 500],
  ])('an own status of %j gives %i, and keeps the message private', async (status, expected) => {
    const body = await problem(Object.assign(new Error('private'), { status }))
    expect([body.status, body.detail]).toEqual([expected, undefined])
  })

  test('statuses: the first match wins, and one that breaks is passed over', async () => {
    class Missing extends Error {}
    const statuses = [
      [(error) => error.no.such, 400],
      [async () => true, 401],
      [Missing, 404],
      [Error, 503],
    ]
    expect(await problem(new Missing('private'), { statuses })).toMatchObject({
      status: 404,
      title: 'Not Found',
    })
    expect((await problem(new HttpError(400), { statuses })).status).toBe(503)
    expect((await problem('text', { statuses })).status).toBe(500)
  })

  test('no private text, path or frame reaches a reply in any format', async () => {
    const error = (properties) =>
      Object.assign(new TypeError('PRIVATE', { cause: new Error('PRIVATE') }), {
        name: 'PRIVATE',
        code: 'PRIVATE',
        hint: 'PRIVATE',
        meta: { a: 'PRIVATE' },
        ...properties,
      })
    const thrown = () => [
      error(),
      error({ status: 400 }),
      error({ status: 422, errors: [{ message: 'PRIVATE' }] }),
      'PRIVATE',
      new HttpError(502, 'Try later', { cause: error() }),
    ]
    const echo = (...args) => JSON.stringify(args)
    const breaks = () => {
      throw error()
    }
    const setups = [
      {},
      { views: { default: { html: echo, json: echo } } },
      { views: { default: { html: breaks, json: breaks } }, handlers: [breaks] },
    ]
    const request = { url: '/?q=PRIVATE', body: { a: 'PRIVATE' }, headers: { 'x-note': 'PRIVATE' } }
    for (const options of setups) {
      for (const accept of ACCEPTS) {
        for (const value of thrown()) {
          const { whoops, reports } = production({ ...options, tags: { a: 'PRIVATE' } })
          const reply = JSON.stringify(await whoops.handle(value, asking(accept, request)))
          expect(reply).not.toMatch(/PRIVATE|\.js\b|node_modules|node:/)
          expect(reply).not.toContain(reports[0].report.fingerprint)
          expect(reply).toContain(reports[0].report.id)
          expect(JSON.stringify(reports[0].report)).toContain('PRIVATE')
        }
      }
    }
  })
})

describe('the public page', () => {
  test('exists for every status, and shows a public message as text', async () => {
    for (let status = 400; status < 600; status++) {
      const { body } = await answer({}, new HttpError(status))
      expect(body).toMatch(new RegExp(`<title>${status} [A-Z][^<]+</title>.*<h1>[A-Z][^<]+</h1>`, 's'))
    }
    expect((await answer({}, new NotFoundError('<b>gone</b>'))).body).toContain('&lt;b&gt;gone&lt;/b&gt;')
  })

  test('is reworded or translated without a view', async () => {
    const german = (word) => (_, request) => (request.language === 'de' ? word : undefined)
    const views = {
      404: { heading: german('Nicht <da>'), lang: german('de') },
      default: { title: 'Shop', reference: 'Ref.' },
    }
    const page = async (language) =>
      (
        await answer({ views }, new NotFoundError(), 'text/html', {
          headers: { 'accept-language': language },
        })
      ).body
    expect(await page('de')).toMatch(/lang="de".*<title>Shop<.*<h1>Nicht &lt;da&gt;<.*Ref\. </s)
    expect(await page('en')).toMatch(/lang="en".*Page not found/s)
  })
})

describe('views', () => {
  test('go by status, then class, then default; nothing passes to the next', async () => {
    const views = {
      404: ({ message }) => message && 'status',
      '4xx': { html: async ({ shop, tone }) => `class ${shop} ${tone}`, data: { tone: 'soft' } },
      default: {
        html: ({ status }) => html`default ${status} ${'<'}`,
        data: { shop: 'Shop', tone: 'loud', status: 1 },
      },
    }
    const pages = [new NotFoundError('x'), new NotFoundError(), new Error('x')].map((error) =>
      answer({ views }, error),
    )
    expect((await Promise.all(pages)).map(({ status, body }) => `${status} ${body}`)).toEqual([
      '404 status',
      '404 class Shop soft',
      '500 default 500 &lt;',
    ])
  })

  test('are separate for HTML and JSON', async () => {
    const views = { default: { json: ({ status }) => ({ ok: false, status }) } }
    expect(await problem(new Error('x'), { views })).toEqual({ ok: false, status: 500 })
    expect((await answer({ views }, new Error('x'))).body).toContain('Something went wrong')
  })

  test("can be a route's action, and the failure keeps its status", async () => {
    const views = { 404: () => new Response('<p>home</p>', { headers: { 'content-type': 'text/html' } }) }
    expect(await answer({ views }, new NotFoundError())).toMatchObject({ status: 404, body: '<p>home</p>' })
  })

  test('show in development only with debug: false', async () => {
    const views = { 404: { html: () => 'mine', debug: false }, default: () => 'mine' }
    expect((await answer({ views, debug: true }, new NotFoundError())).body).toBe('mine')
    expect((await answer({ views, debug: true }, new Error('detail'))).body).toContain('detail')
  })

  test('are files in the first folder that has them, with values escaped', async () => {
    const root = project({
      'theme/404.html': '\ufeffthème {{message}} {{ shop.name }}{{ stack }}{{ constructor }}',
      'base/404.html': 'base',
      'base/5xx.html': Buffer.from('\ufeffwide {{status}}', 'utf16le'),
      'base/4xx.json': '{"why":"{{message}}"}',
      'base/gone.html': 'gone',
    })
    const options = {
      root,
      views: { folders: ['theme', 'base'], 410: 'gone.html', default: { data: { shop: { name: 'A&B' } } } },
    }
    expect((await answer(options, new NotFoundError('<i>{{id}}$&'))).body).toBe(
      'thème &lt;i&gt;{{id}}$&amp; A&amp;B',
    )
    expect((await answer(options, new Error('x'))).body).toBe('wide 500')
    expect((await answer(options, new HttpError(410))).body).toBe('gone')
    expect((await answer(options, new HttpError(403))).body).toContain('You don’t have access')
    expect(await problem(new NotFoundError('a"b'), options)).toEqual({ why: 'a"b' })
  })

  test.each([
    ['throws', () => null.x, 'null'],
    ['stalls', never, 'within 200 ms'],
    ['returns an object', () => ({}), 'must return HTML'],
    ['is a missing file', 'nowhere.html', 'there is no nowhere.html'],
  ])('one that %s falls back to the built-in page, and is reported', async (_, view, reason) => {
    const { whoops, failures } = production({ views: { 500: view }, limits: { hook: 200 } })
    expect((await whoops.handle(new Error('x'), asking('text/html'))).body).toContain('Something went wrong')
    expect(failures).toMatchObject([{ hook: 'html view "500"', message: expect.stringContaining(reason) }])
  })
})
