import { once } from 'node:events'
import { createServer } from 'node:http'
import axe from 'axe-core'
import { Whoops } from 'ts-whoops'
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest'
import { launchBrowser } from '../support/browser.js'

/** A name for this machine that browsers do not take for a secure origin. */
export const PLAIN_HOST = 'shop.test'

export const PHONE = { width: 375, height: 740 }

/** The reply that a browser gets when the handlers are left with this report. */
export function replyFor(report, options = {}) {
  const whoops = new Whoops({ debug: true, reporters: [], editor: 'vscode', ...options })
  whoops
    .on('failure', () => {})
    .pushHandler((incident) => {
      const { failures } = incident.report
      failures.push(...report.failures)
      incident.report = { ...report, failures }
    })
  return whoops.handle(new Error('stand-in'), {
    request: { method: 'GET', url: '/', headers: { accept: 'text/html' } },
  })
}

/** A loopback server for one test. */
export async function serve(listener) {
  const server = createServer(listener).listen(0, '127.0.0.1')
  await once(server, 'listening')
  onTestFinished(() => void server.close().closeAllConnections())
  return server.address().port
}

/** Starts one browser for a test file. A script error or a breach of the policy fails the test. */
export function useBrowser() {
  let browser
  beforeAll(async () => {
    browser = await launchBrowser([`--host-resolver-rules=MAP ${PLAIN_HOST} 127.0.0.1`, '--no-proxy-server'])
  })
  afterAll(() => browser?.close())

  async function newPage(settings) {
    const context = await browser.newContext({ viewport: { width: 1440, height: 900 }, ...settings })
    const page = await context.newPage()
    const problems = []
    page.on('pageerror', (error) => problems.push(error.message))
    page.on('console', (line) => /Content Security Policy/.test(line.text()) && problems.push(line.text()))
    onTestFinished(async () => {
      await context.close()
      expect(problems).toEqual([])
    })
    return { page, problems }
  }

  async function open(report, { options, host = '127.0.0.1', ...settings } = {}) {
    const reply = await replyFor(report, options)
    const requests = []
    const port = await serve((req, res) => {
      requests.push(req.url)
      res.writeHead(reply.status, reply.headers).end(reply.body)
    })
    const { page, problems } = await newPage(settings)
    await page.goto(`http://${host}:${port}/`)
    return { page, problems, requests }
  }
  return { newPage, open }
}

export const unfoldAll = (page) =>
  page.evaluate(() => {
    for (const details of document.querySelectorAll('details')) details.open = true
  })

export const overflowOf = (page) =>
  page.evaluate(() => {
    const { clientWidth, scrollWidth } = document.documentElement
    // Cards clip what sticks out, so the page's own width would not tell.
    const clipped = [...document.querySelectorAll('.card')].map((card) => card.scrollWidth - card.clientWidth)
    return Math.max(scrollWidth - clientWidth, ...clipped)
  })

export async function violations(page) {
  await page.evaluate(axe.source)
  const results = await page.evaluate(() => window.axe.run({ resultTypes: ['violations'] }))
  return results.violations.flatMap(({ id, nodes }) =>
    nodes.map((node) => `${id}: ${node.html.slice(0, 100)}`),
  )
}
