// Draws docs/images/terminal.png: a real crash in a pseudo-terminal, with its colours turned into HTML.
// It needs the built package and the tests' packages, which `npm run screenshots` sees to.
import { execFileSync } from 'node:child_process'
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { launchBrowser } from '../test/support/browser.js'
import { ROOT } from './setup.mjs'

const COLUMNS = 88
const PROGRAM = `const order = { id: 1042, buyer: { name: 'Ada', address: { city: 'Turin' } } }

function addressLine(buyer, separator) {
  // The carrier wants the city in capitals.
  const city = buyer.adress.city.toUpperCase()
  return [buyer.name, city].join(separator)
}

try {
  console.log(addressLine(order.buyer, ', '))
} catch (cause) {
  throw new Error(\`Could not print the label of order \${order.id}\`, { cause })
}
`
const CSS = `
  body { margin: 0; padding: 24px 28px; width: ${COLUMNS}ch; background: #16181d; color: #d7dae0;
    font: 14px/1.2 "DejaVu Sans Mono", Menlo, Consolas, monospace; white-space: pre }
  .s1 { font-weight: bold } .s2 { opacity: .58 } .s31 { color: #f07178 } .s32 { color: #98c379 }
  .s33 { color: #e5c07b } .s34 { color: #61afef } .s35 { color: #c678dd } .s36 { color: #56b6c2 }`

function crash() {
  const cwd = mkdtempSync(join(tmpdir(), 'whoops-'))
  try {
    mkdirSync(join(cwd, 'node_modules'))
    symlinkSync(ROOT, join(cwd, 'node_modules/ts-whoops'))
    writeFileSync(join(cwd, 'package.json'), '{"name":"shop","version":"1.4.0","type":"module"}')
    writeFileSync(join(cwd, 'label.js'), PROGRAM)
    const command = `stty cols ${COLUMNS}; node --import ts-whoops/register label.js; true`
    const words =
      process.platform === 'linux' ? ['-qc', command, '/dev/null'] : ['-q', '/dev/null', 'sh', '-c', command]
    const env = { PATH: process.env.PATH, TERM: 'xterm-256color', NODE_ENV: 'development' }
    return execFileSync('script', words, { cwd, env, encoding: 'utf8' })
  } finally {
    rmSync(cwd, { recursive: true })
  }
}

function toHtml(screen) {
  const [start, ...styled] = screen.replaceAll('&', '&amp;').replaceAll('<', '&lt;').split('\x1b[')
  const tag = (codes) => (codes === '0' ? '</span>' : `<span class="s${codes.replace(';', ' s')}">`)
  return start + styled.map((part) => part.replace(/^([\d;]+)m/, (_, codes) => tag(codes))).join('')
}

const screen = toHtml(`$ node --import ts-whoops/register label.js\n${crash().trimEnd()}`)
const browser = await launchBrowser()
const page = await browser.newPage({ deviceScaleFactor: 1.5 })
await page.setContent(`<!doctype html><style>${CSS}</style><body>${screen}`)
await page.locator('body').screenshot({ path: join(ROOT, 'docs/images/terminal.png') })
await browser.close()
console.log('docs/images/terminal.png')
