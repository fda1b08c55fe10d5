import { symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { project, runNode } from '../support/programs.js'
import { marked, PRINT_FRAMES, printed } from './support.js'

/** Loads each file in a real process, and gives the frames of what it throws. */
async function load(files, { flags = [], prepare, only = Object.keys(files) } = {}) {
  const root = project({
    ...files,
    'main.js': `import { Whoops } from 'ts-whoops'
      import { pathToFileURL } from 'node:url'
      ${PRINT_FRAMES}
      const cases = ${JSON.stringify(only)}.map((name) => [name, () => import(pathToFileURL(name))])
      await printFrames(Whoops, Object.fromEntries(cases))`,
  })
  prepare?.(root)
  return { root, frames: printed(await runNode([...flags, 'main.js'], { cwd: root })) }
}

test('any folder name, in ESM and CommonJS', async () => {
  const names = ['(admin)', 'two words', 'café', '50%off', 'a (b) c', '#1', '[id]', '%20'].flatMap((folder) =>
    ['mjs', 'cjs'].map((extension) => `${folder}/a.${extension}`),
  )
  const { root, frames } = await load(
    Object.fromEntries(names.map((name) => [name, `// ${name}\nnull.boom`])),
  )
  for (const name of names) {
    expect(frames[name][0]).toMatchObject({ file: join(root, name), line: 2, column: 6, origin: 'app' })
    expect(frames[name][0].snippet.lines).toEqual([`// ${name}`, 'null.boom'])
  }
})

test('files as people save them give the line and the mark that the engine means', async () => {
  const lines = ['// café', 'const a = "é"', '\tnull.boom', '// end']
  const saved = {
    clean: lines.join('\n'),
    bom: `\ufeff${lines.join('\n')}`,
    crlf: `${lines.join('\r\n')}\r\n`,
    cr: lines.join('\r'),
    separators: lines.join('\u2028'),
    latin1: Buffer.from(lines.join('\n'), 'latin1'),
  }
  const oneLine = {
    'bom-first-line': '\ufeffnull.boom',
    emoji: '"😀😀";null.boom',
    'latin1-before': Buffer.from('"é©ééé";null.boom', 'latin1'),
    huge: `${'"word";'.repeat(300_000)}null.boom;${'"word";'.repeat(100)}`,
  }
  const files = Object.entries({ ...saved, ...oneLine }).flatMap(([name, text]) => [
    [`${name}.mjs`, text],
    [`${name}.cjs`, text],
  ])
  files.push(['first-line.js', '\ufeffnull.boom'], ['old/first-line.js', '\ufeffnull.boom'])
  const { frames } = await load({ ...Object.fromEntries(files), 'old/package.json': '{}' })
  for (const [name] of files) {
    const [{ snippet }] = frames[name]
    // Diagnosis marks the value that is null. It passes over a huge line, which keeps the engine's column.
    expect(marked(snippet), name).toMatch(name.startsWith('huge') ? /^boom/ : /^null$/)
    if (name.slice(0, -4) in saved)
      expect(snippet, name).toEqual({ start: 1, lines, mark: { line: 3, from: 1, to: 5 } })
  }
})

test('the place that Node prints above a message is the first frame', async () => {
  const files = {
    'syntax.cjs': '// one\n\tconst a = b c\n',
    'unfinished.cjs': 'function f() {\n',
    'import.mjs': "\nimport { missing } from './empty.mjs'",
    'empty.mjs': '',
  }
  const { root, frames } = await load(files)
  expect(frames['syntax.cjs'][0]).toMatchObject({
    file: join(root, 'syntax.cjs'),
    line: 2,
    column: 14,
    origin: 'app',
  })
  expect(marked(frames['syntax.cjs'][0].snippet)).toBe('c')
  expect(frames['unfinished.cjs'][0]).toMatchObject({ line: 2, snippet: { lines: ['function f() {', ''] } })
  expect(frames['import.mjs'][0].file).toBe(join(root, 'import.mjs'))
  expect(marked(frames['import.mjs'][0].snippet)).toBe('missing')
})

test('async frames, eval and data: modules', async () => {
  const { frames } = await load({
    'async.js':
      'async function a() { await 0; null.x }\nasync function b() { await Promise.all([a()]) }\nawait b()',
    'eval.js': '\neval("(function inner() { null.x })()")',
    'data.js': 'const { f } = await import("data:text/javascript,export function f() { null.x }")\nf()',
  })
  expect(frames['async.js'].slice(0, 3)).toMatchObject([
    { function: 'a', line: 1 },
    { function: 'Promise.all', async: true, origin: 'runtime' },
    { function: 'b', async: true, line: 2 },
  ])
  expect(marked(frames['eval.js'][0].snippet)).toMatch(/^eval\(/)
  expect(frames['data.js'].slice(0, 2)).toMatchObject([
    { function: 'f', origin: 'runtime' },
    { line: 2, origin: 'app' },
  ])
})

test.each([[[]], [['--preserve-symlinks']]])('whose code each frame is, with flags %j', async (flags) => {
  const store = 'node_modules/.pnpm/@acme+db@2.1.0/node_modules/@acme/db'
  const { frames } = await load(
    {
      [`${store}/package.json`]: '{"name":"@acme/db","version":"2.1.0"}',
      [`${store}/index.js`]: 'exports.query = (run) => run()',
      'packages/shared/index.js': "import db from 'db'\nexport const share = (run) => db.query(run)",
      'packages/shared/package.json': '{"name":"shared","type":"module"}',
      'a.js':
        "import { share } from 'shared'\nimport { Whoops } from 'ts-whoops'\nshare(() => new Whoops({ root: 1 }))",
    },
    {
      flags,
      only: ['a.js'],
      prepare(root) {
        symlinkSync(join(root, store), join(root, 'node_modules/db'), 'junction')
        symlinkSync(join(root, 'packages/shared'), join(root, 'node_modules/shared'), 'junction')
      },
    },
  )
  const owners = frames['a.js']
    .filter((frame) => frame.file)
    .map((frame) => frame.package?.name ?? frame.origin)
  expect(owners.filter((owner, index) => owner !== owners[index - 1]).slice(0, 4)).toEqual([
    'ts-whoops',
    'app',
    '@acme/db',
    'app',
  ])
  expect(frames['a.js'].find((frame) => frame.function === 'share').origin).toBe('app')
  const query = frames['a.js'].find((frame) => frame.package?.name === '@acme/db')
  expect(query).toMatchObject({ package: { version: '2.1.0' }, snippet: { start: 1 } })
})
