import { runInNewContext } from 'node:vm'
import { describe, expect, test } from 'vitest'
import { ACCEPTS, asking, entry, watched } from '../support/core.js'

const inspect = async (thrown, options) => (await watched(options).whoops.inspect(thrown)).error
const withProperties = (properties) => Object.assign(new Error('x'), properties)
const boom = () => {
  throw new Error('user code ran')
}

function revoked() {
  const { proxy, revoke } = Proxy.revocable({}, {})
  revoke()
  return proxy
}

async function expectWholeReplies(thrown, circumstances) {
  const { whoops, failures } = watched()
  for (const accept of ACCEPTS) {
    const { status, body } = await whoops.handle(thrown, asking(accept, circumstances))
    expect(status).toBe(500)
    expect(body).not.toMatch(/^500 Internal Server Error\nReference/)
    expect(Buffer.byteLength(body)).toBeLessThanOrEqual(2_000_000)
    expect(body.isWellFormed()).toBe(true)
  }
  expect(failures).toEqual([])
}

describe('what is not an error', () => {
  test.each([
    ['null', null, 'null was thrown'],
    ['undefined', undefined, 'undefined was thrown'],
    ['string', 'just words', 'just words'],
    ['string', '', '"" was thrown'],
    ['symbol', Symbol('tag'), 'Symbol(tag) was thrown'],
    ['bigint', 10n, '10n was thrown'],
    ['number', Number.NaN, 'NaN was thrown'],
    ['object', Object.create(null), 'An object was thrown'],
    ['object', Promise.resolve(), 'Promise was thrown'],
    ['function', boom, 'Function was thrown'],
  ])('a %s is named, with no frames invented', async (type, thrown, message) => {
    expect(await inspect(thrown)).toMatchObject({
      name: `Thrown ${type}`,
      message: expect.stringContaining(message),
      frames: [],
    })
    await expectWholeReplies(thrown)
  })

  test('a revoked proxy, anywhere', async () => {
    expect((await inspect(revoked())).message).toContain('proxy')
    await expectWholeReplies(revoked())
    const keys = ['cause', 'errors', 'frames', 'meta', 'headers', 'response', 'solution', 'other']
    await expectWholeReplies(withProperties(Object.fromEntries(keys.map((key) => [key, revoked()]))), {
      body: revoked(),
      params: revoked(),
    })
    await expectWholeReplies(Object.create(revoked()))
  })

  test('an object with a message, and an error of another realm, are errors', async () => {
    expect(await inspect({ message: 'no', cause: 'why' })).toMatchObject({
      name: 'Error',
      message: 'no',
      cause: { message: 'why' },
    })
    const foreign = await inspect(runInNewContext('new RangeError("far", { cause: new TypeError("root") })'))
    expect(foreign).toMatchObject({
      name: 'RangeError',
      message: 'far',
      cause: { name: 'TypeError', message: 'root' },
    })
    expect(foreign.frames.length).toBeGreaterThan(0)
  })
})

describe('hostile errors', () => {
  test('every field a getter that throws', async () => {
    const error = new Error('x')
    for (const key of [
      'stack',
      'message',
      'name',
      'cause',
      'code',
      'status',
      'errors',
      'frames',
      'meta',
      'hint',
    ]) {
      Object.defineProperty(error, key, { get: boom, enumerable: true })
    }
    await expectWholeReplies(error)
    await expectWholeReplies(new Proxy(new Error('x'), new Proxy({}, { get: () => boom })))
  })

  test('an object as the message, no stack, a lone surrogate', async () => {
    const error = withProperties({ message: { reason: 'odd', password: 'x' } })
    delete error.stack
    const node = await inspect(error)
    expect(node.frames).toEqual([])
    expect(entry(node.properties, 'message').entries).toEqual([
      { name: 'reason', value: { type: 'string', value: 'odd' } },
      { name: 'password', value: { type: 'masked', value: '[masked]' } },
    ])
    expect((await inspect(new Error('a\ud800'))).message).toBe('a\ufffd')
    await expectWholeReplies(new Error('a\ud800'), {
      url: '/\ud800?%=%E0%A4%A',
      headers: { cookie: 'a=%E0%A4%A; ;=' },
    })
  })

  test('dumping runs no getter, toJSON, iterator or proxy trap', async () => {
    const ran = []
    const spy = (name) => () => void ran.push(name)
    const spied = (target, key) =>
      Object.defineProperty(target, key, { get: spy(String(key)), enumerable: true })
    class Sly extends Map {
      entries = spy('entries');
      [Symbol.iterator] = spy('iterator')
    }
    const trap = new Proxy({}, new Proxy({}, { get: (_, name) => void ran.push(name) }))
    const values = {
      plain: {
        toJSON: spy('toJSON'),
        toString: spy('toString'),
        [Symbol.for('nodejs.util.inspect.custom')]: spy('inspect'),
      },
      tagged: spied({}, Symbol.toStringTag),
      list: spied([1], 0),
      map: spied(new Sly([[trap, trap]]), 'size'),
      bytes: spied(new Uint8Array(2), 'byteLength'),
      pattern: spied(spied(/x/, 'source'), Symbol.match),
      named: spied(() => {}, 'name'),
      nested: spied(new Error('x'), 'message'),
      heir: Object.create(trap),
      trap,
    }
    const error = spied(withProperties(values), 'lazy')
    ran.length = 0
    const node = await inspect(error)
    expect(ran).toEqual([])
    expect(entry(node.properties, 'lazy')).toEqual({ type: 'opaque', value: '[getter]' })
  })
})

