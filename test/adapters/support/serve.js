import { once } from 'node:events'
import { Whoops } from 'ts-whoops'
import { onTestFinished } from 'vitest'
import { ask, open } from './client.js'

/** An instance that keeps its reports. It is in production mode unless told otherwise. */
export function recording(options) {
  const reports = []
  const whoops = new Whoops({ debug: false, reporters: [(report) => void reports.push(report)], ...options })
  async function reported() {
    await whoops.flush()
    return reports
  }
  return { whoops, reports, reported }
}

/** Listens on loopback until the test ends. Each client seems to be at `peer`, if that is given. */
export async function listen(server, { protocol, peer } = {}) {
  const sockets = new Set()
  const accept = (socket) => {
    sockets.add(socket)
    if (peer) Object.defineProperty(socket, 'remoteAddress', { value: peer })
  }
  server.prependListener('connection', accept).prependListener('secureConnection', accept)
  if (!server.listening) await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => {
    server.close()
    for (const socket of sockets) socket.destroy()
  })
  const address = { port: server.address().port, protocol }
  return {
    ...address,
    ask: (...args) => ask(address, ...args),
    open: (...args) => open(address, ...args),
  }
}

export const thrower = (thrown) => () => {
  throw thrown
}
