import { execFileSync } from 'node:child_process'
import fs from 'node:fs'
import { join } from 'node:path'
import fc from 'fast-check'
import { readSnippet } from 'ts-whoops'
import { expect, onTestFinished, test, vi } from 'vitest'
import { project } from '../support/programs.js'
import { dataUrl, errorAt, frameAt, simpleMap, whoopsIn, withMap } from './support.js'

const PRIVATE = 'forbiddenText\nforbiddenText'
const FORBIDDEN = [
  '.env',
  '.env.js',
  'secret.txt',
  'key.pem',
  'id_rsa',
  'config.json',
  '../outside.js',
  '../app2/a.js',
]
const LINKS = {
  'out.js': '../outside.js',
  'env.js': '.env',
  'node_modules/out': '../../app2',
  'out.map': '../outside.map',
}

/** An app with private files in it and beside it, and links and maps that lead to them. */
function guarded() {
  const leading = (source) => withMap(dataUrl(simpleMap({ sources: [source] })))
  const folder = project({
    ...Object.fromEntries(FORBIDDEN.map((name) => [join('app', name), PRIVATE])),
    'outside.map': JSON.stringify(simpleMap({ sourcesContent: [PRIVATE] })),
    'app/node_modules/x/a.js': 'installed()',
    'app/folder.js/a.js': 'nested()',
    'app/a.js': 'allowed()',
    'app/to-env.js': leading('.env'),
    'app/to-outside.js': leading('../outside.js'),
    'app/carries-env.js': withMap(dataUrl(simpleMap({ sources: ['.env'], sourcesContent: [PRIVATE] }))),
    'app/map-outside.js': withMap('../outside.map'),
    'app/map-linked.js': withMap('out.map'),
    'app/map-secret.js': withMap('config.json'),
  })
  const root = join(folder, 'app')
  for (const [name, target] of Object.entries(LINKS)) fs.symlinkSync(target, join(root, name))
  execFileSync('mkfifo', [join(root, 'pipe.js')])
  return root
}

function watch(method) {
  const spy = vi.spyOn(fs, method)
  onTestFinished(() => spy.mockRestore())
  return () => spy.mock.calls.splice(0).map(([path]) => String(path))
}

const isForbidden = (path) => fs.readFileSync(path, 'utf8').includes('forbiddenText')
const UNREADABLE = [
  ...FORBIDDEN,
  'out.js',
  'env.js',
  'node_modules/out/a.js',
  'node_modules/../../outside.js',
  'pipe.js',
  'folder.js',
  'a.js\0.js',
]
const LEADING = [
  'to-env.js',
  'to-outside.js',
  'carries-env.js',
  'map-outside.js',
  'map-linked.js',
  'map-secret.js',
]

test('only regular source files inside the project are read', async () => {
  const root = guarded()
  const whoops = whoopsIn(root)
  for (const name of UNREADABLE) {
    expect((await frameAt(whoops, `${root}/${name}:1:1`)).snippet, name).toBeUndefined()
    expect(await readSnippet(name, 1, { root }), name).toBeUndefined()
  }
  for (const name of LEADING) {
    expect(JSON.stringify(await frameAt(whoops, `${root}/${name}:1:1`)), name).not.toContain('forbiddenText')
  }
  expect((await frameAt(whoops, `${root}/a.js:1:1`)).snippet.lines).toEqual(['allowed()'])
})

test('network paths and URLs never reach the file system', async () => {
  const whoops = whoopsIn(project())
  const calls = ['statSync', 'realpathSync', 'readFileSync'].map(watch)
  const starts = ['//far', '\\\\far', 'file://far', 'file:////far', 'http://far']
  await whoops.inspect(
    errorAt(...starts.flatMap((start) => [`${start}/node_modules/x/a.js:1:1`, `${start}/dist/a.js:1:1`])),
  )
  expect(calls.flatMap((paths) => paths()).filter((path) => /\bfar\b/.test(path))).toEqual([])
})

test.each([
  ['a repository', { '.git/HEAD': '' }],
  ['an npm workspace', { 'package.json': '{"workspaces":["apps/*"]}' }],
  ['a pnpm workspace', { 'pnpm-workspace.yaml': '' }],
])('a sibling package in %s is app code, with source', async (_, marker) => {
  const folder = project({ ...marker, 'apps/web/package.json': '{}', 'libs/db/a.js': 'shared()' })
  const frame = await frameAt(whoopsIn(join(folder, 'apps/web')), `${folder}/libs/db/a.js:1:1`)
  expect(frame).toMatchObject({ origin: 'app', snippet: { lines: ['shared()'] } })
})