test('properties are dumped by type', async () => {
  class Order {
    id = 7
  }
  const loop = {}
  loop.self = loop
  const shared = { n: 1 }
  const { properties } = await inspect(
    withProperties({
      order: new Order(),
      loop,
      twice: [shared, shared],
      map: new Map([['a', -0]]),
      set: new Set([1n]),
      when: new Date(0),
      text: Buffer.from('hello'),
      binary: Uint8Array.of(0, 255),
      link: new URL('https://shop.example/a'),
      ...JSON.parse('{"odd":{"__proto__":1}}'),
    }),
  )
  expect(Object.fromEntries(properties.map(({ name, value }) => [name, value]))).toMatchObject({
    order: { type: 'object', className: 'Order', entries: [{ name: 'id' }] },
    loop: { entries: [{ value: { type: 'circular' } }] },
    twice: { entries: [{ value: { type: 'object' } }, { value: { type: 'object' } }] },
    map: { type: 'map', entries: [{ name: 'a', value: { value: '-0' } }] },
    set: { type: 'set', entries: [{ value: { type: 'bigint', value: '1n' } }] },
    when: { type: 'date', value: '1970-01-01T00:00:00.000Z' },
    text: { type: 'bytes', value: 'Buffer(5 bytes) hello' },
    binary: { value: 'Uint8Array(2 bytes) 00 ff' },
    link: { type: 'url', value: 'https://shop.example/a' },
    odd: { entries: [{ name: '__proto__' }] },
  })
})

describe('the cause tree', () => {
  test('two errors that cause each other show once each, with the loop marked', async () => {
    const first = new Error('first')
    first.cause = new Error('second', { cause: first })
    const { cause } = await inspect(first)
    expect(cause).toMatchObject({ message: 'second', circular: 'Error: first' })
    expect(cause.cause).toBeUndefined()
  })

  test('every member has its own frames and source, under any name', async () => {
    const aggregate = Object.assign(new AggregateError([new TypeError('a'), 'b'], 'all'), {
      name: 'BatchError',
    })
    const suppressed = Object.assign(new Error('closing'), {
      name: 'SuppressedError',
      error: aggregate,
      suppressed: new Error('c'),
    })
    const { errors } = await inspect(suppressed)
    expect(errors).toMatchObject([
      { role: 'error', name: 'BatchError', errors: [{ name: 'TypeError' }, { message: 'b' }] },
      { role: 'suppressed', message: 'c' },
    ])
    const [{ snippet, line }] = errors[0].errors[0].frames
    expect(snippet.lines[line - snippet.start]).toContain("new TypeError('a')")
  })

  test("a validator's plain issues stay properties", async () => {
    const node = await inspect(withProperties({ errors: [{ message: 'too short' }] }))
    expect([node.errors, entry(node.properties, 'errors').type]).toEqual([undefined, 'array'])
  })
})

