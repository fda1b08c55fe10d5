import { spawn } from 'node:child_process'
import { join } from 'node:path'
import { ROOT } from '../../scripts/setup.mjs'

/** Starts the demo on a free port, with none of this machine's environment to show. */
export function startShop() {
  const child = spawn(process.execPath, [join(ROOT, 'examples/shop/server.js')], { env: { PORT: '0' } })
  const shop = { url: '', log: '', stop: () => child.kill() }
  child.stderr.setEncoding('utf8').on('data', (text) => {
    shop.log += text
  })
  return new Promise((resolve, reject) => {
    child.on('error', reject).on('exit', () => reject(new Error(`The demo ended:\n${shop.log}`)))
    child.stdout.setEncoding('utf8').on('data', (text) => {
      shop.url ||= /http:\/\/[\d.:]+/.exec(text)?.[0] ?? ''
      if (shop.url) resolve(shop)
    })
  })
}
