import { Whoops } from 'ts-whoops'
import { onTestFinished, vi } from 'vitest'

export const FORMATS = ['html', 'json', 'text', 'ansi', 'markdown']
export const ACCEPTS = ['text/html', 'application/json', 'text/plain', 'text/markdown', '*/*']

/** An instance that keeps what it reports, and the failures of its hooks, for a test to look at. */
export function watched(options = {}) {
  const reports = []
  const failures = []
  const keep = (report, about) => reports.push({ report, ...about })
  const whoops = new Whoops({ debug: true, ...options, reporters: [...(options.reporters ?? []), keep] })
  whoops.on('failure', (failure) => failures.push(failure))
  return { whoops, reports, failures }
}

/** A request from this machine. */
export const asking = (accept, { headers, ...rest } = {}) => ({
  request: {
    method: 'GET',
    url: '/orders/7',
    remoteAddress: '127.0.0.1',
    headers: { host: 'localhost:3000', accept, ...headers },
    ...rest,
  },
})

/** The notices that ts-whoops gives on standard error during this test. */
export function notices() {
  const said = []
  const spy = vi.spyOn(console, 'error').mockImplementation((...parts) => said.push(parts.at(-1)))
  onTestFinished(() => spy.mockRestore())
  return said
}

export function setEnv(variables) {
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value)
  onTestFinished(() => vi.unstubAllEnvs())
}

export const entry = (entries, name) => entries.find((item) => item.name === name)?.value

export const never = () => new Promise(() => {})

/** Makes a secret at run time, so that it is not in the test's source, which reports show. */
export const secret = (seed) => [...`${seed}`].reverse().join('').concat('Zq7', 'x9Kw2', 'Lm')
