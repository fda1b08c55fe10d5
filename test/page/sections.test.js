import { html, Whoops } from 'ts-whoops'
import { describe, expect, test } from 'vitest'
import { documentOf, draw } from './document.js'
import { replyFor } from './harness.js'
import { fullReport } from './reports.js'

describe('what is left out', () => {
  test('with no trace there is no frame, in the copied text either', async () => {
    const page = await draw(fullReport(), {}, { trace: false })
    expect(page.source).not.toMatch(/label\.(?:tsx|js)|routes\.ts/)
    expect(page.text('.cause')).toContain('Cannot read')
  })

  test('verbosity trims the code, and then the frames', async () => {
    const verbose = await draw(fullReport(), { verbosity: 'verbose' })
    expect([verbose.all('.code').length, verbose.all('.app').length]).toEqual([0, 3])
    expect((await draw(fullReport(), { verbosity: 'basic' })).all('.app')).toHaveLength(2)
  })

  test.each([
    ['solutions', 'Did you mean'],
    ['failures', 'Queue'],
    ['trace', 'label.tsx'],
    ['properties', 'barcode'],
    ['request', 'urgent'],
    ['response', 'x-trace'],
    ['timeline', 'Rates are stale'],
    ['context', 'lisbon-store'],
    ['panels', 'Cart'],
    ['runtime', 'Git branch'],
    ['environment', 'eu-west'],
    ['stack', 'as the runtime wrote it'],
  ])('hiding %s takes it out of the whole reply', async (name, sign) => {
    expect((await draw(fullReport())).source).toContain(sign)
    expect((await draw(fullReport(), { page: { sections: { [name]: false } } })).source).not.toContain(sign)
  })
})

describe('sections of your own', () => {
  test('they are added, replace or wrap, and a string stays text', async () => {
    const sections = {
      Runbook: async ({ id }) => html`<a href="/runbook/${id}">Open</a>`,
      Plain: '<b>text</b>',
      Empty: () => undefined,
      request: (_, original) => html`<p>Before</p>${original}`,
      runtime: 'Replaced',
    }
    const page = await draw(fullReport(), { page: { sections } })
    expect(page.source).toContain('<a href="/runbook/r3f9k2m7q1">')
    expect(page.text('#section-1')).toBe('Plain <b>text</b>')
    expect(page.source).not.toContain('Empty')
    expect(page.text('#request')).toMatch(/^Request Before Method POST/)
    expect(page.text('#runtime')).toBe('Runtime Replaced')
  })

  test('one that throws or stalls keeps the original, and is named on the page', async () => {
    const sections = {
      request() {
        throw new Error('no template')
      },
      Slow: () => new Promise(() => {}),
    }
    const page = documentOf(
      (await replyFor(fullReport(), { page: { sections }, limits: { hook: 500 } })).body,
    )
    expect(page.text('#request')).toContain('POST')
    expect(page.text('#failures')).toMatch(/section "request" failed.*no template.*section "Slow" failed/)
  })

  test.each([
    [{ sections: { enviroment: false } }, /page.sections must be one of .*"environment"/],
    [{ sections: { Help: 3 } }, /page.sections.Help must be a function/],
    [{ accent: 'red}body{display:none' }, /page.accent must be a CSS colour/],
    [{ theme: 'night' }, /page.theme must be one of/],
  ])('%j is refused', (page, message) => {
    expect(() => new Whoops({ page })).toThrow(message)
  })
})
