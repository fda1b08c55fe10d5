import { fork } from 'node:child_process'
import { once } from 'node:events'
import { connect } from 'node:net'
import { fileURLToPath } from 'node:url'

export const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)]

/** Starts a server script of this folder, which sends its port and ends when the channel closes. */
export async function startServer(script, args, { stderr = 'inherit', env, execArgv = [] } = {}) {
  const child = fork(script, args, {
    cwd: fileURLToPath(new URL('.', import.meta.url)),
    env: { ...process.env, ...env },
    stdio: ['ignore', 'inherit', stderr, 'ipc'],
    execArgv,
  })
  const exited = once(child, 'exit')
  const [port] = await Promise.race([
    once(child, 'message'),
    exited.then(() => Promise.reject(new Error(`${script} died`))),
  ])
  const stop = () => {
    child.disconnect()
    return exited
  }
  return { child, port, stop }
}

/** Requests a second, over bare kept-alive sockets, so that the client is not what is measured. */
export async function throughput(port, path, status, requests, connections = 16) {
  const request = `GET ${path} HTTP/1.1\r\nHost: localhost\r\nAccept: application/json\r\nUser-Agent: bench\r\n\r\n`
  let left = requests
  const drive = () =>
    new Promise((resolve, reject) => {
      const socket = connect(port, '127.0.0.1').setEncoding('latin1').on('error', reject).on('close', resolve)
      const next = () => (left-- > 0 ? socket.write(request) : socket.destroy())
      let received = ''
      socket.on('connect', next).on('data', (text) => {
        received += text
        if (!received.endsWith('}')) return
        if (!received.startsWith(`HTTP/1.1 ${status}`))
          return reject(new Error(`Unexpected reply: ${received}`))
        received = ''
        next()
      })
    })
  const start = performance.now()
  await Promise.all(Array.from({ length: connections }, drive))
  return requests / ((performance.now() - start) / 1000)
}
