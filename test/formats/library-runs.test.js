import { expect, test } from 'vitest'
import { documentOf } from '../page/document.js'
import { bareReport, errorNode, render } from './reports.js'

const own = { function: 'visit', file: '/shop/a.js', line: 1, origin: 'app' }
const runtime = { function: 'emit', file: 'node:events', line: 1, origin: 'runtime' }
const library = (repeats) => ({
  function: 'next',
  file: '/shop/node_modules/router/index.js',
  line: 1,
  origin: 'package',
  package: { name: 'router' },
  repeats,
})

async function folds(...frames) {
  const report = bareReport(errorNode('Error', 'no', { frames }))
  const screen = await render(report, 'ansi', { color: false, columns: 80 })
  const page = documentOf(await render(report, 'html'))
  const onPage = page.texts('summary').filter((text) => / frames? in /.test(text))
  expect(screen.match(/[\d,]+ frames? in .*/g) ?? []).toEqual(onPage)
  return { labels: onPage, screen }
}

test('repeated library frames stay in their fold, and count, in the same words on the page and the screen', async () => {
  const { labels, screen } = await folds(
    own,
    library(),
    library({ frames: 2, times: 600 }),
    library(),
    runtime,
  )
  expect(labels).toEqual(['1,202 frames in router, the runtime'])
  expect(screen).not.toContain('in a row')
  expect((await folds(own, library({ frames: 1, times: 3 }))).labels).toEqual(['3 frames in router'])
})

test('a recursion through the app stays in sight', async () => {
  const { labels, screen } = await folds(own, library({ frames: 2, times: 9 }), own)
  expect(labels).toEqual([])
  expect(screen).toContain('the 2 frames from here 9 times in a row')
})

test.each([
  ['abcde', '5 frames in a, b, c, d, e'],
  ['abcdef', '6 frames in a, b, c, d and 2 more'],
])('the packages %s fold as %j', async (names, label) => {
  const frames = [...names].map((name) => ({ ...library(), package: { name } }))
  expect((await folds(own, ...frames)).labels).toEqual([label])
})