test('a home folder under git is not a repository to read from', async () => {
  const home = project({ '.git/HEAD': '', 'app/a.js': '', 'private.js': PRIVATE })
  vi.stubEnv('HOME', home)
  onTestFinished(() => vi.unstubAllEnvs())
  expect(await readSnippet(join(home, 'private.js'), 1, { root: join(home, 'app') })).toBeUndefined()
})

test('a warm report costs one stat for each file, and no read', async () => {
  const root = project({ 'a.js': 'a\nb', 'node_modules/x/a.js': 'x' })
  const files = [join(root, 'a.js'), join(root, 'node_modules/x/a.js')]
  const whoops = whoopsIn(root)
  const inspect = () => whoops.inspect(errorAt(`${files[0]}:1:1`, `${files[1]}:1:1`, `${files[0]}:2:1`))
  await inspect()
  const calls = ['statSync', 'realpathSync', 'readFileSync'].map(watch)
  await inspect()
  expect(calls.map((paths) => paths().filter((path) => path.endsWith('.js')))).toEqual([files, [], []])
})

test('reports under way at once share a file that the cache has no room for', async () => {
  const root = project({ 'a.js': 'a()' })
  const whoops = whoopsIn(root, { limits: { cache: 1 } })
  const reads = watch('readFileSync')
  await Promise.all(Array.from({ length: 20 }, () => whoops.inspect(errorAt(`${root}/a.js:1:1`))))
  expect(reads().filter((path) => path.endsWith('a.js'))).toHaveLength(1)
})

test('no generated stack makes handle reject, or has a forbidden file read', async () => {
  const root = guarded()
  const reports = []
  const whoops = whoopsIn(root, { reporters: [(report) => void reports.push(report)] })
  const reads = watch('readFileSync')
  const noise = fc.oneof(
    fc.string({ unit: 'binary', maxLength: 8 }),
    fc.constantFrom('(', ')', ' (', ':', '\n', '%', 'eval at '),
  )
  const parts = (...pieces) => fc.tuple(...pieces).map((texts) => texts.join(''))
  const mostly = (...usual) =>
    fc.oneof({ weight: 9, arbitrary: fc.constantFrom(...usual) }, { weight: 1, arbitrary: noise })
  const path = parts(
    mostly('', `${root}/`, `file://${root}/`, 'webpack://app/./'),
    mostly('', './', 'x/../', 'node_modules/../', 'node_modules\\..\\', '%2e%2e/app/'),
    mostly(...UNREADABLE, ...LEADING, 'a.js', 'a.js', 'a.js'),
    mostly('', '', '', '?a.js', '#.js', '/', '/x.js/..', '%00.js'),
  )
  const place = parts(path, mostly(':1:1', ':1:1', ':1', ':0:0', ':999999999:999999999'))
  const line = fc.oneof(
    parts(mostly('    at '), place),
    parts(mostly('    at f (', '    at e (eval at f ('), place, mostly(')', '), x:1:1)')),
  )
  const thrown = fc.record(
    {
      message: mostly('x', ''),
      stack: parts(
        mostly('Error: x\n'),
        fc.array(line, { maxLength: 12 }).map((lines) => lines.join('\n')),
      ),
      frames: fc.array(fc.record({ file: path, line: fc.oneof(fc.constant(1), fc.double()) })),
    },
    { requiredKeys: ['stack'] },
  )
  await fc.assert(
    fc.asyncProperty(thrown, async (value) => {
      const { status, body } = await whoops.handle(value)
      expect(status).toBe(500)
      expect(body).not.toContain('forbiddenText')
    }),
    { seed: 3, numRuns: 400 },
  )
  await whoops.flush()
  const read = reads().filter((file) => file.startsWith(join(root, '..')))
  expect(read).toContain(join(root, 'a.js'))
  expect(read.filter(isForbidden)).toEqual([])
  expect(reports).toHaveLength(400)
  expect(reports.flatMap((report) => report.failures)).toEqual([])
  expect(JSON.stringify(reports)).not.toContain('forbiddenText')
})
