import { Whoops } from 'ts-whoops'
import { describe, expect, test } from 'vitest'
import { attribute, draw } from './document.js'
import {
  entries,
  errorNode,
  fullReport,
  labelFrame,
  number,
  object,
  reportOf,
  text,
  withStrings,
} from './reports.js'

const withFrames = (...frames) => reportOf(errorNode('Error', 'failed', { frames }))

describe('what is shown', () => {
  test.each([
    [
      '.facts',
      /ShippingError E_SHIP unavailable orders.ship.*500 Internal Server Error.*POST \/orders\/1042/,
    ],
    ['h1', /^Could not ship order 1042$/],
    ['.cause', /Caused by TypeError Cannot read .* src\/label.tsx:18/],
    ['#solutions', /Did you mean address\?.*Property accessors.*Validate the order first/],
    ['#failures', /panel "Queue" failed.*within 2000 ms/],
    ['#frames', /async ship.*1 comment.*repeated 2,310 times.*12 more frames not shown/],
    ['#panes', /audit Known fault.*2 more variables not shown.*Call register\(\) to see variables/],
    ['#properties', /Map\(1,201\).*PT: 4.5 1,200 more entries.*Set\(1\) \["EU"\].*Parcel.*\[circular\]/],
    ['#properties', /2026-03-05T.*Buffer\(2 bytes\).*apiKey \[masked\].*1,000 characters.*3 more properties/],
    ['#request', /Route \/orders\/:id\/ship Request ID req-77 Peer 127.0.0.1.*id 1042.*via air via sea/],
    ['#request', /Body gift true Headers.*it's urgent Cookies sid \[masked\]/],
    ['#response', /Status 201.*already been sent.*x-trace abc Body half a reply/],
    ['#timeline', /5 earlier events.*id: 1042.*console.warn.*503 in 1,240 ms.*still under way/],
    ['#context', /tenant "lisbon-store" Tags service shop/],
    ['#panel-0', /Cart items 3 4 more rows/],
    ['#runtime', /Git branch main/],
    ['#environment', /REGION eu-west/],
    ['#stack', /as the runtime wrote it/],
    ['footer', /r3f9k2m7q1.*9c41d0aa.*exception.ShippingError.*2026-03-04/],
  ])('%s shows %s', async (selector, pattern) => {
    expect((await draw(fullReport())).text(selector)).toMatch(pattern)
  })

  test('URLs in comments and solutions are links, and backticks are code', async () => {
    const page = await draw(fullReport())
    const links = page.all('a').map((link) => attribute(link, 'href'))
    expect(links.filter((href) => href?.startsWith('http'))).toEqual([
      'https://docs.example/accessors',
      'https://tracker.example/T-12',
    ])
    expect(page.texts('code')).toContain('order.customer')
  })

  test.each([
    ['Bad input:\n  at name', 'Bad input:', 'at name'],
    ['[\n  { "path": "name" }\n]', 'ZodError', '[ { "path": "name" } ]'],
    [`${'x'.repeat(239)}😀 end`, 'x'.repeat(239), '😀 end'],
  ])('a long message is a headline and the rest (%#)', async (message, headline, rest) => {
    const page = await draw(reportOf(errorNode('ZodError', message)))
    expect([page.text('h1'), page.text('.rest')]).toEqual([headline, rest])
  })

  test('a lone error says where it arose', async () => {
    expect((await draw(withFrames(labelFrame()))).text('.where')).toBe('In label src/label.tsx:18')
  })

  test('empty sections are absent, and with no message the name is the headline', async () => {
    const page = await draw(reportOf(errorNode('Halt', '')))
    expect(page.text('h1')).toBe('Halt')
    expect(['section', 'details', 'nav'].flatMap(page.all)).toEqual([])
  })

  test('members, suppressed errors, loops and cuts are all named', async () => {
    const pair = [
      errorNode('Error', 'close', { role: 'error' }),
      errorNode('Error', 'read', { role: 'suppressed' }),
    ]
    const errors = [
      errorNode('SuppressedError', 'both', { errors: pair }),
      errorNode('RangeError', 'second', { circular: 'AggregateError: all' }),
    ]
    const page = await draw(reportOf(errorNode('AggregateError', 'all', { errors, omittedErrors: 70 })))
    expect(page.texts('.cause')).toEqual([
      'Error 1 SuppressedError both',
      'Thrown last Error close',
      'Suppressed Error read',
      'Error 2 RangeError second Circular: the chain leads back to AggregateError: all',
    ])
    expect(page.text('#message')).toContain('70 more errors not shown')
  })

  test('with no original source the compiled code is unfolded', async () => {
    const isOpen = async (frame) =>
      attribute((await draw(withFrames(frame))).all('.compiled')[0], 'open') === ''
    expect(await isOpen(labelFrame())).toBe(false)
    expect(await isOpen({ ...labelFrame(), snippet: undefined })).toBe(true)
  })

  test("a snippet with no mark still shows the frame's line", async () => {
    const snippet = { start: 17, lines: ['before()', 'here()'] }
    expect((await draw(withFrames({ ...labelFrame(), snippet }))).text('.at')).toBe('here()')
  })

  test('folding a long chain loses no error', async () => {
    for (let length = 1; length < 9; length++) {
      const names = Array.from({ length }, (_, index) => `E${index}`)
      const error = names.reduceRight((cause, name) => errorNode(name, 'x', { cause }), undefined)
      expect((await draw(reportOf(error))).texts('.name')).toEqual(names)
    }
  })

  test('the same report gives the same page, and an edited snippet is drawn afresh', async () => {
    const report = fullReport()
    const before = (await draw(report)).source
    expect((await draw(fullReport())).source).toBe(before)
    const { snippet } = report.error.cause.frames[0]
    snippet.lines[1] = '  return edited'
    expect((await draw(report)).text('#panes')).toContain('return edited')
    snippet.mark.to = 20
    expect((await draw(report)).texts('mark')).toContain('order')
  })

  test('one instance draws each change to a frame or the environment', async () => {
    const whoops = new Whoops()
    const report = fullReport()
    const frame = report.error.cause.frames[2]
    const edits = [
      [() => {}, 'router 2.2.0'],
      [() => Object.assign(frame, { function: 'renamed' }), '<b>renamed</b>'],
      [() => Object.assign(frame.package, { version: '3.0.0' }), 'router 3.0.0'],
      [() => Object.assign(report, { root: '/srv' }), '</b> shop/src/label.tsx:18'],
      [() => Object.assign(report.panels[2].entries[0].value, { value: 'ap-south' }), 'ap-south'],
    ]
    for (const [edit, sign] of edits) {
      edit()
      expect(await whoops.render(report, 'html')).toContain(sign)
    }
  })

  test.each([
    ['no variables', undefined],
    ['equal variables', entries({ id: number(1) })],
  ])('frames at one place with %s share a pane', async (_, variables) => {
    const passing = () => ({ ...labelFrame(), variables, comments: undefined })
    const page = await draw(withFrames(...Array.from({ length: 50 }, passing)))
    expect([page.all('.app').length, page.all('.pane').length]).toEqual([50, 2])
  })

  test('frames at one place keep their own variables', async () => {
    const calls = [1, 2, 3].map((depth) => ({
      ...labelFrame(),
      variables: entries({ depth: number(depth) }),
    }))
    expect((await draw(withFrames(...calls))).texts('dd')).toEqual(['1', '2', '3'])
  })
})

describe('the order of variables', () => {
  const fn = (name) => ({ type: 'function', value: `function ${name}` })
  const variables = entries({
    req: object({ body: object({}) }, { className: 'IncomingMessage' }),
    res: object({}, { className: 'ServerResponse' }),
    next: fn('(anonymous)'),
    callback: fn('onDone'),
    limit: number(5),
    user: object({}),
    getUser: fn('getUser'),
  })

  test.each([
    ['res.json(getUser(user.name))', ['user', 'limit', 'req', 'res', 'callback']],
    ['res.json(req.body.name.trim())', ['req', 'limit', 'user', 'res', 'callback']],
  ])('at %s is %j, and plain functions share a line', async (line, names) => {
    const snippet = { start: 1, lines: [line] }
    const page = await draw(withFrames({ file: '/a.js', line: 1, origin: 'app', snippet, variables }))
    expect(page.texts('dt')).toEqual(names)
    expect(page.text('.variables')).toMatch(/Functions: next, getUser$/)
  })
})

describe('values beside the code', () => {
  async function remarks(lines, variables) {
    const frame = {
      file: '/a.js',
      line: lines.length,
      origin: 'app',
      snippet: { start: 1, lines },
      variables: entries(variables),
    }
    return (await draw(withFrames(frame))).texts('.values')
  }

  test('they follow properties, and leave out strings, keys, later lines and other functions', async () => {
    expect((await draw(withFrames(labelFrame()))).texts('.values')).toEqual([
      'carrier = "ctt"',
      'grams = 1140order.id = 1042',
      'order.customer.adress = undefined',
    ])
  })

  test("another method's variable of the same name gets none", async () => {
    const lines = ['class A {', '  one(id) {', '    use(id)', '  }', '  two() {', '    fail(other.id, ...id)']
    expect(await remarks(lines, { id: text('x') })).toEqual(['id = "x"'])
  })

  test("each is told once above the frame's line, and an array tells its length", async () => {
    const items = { type: 'array', entries: [], omitted: 300 }
    const lines = ['a(id)', 'b(id, items.length)', 'c(id)']
    expect(await remarks(lines, { id: number(1), items })).toEqual(['id = 1', 'items.length = 300', 'id = 1'])
  })

  test.each([
    ['a class instance', object({}, { className: 'Order' }), 'order.total'],
    ['an object that was cut', object({}, { omitted: 1 }), 'order.total'],
    ['an array', { type: 'array', entries: entries({ 0: number(1) }) }, 'order.at'],
    ['an inherited member', object({}), 'order.constructor'],
  ])('no property of %s is called undefined', async (_, order, line) => {
    expect(await remarks([line], { order })).toEqual([])
  })
})

describe('untrusted reports', () => {
  const HOSTILE = `"'></title></script></style></pre>--><img id=injected src=x>\u001b[2J\u202e`

  test('markup in any string or number stays text', async () => {
    const report = JSON.parse(
      JSON.stringify(withStrings(fullReport(), (value) => value + HOSTILE)),
      (key, value) => (typeof value === 'number' && key !== 'version' ? HOSTILE : value),
    )
    for (const hostile of [report, withStrings(fullReport(), (value) => value + HOSTILE)]) {
      const page = await draw(hostile, { editor: 'vscode' })
      expect(page.all('img')).toEqual([])
      expect(page.all('script')).toHaveLength(2)
      expect(page.text('h1')).toContain('<img id=injected src=x>\\x1b[2J\\u202e')
      expect(JSON.parse(page.text('#texts')).stack.join()).toContain('</script>')
    }
  })

  test.each(['javascript:alert(1)', ' JavaScript:alert(1)', 'data:text/html,x', '//host/x'])(
    '%s is never a link',
    async (url) => {
      const report = withStrings(fullReport(), (value, key) =>
        key === 'url' || key === 'file' ? url : value,
      )
      report.error.cause.frames[0].comments = [{ text: url }]
      const hrefs = (await draw(report, { editor: (file) => file }))
        .all('a')
        .map((link) => attribute(link, 'href'))
      expect(hrefs.filter((href) => href && !href.startsWith('#'))).toEqual([])
    },
  )
})
