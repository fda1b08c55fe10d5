// Reports written out in full, so that every field is drawn whatever this runtime can capture.

export const text = (value) => ({ type: 'string', value })
export const number = (value) => ({ type: 'number', value: String(value) })
export const entries = (record) => Object.entries(record).map(([name, value]) => ({ name, value }))
export const object = (record, more) => ({ type: 'object', entries: entries(record), ...more })

export const errorNode = (name, message, more) => ({ name, message, frames: [], properties: [], ...more })

export const reportOf = (error, more) => ({
  version: 1,
  id: 'r3f9k2m7q1',
  fingerprint: '9c41d0aa',
  time: '2026-03-04T10:20:30.000Z',
  status: 500,
  category: `exception.${error.name}`,
  root: '/srv/shop',
  error,
  solutions: [],
  panels: [],
  timeline: [],
  tags: {},
  context: [],
  failures: [],
  ...more,
})

export const LABEL_SOURCE = [
  'function weigh(grams) {',
  '  return grams / 1000',
  '}',
  '',
  '/** What the warehouse prints. */',
  'export function label(order: Order, carrier: string) {',
  '  const grams = total(order.items, order.id)',
  "  log('grams', { carrier: 1 })",
  '  const city = order.customer.adress.city',
  '',
  '  return <Label city={city} carrier={carrier} />',
  '}',
]

export const labelFrame = () => ({
  function: 'label',
  file: '/srv/shop/src/label.tsx',
  line: 18,
  column: 38,
  origin: 'app',
  snippet: { start: 10, lines: [...LABEL_SOURCE], mark: { line: 18, from: 15, to: 41 } },
  compiled: {
    file: '/srv/shop/dist/label.js',
    line: 3,
    column: 27,
    snippet: { start: 3, lines: ['const c=o.customer.adress.city;'], mark: { line: 3, from: 26 } },
  },
  variables: entries({
    carrier: text('ctt'),
    grams: number(1140),
    order: object({ id: number(1042), customer: object({ address: object({ city: text('Lisbon') }) }) }),
  }),
  omittedVariables: 2,
  comments: [{ scope: 'audit', text: 'Known fault, see https://tracker.example/T-12.' }],
})

const libraryFrame = (name, version, fn, line) => ({
  function: fn,
  file: `/srv/shop/node_modules/${name}/index.js`,
  line,
  column: 3,
  origin: 'package',
  package: { name, version },
  snippet: { start: line, lines: [`  ${fn}(req, res)`], mark: { line, from: 2 } },
})

const appFrame = (fn, line, more) => ({
  function: fn,
  file: '/srv/shop/src/routes.ts',
  line,
  column: 3,
  origin: 'app',
  snippet: { start: line - 1, lines: ['{', `  await ${fn}Step()`, '}'], mark: { line, from: 8 } },
  ...more,
})

export function fullReport() {
  const cause = errorNode('TypeError', "Cannot read properties of undefined (reading 'city')", {
    frames: [
      labelFrame(),
      appFrame('walk', 30, { repeats: { frames: 1, times: 2310 } }),
      libraryFrame('router', '2.2.0', 'dispatch', 119),
      libraryFrame('express', '5.3.0', 'handle', 177),
      { function: 'Server.emit', file: 'node:events', line: 524, column: 28, origin: 'runtime' },
    ],
    omittedFrames: 12,
    variablesNote: 'Call `register()` to see variables.',
    stack: 'TypeError: as the runtime wrote it\n    at label (/srv/shop/dist/label.js:3:27)',
  })
  const error = errorNode('ShippingError', 'Could not ship order 1042', {
    code: 'E_SHIP',
    kind: 'unavailable',
    operation: 'orders.ship',
    frames: [appFrame('ship', 8, { async: true })],
    properties: entries({
      rates: { type: 'map', entries: entries({ PT: number(4.5) }), omitted: 1200 },
      zones: { type: 'set', entries: entries({ 0: text('EU') }) },
      parcel: object({ owner: { type: 'circular', value: '[circular]' } }, { className: 'Parcel' }),
      due: { type: 'date', value: '2026-03-05T00:00:00.000Z' },
      barcode: { type: 'bytes', value: 'Buffer(2 bytes) 00 ff' },
      apiKey: { type: 'masked', value: '[masked]' },
      manifest: text('word '.repeat(200)),
    }),
    omittedProperties: 3,
    cause,
  })
  return reportOf(error, {
    request: {
      method: 'POST',
      url: 'http://localhost:3000/orders/1042/ship?via=air&via=sea',
      route: '/orders/:id/ship',
      id: 'req-77',
      remoteAddress: '127.0.0.1',
      params: { id: '1042' },
      query: { via: ['air', 'sea'] },
      headers: { 'content-type': 'application/json', 'x-note': "it's urgent" },
      cookies: { sid: '[masked]' },
      body: object({ gift: { type: 'boolean', value: 'true' } }),
    },
    response: { status: 201, headers: { 'x-trace': 'abc' }, body: text('half a reply'), started: true },
    solutions: [
      {
        title: 'Did you mean `address`?',
        description: '`order.customer` has no `adress`, but it has `address`.',
        links: [{ label: 'Property accessors', url: 'https://docs.example/accessors' }],
      },
      { title: 'Validate the order first', description: 'A schema would have caught this.' },
    ],
    panels: [
      { title: 'Cart', entries: entries({ items: number(3) }), omitted: 4 },
      { id: 'runtime', title: 'Runtime', entries: entries({ 'Git branch': text('main') }) },
      { id: 'environment', title: 'Environment', entries: entries({ REGION: text('eu-west') }) },
    ],
    timeline: [
      { type: 'breadcrumb', at: 1.25, message: 'Order loaded', data: entries({ id: number(1042) }) },
      { type: 'console', level: 'warn', at: 3, message: 'Rates are stale' },
      { type: 'http', at: 12, message: 'GET http://rates.test/eu', status: 503, duration: 1240 },
      { type: 'http', at: 1300, message: 'GET http://rates.test/pt' },
    ],
    omittedEvents: 5,
    tags: { service: 'shop' },
    context: entries({ tenant: text('lisbon-store') }),
    failures: [{ hook: 'panel "Queue"', message: 'it did not finish within 2000 ms' }],
  })
}

/** A copy with every string changed, apart from the fields that pick from a fixed list. */
export function withStrings(report, change) {
  const fixed = new Set(['type', 'origin', 'role', 'opensIn', 'root'])
  return JSON.parse(JSON.stringify(report), (key, value) =>
    typeof value === 'string' && !fixed.has(key) ? change(value, key) : value,
  )
}
