import fc from 'fast-check'
import { parse } from 'parse5'
import { expect, test } from 'vitest'
import { ACCEPTS, asking, FORMATS, watched } from '../support/core.js'

const check = (numRuns, ...args) => fc.assert(fc.asyncProperty(...args), { seed: 20_261_220, numRuns })

const anyValue = fc.anything({
  key: fc.oneof(
    fc.string(),
    fc.constantFrom(
      'message',
      'stack',
      'name',
      'cause',
      'errors',
      'frames',
      'status',
      'headers',
      'code',
      'solution',
      '__proto__',
      'password',
    ),
  ),
  withBigInt: true,
  withBoxedValues: true,
  withDate: true,
  withMap: true,
  withSet: true,
  withNullPrototype: true,
  withSparseArray: true,
  withTypedArray: true,
  withUnicodeString: true,
  maxDepth: 3,
})
const anyThrown = fc.oneof(
  anyValue,
  anyValue.map((cause) => Object.assign(new Error('x', { cause }), { cause, meta: cause })),
)

test('no value makes handle reject, or fall back', async () => {
  const { whoops, failures } = watched()
  await check(300, anyThrown, anyValue, fc.constantFrom(...ACCEPTS), async (thrown, body, accept) => {
    const reply = await whoops.handle(thrown, asking(accept, { body }))
    expect(reply.body).not.toMatch(/^500 Internal Server Error\nReference/)
    expect(failures).toEqual([])
  })
})

test('no description of a request keeps the error from being reported', async () => {
  const { whoops, reports } = watched({ debug: false })
  const request = fc.record(
    Object.fromEntries(
      ['method', 'url', 'headers', 'params', 'id', 'route', 'clone'].map((key) => [key, anyValue]),
    ),
  )
  await check(200, fc.oneof(anyValue, request), anyValue, async (given, response) => {
    reports.length = 0
    await whoops.handle(new Error('x'), { request: given, response })
    expect(reports).toHaveLength(1)
  })
})

test('a report survives a JSON round trip, and renders the same', async () => {
  const { whoops } = watched()
  await check(60, anyThrown, anyValue, async (thrown, body) => {
    const report = await whoops.inspect(thrown, asking('*/*', { body }))
    const stored = JSON.parse(JSON.stringify(report))
    expect(stored).toStrictEqual(report)
    for (const format of FORMATS)
      expect(await whoops.render(stored, format)).toBe(await whoops.render(report, format))
  })
})

/** A failure with the text in every place that text can go. */
function everywhere(text, request = {}) {
  const cause = Object.assign(new Error(text), {
    name: text,
    code: text,
    kind: text,
    operation: text,
    hint: text,
  })
  const values = {
    [text]: text,
    map: new Map([[text, [text]]]),
    bytes: Buffer.from(text),
    symbol: Symbol(text),
  }
  const frames = [{ file: `/app/${text}.js`, line: 1, function: text }]
  const { whoops } = watched({
    tags: { [text]: text },
    panels: [
      { title: text, data: values },
      { title: 'Broken', data: () => Promise.reject(new Error(text)) },
    ],
    solutions: [
      () => ({
        title: text,
        description: text,
        links: [{ label: text, url: `https://shop.example/${encodeURI(text)}` }],
      }),
    ],
  })
  const report = whoops.scope(() => {
    whoops.breadcrumb(text, values).context(text, values)
    return whoops.inspect(
      Object.assign(new AggregateError([text, { message: text, frames }], text, { cause }), values),
      {
        request: {
          method: 'POST',
          url: `/${text}?q=${encodeURIComponent(text)}`,
          route: text,
          id: text,
          params: { text },
          ...request,
          headers: { 'x-note': text, ...request.headers },
          body: [values, request.body],
        },
        response: { status: 200, headers: { 'x-note': text }, body: text },
      },
    )
  })
  return async (format) => whoops.render(await report, format, { color: false })
}

test('a secret planted anywhere appears in no format', async () => {
  const anySecret = fc
    .stringMatching(/^[A-Za-z0-9]{6}[A-Za-z0-9+/=!$*._~-]{0,20}[A-Za-z0-9]{6}$/)
    .map((text) => `Q${text}7`)
  const sources = [
    (secret) => ({ headers: { cookie: `a=1; b=${encodeURIComponent(secret)}` } }),
    (secret) => ({ headers: { authorization: `Bearer ${secret}` } }),
    (secret) => ({ body: { user: { password: secret } } }),
    (secret) => ({ body: JSON.stringify({ apiKey: secret }) }),
  ]
  await check(
    40,
    anySecret,
    fc.constantFrom(...sources),
    fc.stringMatching(/^[a-z ]{0,5}$/),
    async (secret, source, around) => {
      const render = everywhere(around + secret + around, source(secret))
      for (const format of FORMATS) {
        const output = await render(format)
        expect(output).not.toContain(secret.slice(0, 7))
        expect(output).not.toContain(secret.slice(-7))
      }
    },
  )
})

test('generated text never becomes markup or a terminal escape', async () => {
  const pieces = [
    '<planted>',
    '</script>',
    '</style>',
    '</textarea>',
    '</title>',
    '</template>',
    '<!--',
    '-->',
    '" planted="',
    "' planted='",
    '`',
    '\u001b]0;x\u0007',
    '\u009b2J',
    '\r',
    '\n',
    '&',
    ' ',
  ]
  const namesIn = (node) => [
    node.tagName,
    ...(node.attrs ?? []).map(({ name }) => name),
    ...((node.content ?? node).childNodes ?? []).flatMap(namesIn),
  ]
  await check(40, fc.array(fc.constantFrom(...pieces), { minLength: 1 }), async (parts) => {
    const render = everywhere(`x${parts.join('')}<planted>`)
    const page = await render('html')
    expect(page).toContain('planted')
    expect(namesIn(parse(page))).not.toContain('planted')
    for (const format of ['json', 'text', 'ansi', 'markdown']) {
      expect(
        [...(await render(format))].filter((character) => '\u001b\u0007\u009b\r'.includes(character)),
      ).toEqual([])
    }
  })
})
