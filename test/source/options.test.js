import { symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { readSnippet } from 'ts-whoops'
import { describe, expect, test } from 'vitest'
import { project, runNode } from '../support/programs.js'
import {
  dataUrl,
  errorAt,
  frameAt,
  framesAt,
  marked,
  printed,
  simpleMap,
  whoopsIn,
  withMap,
} from './support.js'

const origins = async (whoops, files) =>
  (await framesAt(whoops, ...files.map((file) => `${file}:1:1`))).map((frame) => frame.origin)

test('appPaths says what counts as app code', async () => {
  const root = project()
  const files = ['src/a.js', 'src2/a.js', 'src/node_modules/x/a.js', 'node_modules/@acme/ui/a.js']
  const under = (appPaths) =>
    origins(
      whoopsIn(root, { appPaths }),
      files.map((file) => join(root, file)),
    )
  expect(await under(undefined)).toEqual(['app', 'app', 'package', 'package'])
  expect(await under(['src/'])).toEqual(['app', 'package', 'package', 'package'])
  expect(await under(['.', 'node_modules/@acme'])).toEqual(['app', 'app', 'package', 'app'])
  expect(await under([/src2|@acme/g])).toEqual(['package', 'app', 'package', 'app'])
})

test('an app that is itself installed in a node_modules is still the app', async () => {
  const root = join(project(), 'node_modules/app')
  expect(await origins(whoopsIn(root), [`${root}/a.js`, `${root}/node_modules/x/a.js`])).toEqual([
    'app',
    'package',
  ])
})

test("Windows paths, and Deno's cache, are told apart on any platform", async () => {
  const frames = await framesAt(
    whoopsIn('D:\\app', { appPaths: ['src'] }),
    'd:\\App\\src\\a.js:1:1',
    'file:///D:/app/node_modules/@acme/db/a.js:1:1',
    'file:///home/me/.cache/deno/npm/registry.example/express/5.1.0/lib/a.js:1:1',
  )
  expect(frames.map((frame) => frame.package ?? frame.origin)).toEqual([
    'app',
    { name: '@acme/db' },
    { name: 'express', version: '5.1.0' },
  ])
})

test('a root behind a link is resolved, and a relative frame is found from it', async () => {
  const folder = project({ 'real/a.js': 'code' })
  symlinkSync(join(folder, 'real'), join(folder, 'link'), 'junction')
  const { root, error } = await whoopsIn(join(folder, 'link/')).inspect(
    errorAt('a.js:1:1', `${folder}/link/a.js:1:1`),
  )
  expect([root, error.frames[0].file]).toEqual([join(folder, 'real'), join(folder, 'real/a.js')])
  expect(error.frames.map((frame) => frame.snippet.lines)).toEqual([['code'], ['code']])
})

describe('sourceLoader', () => {
  test('supplies code, maps and sources, is asked again for each report, and may leave a file to the disk', async () => {
    const root = project({ 'disk.js': 'onDisk()' })
    const files = {
      '/w/dist/a.js': withMap('a.js.map'),
      '/w/dist/a.js.map': JSON.stringify(simpleMap()),
      '/w/src/a.ts': '\n  first()',
    }
    const whoops = whoopsIn(root, { sourceLoader: async (file) => files[file] })
    const marks = async () =>
      (await framesAt(whoops, '/w/dist/a.js:1:1', `${root}/disk.js:1:1`)).map((frame) =>
        marked(frame.snippet),
      )
    expect(await marks()).toEqual(['first()', 'onDisk()'])
    files['/w/src/a.ts'] = 'second()'
    files['/w/dist/a.js.map'] = JSON.stringify(simpleMap({ mappings: 'AAAA' }))
    expect(await marks()).toEqual(['second()', 'onDisk()'])
  })

  test('is asked only for source files, once each', async () => {
    const asked = []
    const whoops = whoopsIn(project(), { sourceLoader: (file) => void asked.push(file) })
    const files = [
      '/w/.env',
      '/w/id_rsa',
      'http://localhost/a.js',
      '//host/a.js',
      'node:fs',
      '/w/x/../a.js',
      '/w/x/../a.js',
    ]
    await framesAt(whoops, ...files.map((file) => `${file}:1:1`))
    expect(asked).toEqual(['/w/a.js'])
  })

  test.each([
    [() => Promise.reject(new Error('offline')), 'offline'],
    [() => new Promise(() => {}), 'did not finish'],
    [() => Buffer.from('code'), 'must return a string'],
  ])('that breaks is shown as a failed hook, and the disk takes over (%#)', async (sourceLoader, message) => {
    const root = project({ 'a.js': 'code' })
    const whoops = whoopsIn(root, { sourceLoader, limits: { hook: 200 } }).on('failure', () => {})
    const { error, failures } = await whoops.inspect(errorAt(`${root}/a.js:1:1`))
    expect(error.frames[0].snippet.lines).toEqual(['code'])
    expect(failures).toContainEqual({ hook: 'sourceLoader', message: expect.stringContaining(message) })
  })

  test('that throws makes readSnippet reject', async () => {
    await expect(
      readSnippet('a.js', 1, { sourceLoader: () => Promise.reject(new Error('offline')) }),
    ).rejects.toThrow('offline')
  })

  test('is enough where there is no process, no Buffer and no disk', async () => {
    const code = withMap(dataUrl(simpleMap({ sources: ['src/a.ts'], sourcesContent: ['\n  café()'] })))
    const root = project({
      'main.js': `const { stdout } = process
        // Node builds these on first use, from the globals that are about to go.
        void [Request, Response, Headers]
        globalThis.process = globalThis.Buffer = undefined
        const { Whoops } = await import('ts-whoops')
        const whoops = new Whoops({ sourceLoader: (file) => ({ 'worker.js': ${JSON.stringify(code)} })[file] })
        const { error } = await whoops.inspect({ message: 'x', stack: 'Error: x\\n    at f (worker.js:1:1)' })
        stdout.write(JSON.stringify(error.frames[0]))`,
    })
    const frame = printed(await runNode(['main.js'], { cwd: root }))
    expect([frame.file, frame.origin, marked(frame.snippet)]).toEqual(['src/a.ts', 'app', 'café()'])
  })
})

test('a command with no extension is source when it starts with a Node shebang', async () => {
  const root = project({ 'bin/www': '#!/usr/bin/env node\nlisten()', 'bin/deploy': '#!/bin/sh\nTOKEN=1' })
  const snippet = async (name) => (await frameAt(whoopsIn(root), `${root}/bin/${name}:2:1`)).snippet
  expect(marked(await snippet('www'))).toBe('listen()')
  expect(await snippet('deploy')).toBeUndefined()
})
