import { rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { readSnippet } from 'ts-whoops'
import { describe, expect, test } from 'vitest'
import { project } from '../support/programs.js'
import { errorAt, frameAt, framesAt, marked, whoopsIn } from './support.js'

const numbered = (length) => Array.from({ length }, (_, index) => `line(${index + 1})\n`).join('')
const snippetOf = (content, line, options) =>
  readSnippet('a.js', line, { root: project({ 'a.js': content }), ...options })

test('seven lines on each side, or as many as asked for and there', async () => {
  const root = project({ 'a.js': numbered(300) })
  const range = async (line, contextLines) => {
    const { start, lines } = (await frameAt(whoopsIn(root, { contextLines }), `${root}/a.js:${line}:1`))
      .snippet
    return [start, lines[0], lines.at(-1)]
  }
  expect(await range(130)).toEqual([123, 'line(123)', 'line(137)'])
  expect(await range(2)).toEqual([1, 'line(1)', 'line(9)'])
  expect(await range(300, 1)).toEqual([299, 'line(299)', 'line(300)'])
  expect(await range(65, 0)).toEqual([65, 'line(65)', 'line(65)'])
})

test('lines are right in whatever order one file is asked for them', async () => {
  const root = project({ 'a.js': numbered(300) })
  const wanted = [257, 64, 65, 1, 129, 128, 300, 193]
  const frames = await framesAt(
    whoopsIn(root, { contextLines: 0 }),
    ...wanted.map((line) => `${root}/a.js:${line}:1`),
  )
  expect(frames.map(({ snippet }) => snippet.lines[0])).toEqual(wanted.map((line) => `line(${line})`))
})

test('a file that is edited, shortened, deleted and made again is never shown stale', async () => {
  const root = project({ 'a.js': 'one\ntwo' })
  const whoops = whoopsIn(root)
  const snippet = async () => (await frameAt(whoops, `${root}/a.js:2:3`)).snippet
  const after = (text) => snippet(writeFileSync(join(root, 'a.js'), text))
  expect((await snippet()).lines).toEqual(['one', 'two'])
  expect((await after('one\nthree')).lines).toEqual(['one', 'three'])
  expect(await after('one\nx')).toEqual({ start: 1, lines: ['one', 'x'] })
  expect(await after('one')).toBeUndefined()
  rmSync(join(root, 'a.js'))
  expect(await snippet()).toBeUndefined()
  expect((await after('new\nfile')).lines).toEqual(['new', 'file'])
})

test.each([
  ['UTF-16LE', Buffer.from('\ufeffa("€é")\r\nb', 'utf16le')],
  ['UTF-16BE', Buffer.from('\ufeffa("€é")\r\nb', 'utf16le').swap16()],
  ['UTF-16 with no mark', Buffer.from('a("€é")\nb', 'utf16le')],
  ['Windows-1252', Buffer.from('a("\x80\xe9")\nb', 'latin1')],
])('a file in %s', async (_, bytes) => {
  expect((await snippetOf(bytes, 1)).lines).toEqual(['a("€é")', 'b'])
})

test('one line in another encoding leaves the others alone', async () => {
  const bytes = Buffer.concat([Buffer.from('"é😀"\n'), Buffer.from('"é"', 'latin1')])
  expect((await snippetOf(bytes, 1)).lines).toEqual(['"é😀"', '"é"'])
})

test.each([
  ['/* a', 'comment'],
  ['/* a */', undefined],
  ['a = `b', 'template'],
  ['a = `b \\` c', 'template'],
  // biome-ignore lint/suspicious/noTemplateCurlyInString: it is source text
  ['a = `b ${{ c: `d` }.c} e', 'template'],
  ['a = `b ${', undefined],
  ['a = `b ${ /* c', 'comment'],
  ['a = `/* b`', undefined],
  ['a = "/*" + \'`\'', undefined],
  ['// ` /*', undefined],
  ['a = /[/*`]/', undefined],
  ['a = b / c /* d / e', 'comment'],
  ["<p>don't</p>; a = `", 'template'],
])('below %j, a snippet opens in %s', async (above, kind) => {
  expect((await snippetOf(`${above}\nnext`, 2, { contextLines: 0 })).opensIn).toBe(kind)
})

describe('long lines', () => {
  test('a 30 MB file on one line gives a window round the column, cut between words', async () => {
    const half = 'someLongName.call(),'.repeat(750_000)
    const snippet = await snippetOf(`${half}boom(),${half}`, 1, { column: half.length + 1 })
    expect(snippet.lines[0].length).toBeLessThanOrEqual(302)
    expect(snippet.lines[0]).toMatch(/^…(?:someLongName|[(),]).*(?:call|[(),])…$/)
    expect(marked(snippet)).toMatch(/^boom\(\)/)
  })

  test('the mark is right at every column, and no emoji is split', async () => {
    const line = `${'😀'.repeat(400)}${Array.from({ length: 200 }, (_, index) => `w${index}`).join(' ')}`
    const root = project({ 'a.js': `${line}\n${line}` })
    for (let offset = 0; offset < line.length; offset += 14) {
      const snippet = await readSnippet('a.js', 1, { root, column: offset + 1 })
      expect(marked(snippet).slice(0, 4)).toBe(line.slice(offset, offset + 4))
      expect(snippet.lines.join()).not.toContain('\ufffd')
      expect(snippet.lines[1]).toMatch(/^(?:😀)+…$/u)
    }
  })
})

test("a report's snippets are bounded, and the app's frames come first", async () => {
  const root = project({ 'a.js': numbered(9), 'node_modules/dep/a.js': numbered(99) })
  const places = Array.from({ length: 95 }, (_, index) => `${root}/node_modules/dep/a.js:${index + 1}:1`)
  const error = new AggregateError(
    [1, 2, 3].map(() => errorAt(...places, `${root}/a.js:1:1`, `${root}/a.js:2:1`)),
  )
  const members = (await whoopsIn(root).inspect(error)).error.errors
  for (const { frames } of members)
    expect([0, 94, 95, 96].map((index) => 'snippet' in frames[index])).toEqual([true, false, true, true])
  expect(members.flatMap(({ frames }) => frames.filter((frame) => frame.snippet)).length).toBeLessThanOrEqual(
    60,
  )
})

test('a file over the limit has no snippet, and one that the cache has no room for still has', async () => {
  const root = project({ 'a.js': numbered(200) })
  const snippetWith = async (limits) =>
    (await frameAt(whoopsIn(root, { limits }), `${root}/a.js:1:1`)).snippet
  expect(await snippetWith({ sourceFile: 1000 })).toBeUndefined()
  expect(marked(await snippetWith({ cache: 1 }))).toBe('line(1)')
})

test('the text of an inline map is never shown', async () => {
  const { lines } = await snippetOf('a()\n//# sourceMappingURL=data:application/json;base64,c2VjcmV0', 1)
  expect(lines[1]).toBe('//# sourceMappingURL=data:application/json;base64,…')
})

test('readSnippet names a wrong argument', async () => {
  await expect(readSnippet('a.js', 0)).rejects.toThrow("readSnippet's line must be a whole number, 1 or more")
  await expect(readSnippet(undefined, 1)).rejects.toThrow("readSnippet's file must be")
  await expect(readSnippet('a.js', 1, { context: 2 })).rejects.toThrow('context is unknown')
})
