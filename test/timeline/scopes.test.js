import { Whoops } from 'ts-whoops'
import { expect, test, vi } from 'vitest'
import { binary } from '../runtimes/binaries.js'
import { outcome } from './support.js'

const tracked = (options) => new Whoops({ timeline: true, reporters: [], ...options })
const messages = (report) => report.timeline.map((event) => event.message)
const tick = () => new Promise(setImmediate)

test('a job has its own record without register(), and gives back what it returns', async () => {
  const whoops = tracked()
  const record = async () => messages(await whoops.inspect(new Error('x')))
  const job = (name) =>
    whoops.scope(async () => {
      whoops.breadcrumb(name)
      await tick()
      const inner = await whoops.scope(() => whoops.breadcrumb(`${name} inner`) && record())
      return [inner, await record()]
    })
  expect(await Promise.all([job('a'), job('b')])).toEqual([
    [['a inner'], ['a']],
    [['b inner'], ['b']],
  ])
  const cancellable = Object.assign(Promise.resolve(), { cancel() {} })
  expect(whoops.scope(() => cancellable)).toBe(cancellable)
  expect(whoops.scope(() => 5)).toBe(5)
})

test.each([
  ['an error', () => new Error('x')],
  ['a frozen error', () => Object.freeze(new Error('x'))],
  ['a string', () => `text ${Math.random()}`],
])('%s keeps the record of the job that it left', async (_, make) => {
  const whoops = tracked()
  const fail = (name) => {
    whoops.breadcrumb(name)
    throw make()
  }
  const handled = async (job) => {
    try {
      await whoops.scope(job)
    } catch (error) {
      return messages(await whoops.inspect(error))
    }
  }
  expect(await handled(() => fail('sync'))).toEqual(['sync'])
  expect(await Promise.all(['a', 'b'].map((name) => handled(() => tick().then(() => fail(name)))))).toEqual([
    ['a'],
    ['b'],
  ])
  expect(await handled(() => whoops.breadcrumb('outer').scope(() => fail('inner')))).toEqual([
    'outer',
    'inner',
  ])
  expect(await whoops.scope(() => whoops.breadcrumb('outer') && handled(() => fail('inner')))).toEqual([
    'outer',
    'inner',
  ])
})

test("an error that is shared between jobs does not carry one's record into another", async () => {
  const whoops = tracked()
  const shared = new Error('shared')
  await whoops.scope(() => whoops.breadcrumb('first') && Promise.reject(shared)).catch(() => {})
  expect(messages(await whoops.inspect(new Error('wrapper', { cause: shared })))).toEqual(['first'])
  expect(messages(await whoops.scope(() => whoops.breadcrumb('second').inspect(shared)))).toEqual(['second'])
})

test.each(
  ['node20', 'node24'].flatMap((node) => [
    [node, 'a throw', 'throw new Error("x")'],
    [node, 'a rejection', 'return wait().then(() => { throw new Error("x") })'],
    [node, 'a stray rejection', 'Promise.reject(new Error("x"))'],
    [node, 'a timer', 'setTimeout(() => { throw new Error("x") })'],
  ]),
)('%s: the crash hook has the record after %s', async (node, _, failure) => {
  const { crash } = await outcome(
    `const whoops = new Whoops({ timeline: true, reporters: [(report) => { results.crash = messages(report) }] }).register()
whoops.scope(() => { whoops.breadcrumb('step'); ${failure} })`,
    { command: binary(node), exitCode: 1 },
  )
  expect(crash).toEqual(['step'])
})

test('keeps values as they were, masked, and tags over the standing ones', async () => {
  const whoops = tracked({ tags: { region: 'eu', plan: 'none' } })
  const report = await whoops.scope(() => {
    const cart = { items: 1, token: 'abcdefgh12345678' }
    whoops.context('cart', cart).breadcrumb('added', cart).breadcrumb('count', 3)
    whoops.tag('plan', 'pro').tag('gone', 1).tag('gone', undefined).tag('__proto__', true)
    cart.items = 2
    return whoops.inspect(new Error('abcdefgh12345678'))
  })
  const entries = [
    { name: 'items', value: { type: 'number', value: '1' } },
    { name: 'token', value: { type: 'masked', value: '[masked]' } },
  ]
  expect(report.context).toEqual([{ name: 'cart', value: { type: 'object', entries } }])
  expect(report.timeline.map(({ data }) => data)).toEqual([
    entries,
    [{ name: 'value', value: { type: 'number', value: '3' } }],
  ])
  expect(JSON.stringify(report.tags)).toBe('{"region":"eu","plan":"pro","__proto__":"true"}')
  expect(report.error.message).toBe('[masked]')
})

test('keeps the newest events, and stays small whatever is recorded', async () => {
  const said = vi.spyOn(console, 'error').mockImplementation(() => {})
  const whoops = tracked()
  const rows = Array.from({ length: 1000 }, () => ({ text: 'x '.repeat(5000) }))
  const report = await whoops.scope(() => {
    for (let index = 0; index < 150; index++)
      whoops.breadcrumb(`${index} ${'y '.repeat(10_000)}`, { rows }).context(`key ${index}`, rows)
    return whoops.inspect(new Error('x'))
  })
  expect(messages(report).map((message) => Number.parseInt(message, 10))).toEqual(
    Array.from({ length: 100 }, (_, index) => index + 50),
  )
  expect(report.omittedEvents).toBe(50)
  expect(report.timeline.at(-1).data[0].name).toBe('rows')
  expect(report.context).toHaveLength(100)
  expect(JSON.stringify(report).length).toBeLessThan(600_000)
  expect(said.mock.calls).toEqual([['%s', expect.stringContaining('limits.entries')]])
  said.mockRestore()
})

test('says once that nothing is recorded outside a scope, and refuses wrong arguments', async () => {
  const said = vi.spyOn(console, 'error').mockImplementation(() => {})
  const whoops = tracked().tag('a', 1).context('b', 2).breadcrumb('c')
  expect(await whoops.inspect(new Error('x'))).toMatchObject({ timeline: [], context: [] })
  expect(said.mock.calls).toEqual([['%s', expect.stringContaining('whoops.scope()')]])
  said.mockRestore()
  expect(() => whoops.tag('', 1)).toThrow(/tag's key must be/)
  expect(() => whoops.context({ id: 1 })).toThrow(/context key must be/)
  expect(() => whoops.breadcrumb()).toThrow(/message must be a string/)
  expect(() => whoops.scope(Promise.resolve())).toThrow(/must be a function/)
})
