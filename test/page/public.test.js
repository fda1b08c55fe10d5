import { HttpError } from 'ts-whoops'
import { wrap } from 'ts-whoops/node'
import { expect, test } from 'vitest'
import { watched } from '../support/core.js'
import { overflowOf, PHONE, serve, useBrowser, violations } from './harness.js'

const { newPage } = useBrowser()

async function visit(thrown, settings) {
  const { whoops, reports } = watched({ debug: false })
  const port = await serve(wrap(whoops, () => Promise.reject(thrown)))
  const { page } = await newPage(settings)
  await page.goto(`http://127.0.0.1:${port}/`, { waitUntil: 'networkidle' })
  await whoops.flush()
  return { page, logged: reports.map(({ report }) => report.id) }
}

const badForm = (text) => new HttpError(422, text, { errors: [{ field: text, message: text }] })

test.each(['light', 'dark'])('axe finds nothing on a public page in the %s theme', async (colorScheme) => {
  for (const thrown of [new Error('private'), badForm('Check the address')]) {
    const { page } = await visit(thrown, { colorScheme })
    expect(await violations(page)).toEqual([])
    const ground = await page.evaluate(() => getComputedStyle(document.body).backgroundColor)
    expect(Number(/\d+/.exec(ground)) < 128, ground).toBe(colorScheme === 'dark')
  }
})

test('long public text stays text and fits a phone', async () => {
  const text = `<i>${'W'.repeat(150)}</i>`
  const { page } = await visit(badForm(text), { viewport: PHONE })
  expect(await page.innerText('li')).toBe(`${text}: ${text}`)
  expect(await overflowOf(page)).toBe(0)
})

test('one visit is one report, whose id is the reference on the page', async () => {
  const { page, logged } = await visit(new Error('private'))
  expect(logged).toEqual([await page.innerText('.reference code')])
})
