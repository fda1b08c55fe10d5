// What the corpus's programs share: the helpers that they may call, and the summary of their failure.
import { subscribe } from 'node:diagnostics_channel'
import { once } from 'node:events'
import { readFileSync, writeSync } from 'node:fs'
import { createServer } from 'node:http'
import { Whoops } from 'ts-whoops'

const errorsIn = (error) => [error, ...(error.errors ?? []), error.cause ?? []].flat()
const framesIn = (error) => errorsIn(error).flatMap((each) => (each === error ? each.frames : framesIn(each)))

function summarize({ error, solutions, failures }) {
  const frame = framesIn(error).find((each) => each.expression && each.origin === 'app')
  const { line, column, endColumn } = frame?.expression ?? {}
  const lines = frame && readFileSync(frame.file, 'utf8').split('\n')
  return {
    error: `${error.name}: ${error.headline ?? error.message}`,
    solutions: solutions.map(({ title, description }) => `${title}. ${description}`),
    marked: lines?.[line - 1].slice(column - 1, endColumn - 1),
    failures,
  }
}

const undump = ({ entries, value }) =>
  entries ? Object.fromEntries(entries.map((entry) => [entry.name, undump(entry.value)])) : value

/** The report's advice, and the advice that the same error gets without variables. */
export async function outcomeOf(report, thrown) {
  const plain = new Whoops({ debug: true, root: report.root, variables: false, reporters: [] })
  const request = report.request && { ...report.request, body: undump(report.request.body ?? {}) }
  return { ...summarize(report), withoutVariables: summarize(await plain.inspect(thrown, { request })) }
}

async function listen(listener) {
  const server = createServer(listener).listen(0, '127.0.0.1')
  await once(server, 'listening')
  return server
}

/** The system gives free ports from here up, and the default port of every database is lower. */
const FIRST_FREE_PORT = 32_768

// A client that falls back to its default address could reach a real server on the developer's machine.
subscribe('net.client.socket', ({ socket }) =>
  socket.on('connectionAttempt', (address, port) => {
    if (/^(?:127\.|::1$|::ffff:127\.)/.test(address) && port >= FIRST_FREE_PORT) return
    writeSync(1, `\nThe program tried to reach ${address}:${port}\n`)
    process.kill(process.pid, 'SIGKILL')
  }),
)

/** Defines the globals that programs use. */
export function defineHelpers(whoops) {
  globalThis.whoops = whoops

  /** Serves on loopback, and gives the address. */
  globalThis.serve = async (listener) => `http://127.0.0.1:${(await listen(listener)).address().port}`

  /** A loopback port that was free a moment ago. */
  globalThis.closedPort = async () => {
    const server = await listen()
    const { port } = server.address()
    await once(server.close(), 'close')
    return port
  }

  /** Sends one request to an Express app, or to a Fastify or Koa app that has called `attach`. */
  globalThis.visit = async (app, path, init) => {
    if (app.inject) await app.ready()
    else if (!app.context) app.use((await import('ts-whoops/express')).errorHandler(whoops))
    const listener = app.inject ? app.routing : app.context ? app.callback() : app
    await fetch((await globalThis.serve(listener)) + path, init).catch(() => {})
  }

  /** The options for a POST with a JSON body. */
  globalThis.json = (body, headers) => ({
    method: 'POST',
    headers: { 'content-type': 'application/json', ...headers },
    body: JSON.stringify(body),
  })
}

/** An app imports its packages before it calls `register()`. A program here does so after, and must not lose by that. */
export const WITH_VARIABLES = { debug: true, variables: true }
