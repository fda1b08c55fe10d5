import { html, Whoops } from 'ts-whoops'
import { describe, expect, test } from 'vitest'
import { PLAIN_HOST, serve, useBrowser } from './harness.js'
import { fullReport, LABEL_SOURCE } from './reports.js'

const { open } = useBrowser()

const shownPlaces = (page) => page.locator('.pane:visible > .bar .place').allTextContents()
const shownRows = (page) => page.locator('#frames a:visible b').allTextContents()
const ground = (page) => page.evaluate(() => getComputedStyle(document.body).backgroundColor)
const LIGHT = 'rgb(246, 246, 247)'
const DARK = 'rgb(15, 16, 19)'

describe('frames', () => {
  test("the root cause's frame starts selected, and a click selects another", async () => {
    const { page } = await open(fullReport())
    expect(await shownPlaces(page)).toEqual(['src/label.tsx:18:38'])
    expect(await page.textContent('.pane:visible mark')).toBe('order.customer.adress.city')
    await page.click('#frames a:has-text("ship")')
    expect(await shownPlaces(page)).toEqual(['src/routes.ts:8:3'])
    await page.click('.cause a')
    expect(await shownPlaces(page)).toEqual(['src/label.tsx:18:38'])
    expect(await page.isVisible('text=dist/label.js:3:27 >> nth=0')).toBe(false)
    await page.click('text=Compiled code')
    expect(await page.innerText('.compiled')).toMatch(/dist\/label.js:3:27\s+const c=o.customer/)
  })

  test('library frames fold into a row that names their packages', async () => {
    const { page } = await open(fullReport())
    expect(await shownRows(page)).toEqual(['async ship', 'label', 'walk'])
    await page.click('text=3 frames in router, express, the runtime')
    await page.click('#frames a:has-text("dispatch")')
    expect(await page.innerText('.pane:visible .bar')).toMatch(/router\/index.js:119:3\s+router 2.2.0/)
  })

  test('keys move through the frames in sight, and ? explains them', async () => {
    const { page } = await open(fullReport())
    const after = async (...keys) => {
      for (const key of keys) await page.keyboard.press(key)
      return (await shownPlaces(page))[0]
    }
    expect(await after('j', 'j')).toBe('src/routes.ts:30:3')
    expect(await after('l', 'ArrowDown')).toBe('router/index.js:119:3')
    expect(await after('k', 'ArrowUp', 'k', 'k')).toBe('src/routes.ts:8:3')
    expect(await after('Control+j', '?', 'j')).toBe('src/routes.ts:8:3')
    expect(await page.innerText('dialog:visible')).toContain('Search frames')
    await page.keyboard.press('Escape')
    expect(await page.isVisible('dialog')).toBe(false)
  })

  test('search finds folded frames, and Escape brings the rest back', async () => {
    const { page } = await open(fullReport())
    await page.keyboard.type('/express 5.3')
    expect(await shownRows(page)).toEqual(['handle'])
    expect(await shownPlaces(page)).toEqual(['express/index.js:177:3'])
    await page.keyboard.type('jkt')
    expect(await page.innerText('#frames')).toBe('No frame matches.')
    await page.keyboard.press('Escape')
    expect(await shownRows(page)).toHaveLength(6)
  })

  test('with no JavaScript every frame can be read, and no dead control shows', async () => {
    const { page } = await open(fullReport(), { javaScriptEnabled: false })
    expect(await shownPlaces(page)).toEqual(['src/label.tsx:18:38'])
    expect(await page.locator('button:visible, input:visible, select:visible').count()).toBe(0)
    await page.click('.run summary')
    await page.click('#frames a:has-text("dispatch")')
    expect(await shownPlaces(page)).toEqual(['router/index.js:119:3'])
  })
})

