import http from 'node:http'
import http2 from 'node:http2'
import https from 'node:https'

/** TLS with a shared key, so that the tests need no certificate. */
const KEY = Buffer.from('a key for tests on loopback')
const TLS = { ciphers: 'PSK+HIGH', maxVersion: 'TLSv1.2' }
export const TLS_SERVER = { ...TLS, pskCallback: () => KEY }
const TLS_CLIENT = { ...TLS, pskCallback: () => ({ psk: KEY, identity: 'test' }), checkServerIdentity() {} }

/**
 * Starts a request to a loopback server. `reply` resolves to what arrived, with `cut` true if the client
 * saw the exchange fail.
 */
export function open({ port, protocol = 'http' }, path, { method = 'GET', headers = {} } = {}) {
  const seen = { status: undefined, headers: {}, body: '', cut: false }
  const collect = (stream) =>
    stream.setEncoding('utf8').on('data', (text) => {
      seen.body += text
    })
  const { promise: reply, resolve } = deferred()
  const fail = () => resolve({ ...seen, cut: true })

  if (protocol === 'http2') {
    const session = http2.connect(`http://127.0.0.1:${port}`).on('error', fail)
    const { host, ...others } = headers
    const pseudo = { ':path': path, ':method': method, ...(host && { ':authority': host }) }
    const request = collect(session.request({ ...pseudo, ...others }))
    request.on('response', (given) => Object.assign(seen, { status: given[':status'], headers: given }))
    request
      .on('error', fail)
      .on('end', () => setImmediate(() => resolve({ ...seen, cut: !!request.rstCode })))
    void reply.then(() => session.destroy())
    return { request, reply }
  }

  const [module, extra] = protocol === 'https' ? [https, TLS_CLIENT] : [http, {}]
  const request = module.request({ host: '127.0.0.1', port, path, method, headers, agent: false, ...extra })
  request.on('error', fail).on('response', (response) => {
    const { statusCode: status, statusMessage } = response
    Object.assign(seen, { status, statusMessage, headers: response.headers })
    collect(response)
      .on('error', fail)
      .on('end', () => resolve(seen))
  })
  void reply.then(() => request.destroy())
  return { request, reply }
}

/** `json` is sent as it is if it is text. */
export function ask(server, path, { json, ...options } = {}) {
  const body = typeof json === 'object' ? JSON.stringify(json) : json
  const described = body && { 'content-type': 'application/json', 'content-length': Buffer.byteLength(body) }
  const { request, reply } = open(server, path, {
    method: body ? 'POST' : 'GET',
    ...options,
    headers: { accept: 'application/json', ...described, ...options.headers },
  })
  request.end(body)
  return reply
}

export function deferred() {
  let resolve
  const promise = new Promise((given) => {
    resolve = given
  })
  return { promise, resolve }
}
