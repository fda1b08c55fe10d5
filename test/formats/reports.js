import fc from 'fast-check'
import { Whoops } from 'ts-whoops'

export const render = (report, format, options, settings) =>
  new Whoops({ reporters: [], verbosity: 'debug', ...settings }).render(report, format, options)

const text = (name, value) => ({ name, value: { type: 'string', value } })
const number = (name, value) => ({ name, value: { type: 'number', value: String(value) } })
const object = (name, ...entries) => ({ name, value: { type: 'object', entries } })
const router = (name, line) => ({
  file: '/shop/node_modules/router/index.js',
  line,
  column: 3,
  function: name,
  origin: 'package',
  package: { name: 'router', version: '2.2.0' },
})

export const errorNode = (name, message, more) => ({ name, message, frames: [], properties: [], ...more })

export const bareReport = (error, more) => ({
  version: 1,
  id: 'a1b2c3d4e5f60718',
  fingerprint: '0f1e2d3c4b5a6978',
  time: '2026-01-02T03:04:05.000Z',
  status: 500,
  category: 'exception.Error',
  root: '/shop',
  error,
  solutions: [],
  panels: [],
  timeline: [],
  tags: {},
  context: [],
  failures: [],
  ...more,
})

/** A report with something in every field. */
export function fullReport() {
  const cause = errorNode('TypeError', "Cannot read properties of undefined (reading 'city')", {
    frames: [
      {
        file: '/shop/src/label.ts',
        line: 12,
        column: 25,
        function: 'label',
        origin: 'app',
        compiled: { file: '/shop/dist/label.js', line: 4, column: 9 },
        snippet: {
          start: 10,
          lines: [
            'function label(order: Order) {',
            '\tconst { buyer } = order',
            '\treturn buyer.adress.city',
            '}',
          ],
          mark: { line: 12, from: 8, to: 20 },
        },
        variables: [object('buyer', text('name', 'Ada')), number('copies', 2)],
        omittedVariables: 3,
        comments: [{ text: 'Changed last week', scope: 'blame' }],
      },
      {
        file: '/shop/src/print.ts',
        line: 5,
        column: 1,
        function: 'print',
        origin: 'app',
        async: true,
        repeats: { frames: 1, times: 40 },
        variables: [text('printer', 'hall')],
      },
    ],
    omittedFrames: 7,
    variablesNote: 'Some values were not captured.',
    circular: 'LabelError: Could not print',
  })
  const error = errorNode('LabelError', 'Could not print\nthe label', {
    code: 'E_LABEL',
    kind: 'printing',
    operation: 'orders.label',
    properties: [number('attempt', 3)],
    omittedProperties: 5,
    frames: [
      { file: '/shop/src/routes.ts', line: 8, column: 11, origin: 'app' },
      router('handle', 20),
      router('next', 30),
      { file: 'node:events', line: 1, column: 2, function: 'emit', origin: 'runtime' },
    ],
    errors: [errorNode('RangeError', 'Out of paper'), errorNode('Error', 'Lid open', { role: 'suppressed' })],
    omittedErrors: 9,
    cause,
  })
  return bareReport(error, {
    request: {
      method: 'POST',
      url: 'http://localhost/orders/7?copies=2',
      route: '/orders/:id',
      id: 'req-41',
      remoteAddress: '127.0.0.1',
      headers: { accept: 'text/html', cookie: 'sid=[masked]' },
      cookies: { sid: '[masked]' },
      query: { copies: '2' },
      params: { id: '7' },
      body: object('', text('note', 'fragile')).value,
    },
    response: { status: 201, headers: { etag: 'v1' }, body: text('', 'half').value, started: true },
    solutions: [
      {
        title: 'Did you mean `address`?',
        description: '`buyer` has no `adress`.',
        links: [{ label: 'Guide', url: 'https://example.com/guide' }],
      },
    ],
    panels: [
      { title: 'Cart', entries: [number('items', 4)], omitted: 6 },
      { id: 'runtime', title: 'Runtime', entries: [text('Runtime', 'node 20.19.0')] },
      { id: 'environment', title: 'Environment', entries: [text('HOME', '/home/shop')] },
    ],
    timeline: [
      { type: 'console', at: 1.2, level: 'log', message: 'printing' },
      { type: 'http', at: 3, message: 'GET http://localhost/stock', status: 503, duration: 12.4 },
      { type: 'breadcrumb', at: 20, message: 'retrying', data: [number('wait', 50)] },
    ],
    omittedEvents: 11,
    tags: { region: 'eu' },
    context: [text('plan', 'pro')],
    failures: [{ hook: 'panel "Stock"', message: 'timed out' }],
  })
}

const PIECES = [
  ...['\n', '\r', '\r\n', '\t', '\0', '\x07', '\b', '\x7f', '\x85', '\x9b', '\u2028', '\u202e', '\ud800'],
  ...[
    '\x1b[2J',
    '\x1b]8;;x\x1b\\',
    '\n    at forged (a.js:1:1)',
    '\n{"level":"forged"}',
    '\n\n',
    '    ',
    ' ',
  ],
  ...[
    '`',
    '```',
    '\n```\n',
    '~~~',
    '# ',
    '\n# ',
    '> ',
    '- ',
    '1. ',
    '---',
    '\n===',
    '*',
    '**',
    '_',
    '|',
    '!',
  ],
  ...[
    '<b>',
    '</script>',
    '<!--',
    '-->',
    '&amp;',
    '[a](b)',
    '![a](b)',
    '[a]: b',
    '<http://a.b>',
    'http://a.b',
  ],
  ...['\\', "'", '"', '$(echo a)', '$HOME', '%s', '%', '@', '-', '--', '{a,b}', '[1-2]', ';', '=', '&', '/*'],
  ...['日本語', '👩‍👩‍👧', '🇮🇹', '❤️', 'e\u0301', 'é', 'word', 'x'.repeat(70)],
]

/** Text made of whatever some output gives a meaning to. */
export const awkwardText = fc
  .array(fc.constantFrom(...PIECES), { minLength: 1, maxLength: 6 })
  .map((all) => all.join(''))

const FIXED = new Set(['type', 'origin', 'role'])

/** The full report with awkward text in every field that can hold text. */
export const awkwardReport = fc.array(awkwardText, { minLength: 7, maxLength: 23 }).map((texts) => {
  let next = 0
  return JSON.parse(JSON.stringify(fullReport()), (key, value) => {
    if (typeof value !== 'string' || FIXED.has(key) || ['runtime', 'environment'].includes(value))
      return value
    return (value.startsWith('https:') ? value : '') + texts[next++ % texts.length]
  })
})

// biome-ignore lint/suspicious/noControlCharactersInRegex: finding them is the point
export const CONTROL = /[\0-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]/
