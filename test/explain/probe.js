// Loaded before each program of the corpus. It prints the first failure's diagnosis and ends the process.
import { once } from 'node:events'
import { readFileSync, writeSync } from 'node:fs'
import { createServer } from 'node:http'
import { Whoops } from 'ts-whoops'

const errorsIn = (error) => [error, ...(error.errors ?? []), error.cause ?? []].flat()
const framesIn = (error) => errorsIn(error).flatMap((each) => (each === error ? each.frames : framesIn(each)))

function outcomeOf({ error, solutions, failures }) {
  const frame = framesIn(error).find((each) => each.expression && each.origin === 'app')
  const { line, column, endColumn } = frame?.expression ?? {}
  const lines = frame && readFileSync(frame.file, 'utf8').split('\n')
  return {
    error: `${error.name}: ${error.message}`,
    solutions: solutions.map(({ title, description }) => `${title}. ${description}`),
    marked: lines?.[line - 1].slice(column - 1, endColumn - 1),
    failures,
  }
}

const undump = ({ entries, value }) =>
  entries ? Object.fromEntries(entries.map((entry) => [entry.name, undump(entry.value)])) : value

async function print(report, { thrown }) {
  const plain = new Whoops({ debug: true, variables: false, reporters: [] })
  const request = report.request && { ...report.request, body: undump(report.request.body ?? {}) }
  const withoutVariables = outcomeOf(await plain.inspect(thrown, { request }))
  writeSync(1, `\nOUTCOME ${JSON.stringify({ ...outcomeOf(report), withoutVariables })}\n`)
  // An orderly exit would first draw the terminal screen, for each of hundreds of programs.
  process.kill(process.pid, 'SIGKILL')
}

const whoops = new Whoops({ debug: true, reporters: [print], limits: { hook: 30_000 } }).register({
  warnings: false,
})

/** Serves on loopback, and gives the address. */
globalThis.serve = async (listener) => {
  const server = createServer(listener).listen(0, '127.0.0.1')
  await once(server, 'listening')
  return `http://127.0.0.1:${server.address().port}`
}

/** A loopback port that was free a moment ago. */
globalThis.closedPort = async () => {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address()
  await once(server.close(), 'close')
  return port
}

/** Sends one request to an Express app. */
globalThis.visit = async (app, path, init) => {
  const { errorHandler } = await import('ts-whoops/express')
  app.use(errorHandler(whoops))
  await fetch((await globalThis.serve(app)) + path, init).catch(() => {})
}
