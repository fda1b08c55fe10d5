import { chromium } from 'playwright-core'
import { findChromium } from '../../scripts/setup.mjs'

/** Real Chromium, headless, with no traffic of its own. */
export function launchBrowser(args = []) {
  const executablePath = findChromium()
  if (!executablePath) throw new Error('Chromium was not found. Install it, or set CHROMIUM_PATH.')
  const quiet = [
    '--disable-background-networking',
    '--disable-component-update',
    '--disable-sync',
    '--disable-quic',
  ]
  return chromium.launch({ executablePath, args: [...quiet, '--disable-gpu', ...args] })
}
