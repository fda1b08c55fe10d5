import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { onTestFinished } from 'vitest'
import { cleanEnv } from './programs.js'

/** Starts a Node program that prints its address, and ends it after the test. */
export async function startProgram(args, { cwd, env } = {}) {
  const child = spawn(process.execPath, args, { cwd, env: cleanEnv({ PORT: '0', ...env }) })
  const closed = once(child, 'close')
  onTestFinished(() => child.kill('SIGKILL'))
  let output = ''
  const url = await new Promise((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.setEncoding('utf8').on('data', (text) => {
        output += text
        const address = /(http:\/\/[\w.]+:\d+)\/?\s/.exec(output)
        if (address) resolve(address[1])
      })
    }
    closed.then(() => reject(new Error(`The program ended early:\n${output}`)))
  })
  return {
    get: (path, accept = 'text/html') => fetch(url + path, { headers: { accept }, redirect: 'manual' }),
    /** Resolves to all that it printed. */
    async stop() {
      child.kill('SIGTERM')
      await closed
      return output
    },
  }
}
