import fc from 'fast-check'
import { expect, test } from 'vitest'
import { highlight } from '../../src/render/highlight.ts'
import { awkwardText } from './reports.js'

const tokens = (code, more) => highlight({ start: 1, lines: code.split('\n'), ...more }).flat()
const marked = (code, mark) =>
  tokens(code, { mark: { line: 1, ...mark } })
    .filter((token) => token.marked)
    .map((token) => token.text)
    .join('')

test.each([
  [
    'const total = sum(1.5, "a") // why',
    {
      const: 'keyword',
      total: 'plain',
      sum: 'function',
      1.5: 'number',
      '"a"': 'string',
      '// why': 'comment',
      '=': 'punctuation',
    },
  ],
  [
    'a.default + b.run() / c / /x+/g',
    { default: 'property', run: 'function', c: 'plain', '/x+/g': 'regexp' },
  ],
  ['use({ class: 1, type }, from, MAX)', { class: 'property', type: 'plain', from: 'plain', MAX: 'plain' }],
  ['import type { A } from "a"', { type: 'keyword', from: 'keyword', A: 'type' }],
  ['for (const type of all) run(async () => {})', { type: 'plain', of: 'keyword', async: 'keyword' }],
  [
    'const id = <T>(value: string): Box<T> => value\nreturn 1',
    { string: 'type', Box: 'type', return: 'keyword' },
  ],
  [
    'return <a href="x">it\'s {count()}</a>',
    { a: 'tag', href: 'property', '"x"': 'string', "it's ": 'plain', count: 'function' },
  ],
  ['  <li>one</li>\n  <b>two</b>\n</ul>\n)\nreturn 1', { li: 'tag', b: 'tag', ul: 'tag', return: 'keyword' }],
])('colours %j', (code, kinds) => {
  expect(Object.fromEntries(tokens(code).map(({ text, kind }) => [text, kind]))).toMatchObject(kinds)
})

test.each([
  ['comment', "it's */ return", "it's */"],
  ['template', "it's ` + return", "it's `"],
])('a snippet that starts inside a %s', (opensIn, code, text) => {
  const all = tokens(code, { opensIn })
  expect(all[0]).toEqual({ text, kind: opensIn === 'comment' ? 'comment' : 'string', marked: false })
  expect(all.at(-1).kind).toBe('keyword')
})

test('marks a range, or the token at a column, and never half a character', () => {
  expect(marked('user.name.first', { from: 2, to: 9 })).toBe('er.name')
  expect(marked('user.name.first', { from: 5 })).toBe('name')
  expect(marked('f("😀")', { from: 4, to: 5 })).toBe('😀')
  expect(marked('short', { from: 40 })).toBe('')
  expect(marked('short', { line: 9, from: 0 })).toBe('')
})

test.each([
  ["«throw new Error('Out of stock')» // why"],
  ["throw «new Error('a ) in text')»;"],
  ["throw «new Error»('The order cannot be shipped, since no address is known')"],
  ['throw «new errors.NotFound»({'],
  ['«throw error»'],
  ['if (bad) «throw this.#failure» }'],
  ["«throw 'text'»"],
  ['«throw { code: 1 }»'],
  ['const reply = «await fetch(url)» ?? other'],
  ['use(«await db?.users[0].find(id).first()», 1)'],
  ['«await (cached ??= init(user))»'],
  ['«await Promise.all»(orders.map((order) => ship(order, carrier, options)))'],
  ['«new Map»<string, number>()'],
  ['«await» // the rest is on the next line'],
  ['«await db»', '.'],
  ['queue.«await»(job)'],
  ['«return» total'],
])('with no end given, the mark is %s', (pattern, rest = '') => {
  const from = pattern.indexOf('«')
  expect(marked(pattern.replace(/[«»]/g, '') + rest, { from })).toBe(/«(.*)»/.exec(pattern)[1])
})

test('huge and deeply nested code comes back whole, with its mark', () => {
  for (const piece of ['(', '`${', '<a></b><a>', '/[', '"\\']) {
    for (const size of [40_000, 400_000]) {
      const line = `word ${piece.repeat(size / piece.length)}`
      expect(
        tokens(line)
          .map((token) => token.text)
          .join(''),
      ).toBe(line)
    }
  }
  expect(marked(`word ${'('.repeat(60_000)}`, { from: 0 })).toBe('word')
})

test('the tokens of any text join back to its lines', () => {
  const snippet = fc.record({
    start: fc.constant(1),
    lines: fc.array(fc.oneof(awkwardText, fc.string(), fc.constant('</a>')), { maxLength: 6 }),
    opensIn: fc.constantFrom(undefined, 'comment', 'template'),
    mark: fc.record({
      line: fc.nat(6),
      from: fc.integer({ min: -2, max: 30 }),
      to: fc.option(fc.nat(30), { nil: undefined }),
    }),
  })
  const joins = (given) =>
    expect(highlight(given).map((row) => row.map((token) => token.text).join(''))).toEqual(given.lines)
  fc.assert(
    fc.property(snippet, (given) => void joins(given)),
    { seed: 1, numRuns: 2000 },
  )
})