describe('copying', () => {
  async function pasted(page, action) {
    await page.evaluate(() => document.querySelector('#toast').replaceChildren())
    await action()
    await page.waitForSelector('#toast:has-text("Copied")')
    await page.fill('#paste', '')
    await page.press('#paste', 'ControlOrMeta+v')
    await page.locator('#paste').blur()
    return page.inputValue('#paste')
  }

  test.each([
    ['127.0.0.1', true],
    [PLAIN_HOST, false],
  ])('every button fills the clipboard on %s', async (host, isSecure) => {
    const report = fullReport()
    // Enough repeats for the page to carry its texts packed.
    report.error.frames.push(...Array(99).fill(report.error.cause.frames[2]))
    const options = { page: { sections: { Notes: html`<textarea id="paste"></textarea>` } } }
    const { page } = await open(report, { host, options })
    expect(await page.evaluate(() => isSecureContext)).toBe(isSecure)
    const copied = (kind) => pasted(page, () => page.click(`[data-copy=${kind}]`))

    const markdown = await new Whoops().render(report, 'markdown')
    expect(await copied('markdown')).toBe(markdown)
    expect(await copied('stack')).toMatch(/ShippingError.*Could not ship.*TypeError.*label.tsx:18:38/s)
    expect(await copied('curl')).toMatch(/^curl .*'x-note: it'\\''s urgent'/s)
    expect(await copied('path')).toBe('/srv/shop/src/label.tsx:18:38')
    expect(await copied('snippet')).toBe(LABEL_SOURCE.join('\n'))
    expect(await pasted(page, () => page.keyboard.press('c'))).toBe(markdown)
  })
})

describe('editors', () => {
  test('the picker changes every link, and is remembered', async () => {
    const editors = { own: (file, line) => `own://${line}${file}` }
    const { page } = await open(fullReport(), { options: { editors, pathMap: { '/srv': '/my code' } } })
    expect(await page.getAttribute('#open', 'href')).toBe('vscode://file/my%20code/shop/src/label.tsx:18:38')
    await page.selectOption('#editor', 'own')
    expect(await page.getAttribute('#open', 'href')).toBe('own://18/my code/shop/src/label.tsx')
    await page.selectOption('#editor', 'webstorm')
    await page.reload()
    await page.keyboard.press('k')
    const url = 'webstorm://open?file=/my%20code/shop/src/routes.ts&line=8&column=3'
    expect(await page.getAttribute('#open', 'href')).toBe(url)
    expect(await page.getAttribute('.pane:visible .place', 'href')).toBe(url)
  })

  test('a background link reaches the editor, and the page stays', async () => {
    const received = []
    const port = await serve((req, res) => res.end(void received.push(req.url)))
    const editor = {
      url: `http://127.0.0.1:${port}/open?file=%file&line=%line`,
      background: true,
      label: 'IDE',
    }
    const { page } = await open(fullReport(), { options: { editor } })
    const before = page.url()
    await page.keyboard.press('e')
    await page.waitForSelector('#toast:has-text("Sent to IDE")')
    expect(received).toEqual(['/open?file=/srv/shop/src/label.tsx&line=18'])
    expect(page.url()).toBe(before)
  })
})

describe('theme and settings', () => {
  test('the theme follows the system until it is switched, and is remembered', async () => {
    const { page } = await open(fullReport(), { colorScheme: 'dark' })
    expect(await ground(page)).toBe(DARK)
    await page.click('#theme')
    await page.reload()
    expect(await ground(page)).toBe(LIGHT)
    await page.keyboard.press('t')
    expect(await ground(page)).toBe(DARK)
    await page.emulateMedia({ colorScheme: 'light' })
    expect(await ground(page)).toBe(LIGHT)
  })

  test('`page` sets the title, theme and accent, and its CSS and scripts pass the policy', async () => {
    const settings = {
      title: 'Shop </title> failed',
      theme: 'dark',
      accent: '#0f766e',
      css: 'h1::after { content: "</style>" }',
      scripts: [
        'window.seen = ["</script>", "<!--<script>é"]\r\n',
        'seen.push(document.querySelector("h1").textContent)',
      ],
    }
    const { page } = await open(fullReport(), { options: { page: settings }, colorScheme: 'light' })
    expect(await page.title()).toBe(settings.title)
    expect(await ground(page)).toBe(DARK)
    expect(
      await page.evaluate(() => [
        getComputedStyle(document.body).getPropertyValue('--accent'),
        getComputedStyle(document.querySelector('h1'), '::after').content,
        window.seen,
      ]),
    ).toEqual(['#0f766e', '"</style>"', ['</script>', '<!--<script>é', 'Could not ship order 1042']])
  })

  test('a link to a folded section unfolds it, and keys are harmless with no trace', async () => {
    const { page } = await open(fullReport(), { options: { page: { sections: { trace: false } } } })
    await page.keyboard.type('jkl/e')
    expect(await page.isVisible('dd:has-text("eu-west")')).toBe(false)
    await page.click('nav >> text=Environment')
    expect(await page.isVisible('dd:has-text("eu-west")')).toBe(true)
  })
})
