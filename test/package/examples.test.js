import { expect, test } from 'vitest'
import { project, REPO, runNode } from '../support/programs.js'
import { startProgram } from '../support/servers.js'

const example = (name, cwd = `${REPO}/examples`) => startProgram([`${REPO}/examples/${name}.js`], { cwd })

test('the basic server diagnoses its typo', async () => {
  const { get } = await example('basic-server')
  const { solutions } = await (await get('/', 'application/json')).json()
  expect(JSON.stringify(solutions)).toMatch(/visitor\.nmae.*`[\w.]*name`/)
  expect((await get('/elsewhere')).status).toBe(404)
})

test('the handler stack redirects, answers its API in JSON and annotates the page', async () => {
  const { get } = await example('handler-stack')
  expect((await get('/account')).headers.get('location')).toBe('/sign-in')
  expect(await (await get('/api/stock')).json()).toMatchObject({
    detail: 'The stock count is out of date',
    error: { frames: [] },
  })
  expect(await (await get('/', '*/*')).text()).toMatch(/href="?https:\/\/wiki.shop.example\/stock/)
})

test('the custom error brings its status, advice and panel', async () => {
  const { get } = await example('custom-error')
  const problem = await (await get('/', 'application/json')).json()
  expect(problem).toMatchObject({ status: 503, solutions: [{ title: 'Another transaction holds the lock' }] })
  expect(problem.panels[0].entries.map(({ value }) => value.value)).toEqual(['10', '10', '34', '[masked]'])
})

test("in production, a visitor's reference finds the log line and the snapshot", async () => {
  const cwd = project()
  const { get, stop } = await example('production', cwd)
  const page = await (await get('/')).text()
  expect(page).toContain('The kettle is off')
  expect(page).not.toContain('postgres')
  expect(await (await get('/orders/7')).text()).toContain('<title>Tea &amp; Co</title>')
  expect((await get('/search')).headers.get('retry-after')).toBe('1')

  const [, id] = /<code>(\w+)</.exec(page)
  const log = await stop()
  expect(log).toContain(id)
  expect(log).not.toMatch(/made-up-password|NoSuchRow/)
  const shown = await runNode([`${REPO}/dist/cli/main.js`, 'show', id], { cwd })
  expect(shown.stdout).toContain('postgres://shop:[masked]@db/shop')
})
