import { spawnSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { fileURLToPath } from 'node:url'

export const ROOT = fileURLToPath(new URL('..', import.meta.url))

/** Runs a command in the repository, and ends this script if it fails. */
export function run(command, args, folder = '.') {
  const shell = process.platform === 'win32' && command === 'npm'
  const { status, error } = spawnSync(command, args, { cwd: join(ROOT, folder), stdio: 'inherit', shell })
  if (status === 0) return
  console.error(`Failed in ${folder}: ${command} ${args.join(' ')}${error ? ` (${error.message})` : ''}`)
  process.exit(status ?? 1)
}

/** Installs each folder's locked packages, unless that lock file is already installed. */
export function install(...folders) {
  for (const folder of folders) {
    const lock = createHash('sha256')
      .update(readFileSync(join(ROOT, folder, 'package-lock.json')))
      .digest('hex')
    const stamp = join(ROOT, folder, 'node_modules/.installed-lock')
    if (existsSync(stamp) && readFileSync(stamp, 'utf8') === lock) continue
    console.log(`Installing packages in ${folder}`)
    run(
      'npm',
      ['ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'],
      folder,
    )
    writeFileSync(stamp, lock)
  }
}

export const buildPackage = () => run(process.execPath, ['scripts/build.mjs'])

export function findChromium() {
  const names = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable']
  return [
    process.env.CHROMIUM_PATH,
    ...(process.env.PATH ?? '').split(delimiter).flatMap((folder) => names.map((name) => join(folder, name))),
    '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
    '/Applications/Chromium.app/Contents/MacOS/Chromium',
    'C:\\Program Files\\Google\\Chrome\\Application\\chrome.exe',
  ].find((file) => file && existsSync(file))
}

export function installChromium() {
  if (findChromium()) return
  if (process.getuid?.() === 0 && existsSync('/usr/bin/apt-get')) {
    run('apt-get', ['update', '-qq'])
    run('apt-get', ['install', '-y', '-qq', 'chromium'])
    return
  }
  console.error('Chromium was not found. Install it or Chrome, or set CHROMIUM_PATH to its executable.')
  process.exit(1)
}