describe('custom errors', () => {
  test('enrich the report without importing anything', async () => {
    class QueryError extends Error {
      status = 503
      code = 1205
      kind = 'timeout'
      operation = 'orders.find'
      frames = [{ file: 'queries/orders.sql', line: 3, function: 'find' }]
      get meta() {
        return { table: 'orders' }
      }
    }
    const report = await watched().whoops.inspect(new QueryError('slow'))
    expect(report).toMatchObject({ status: 503, category: 'exception.QueryError.503' })
    expect(report.error).toMatchObject({
      name: 'QueryError',
      code: '1205',
      kind: 'timeout',
      operation: 'orders.find',
    })
    expect(report.error.frames).toMatchObject([{ line: 3, function: 'find' }])
    expect(entry(report.error.properties, 'meta').entries[0].name).toBe('table')
  })

  test('unwrappers teach foreign types, in causes too, and a broken one is passed over', async () => {
    const unwrappers = [
      boom,
      (value) => value.wrapped,
      (value) => value.fault && { name: 'RpcFault', message: value.fault, status: 502, cause: value.inner },
    ]
    const { whoops, failures } = watched({ unwrappers })
    const report = await whoops.inspect({ fault: 'down', inner: { wrapped: new TypeError('root') } })
    expect(report).toMatchObject({
      status: 502,
      error: { name: 'RpcFault', message: 'down', cause: { name: 'TypeError' } },
    })
    expect(failures).toMatchObject([{ hook: 'unwrapper "boom"' }])
    expect(report.failures).toHaveLength(1)
  })
})

describe('limits', () => {
  test('what is cut says how much is missing', async () => {
    const node = await inspect(
      Object.assign(new Error('m'.repeat(10_000_000)), {
        rows: new Array(1_000_000).fill(0),
        bytes: Buffer.alloc(100_000_000),
        deep: [[[[[[[1, 2]]]]]]],
      }),
    )
    expect(node.message).toBe(`${'m'.repeat(65_536)}… [9934464 more characters]`)
    expect(entry(node.properties, 'rows').omitted).toBe(999_900)
    expect(entry(node.properties, 'bytes').value).toMatch(/^Buffer\(100000000 bytes\) 00 .{40,50} …$/)
    expect(JSON.stringify(entry(node.properties, 'deep'))).toContain('"entries":[],"omitted":1')
  })

  test('long, wide and endless trees stop at 50 errors', async () => {
    let chain = new Error('root')
    for (let link = 0; link < 199; link++) chain = new Error('link', { cause: chain })
    expect(JSON.stringify(await inspect(chain))).toContain('"omittedErrors":150')
    const wide = await inspect(new AggregateError(new Array(100_000).fill(new Error('x'))))
    expect([wide.errors.length, wide.omittedErrors]).toEqual([49, 99_951])
    const endless = () => Object.defineProperty({ message: 'x' }, 'cause', { get: endless })
    await expectWholeReplies(endless())
  })

  test('everything huge at once still fits the reply limit', async () => {
    const text = '<"&\u0001'.repeat(20_000)
    const table = (value) =>
      Object.fromEntries(Array.from({ length: 200 }, (_, index) => [`${index}${text.slice(0, 300)}`, value]))
    const rows = table(table(text))
    const members = Array.from({ length: 60 }, () => Object.assign(new Error(text), { rows }))
    await expectWholeReplies(new AggregateError(members, text), {
      url: `/${text}`,
      headers: table(text),
      body: rows,
    })
  })

  test('huge objects are listed only so far, and so are the headers of an error', async () => {
    const table = Object.fromEntries(Array.from({ length: 260_000 }, (_, index) => [`k${index}`, 1]))
    const { properties } = await inspect(withProperties({ a: table, b: table, c: { ...table }, d: {} }))
    expect(properties.map(({ value }) => value.omitted ?? value.type)).toEqual([
      259_900,
      259_900,
      259_900,
      'opaque',
    ])
    const { headers } = await watched().whoops.handle(withProperties({ status: 400, headers: table }))
    expect(Object.keys(headers).filter((name) => name.startsWith('k'))).toHaveLength(100)
  })

  test('a lower reply limit shortens the report and says so', async () => {
    const { whoops } = watched({ limits: { reply: 20_000 } })
    const { body } = await whoops.handle(new Error('m'.repeat(50_000)), asking('application/json'))
    expect(body.length).toBeLessThan(20_000)
    expect(JSON.parse(body).solutions.at(-1).title).toBe('This report was shortened')
  })
})
