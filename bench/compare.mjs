// ts-whoops beside its peers. `node compare.mjs [warm] [cold] [errors] [success]` runs only those parts.
import assert from 'node:assert'
import { mkdtempSync, openSync, readFileSync, rmSync } from 'node:fs'
import { get } from 'node:http'
import { cpus, tmpdir } from 'node:os'
import { join } from 'node:path'
import { median, startServer, throughput } from './support.mjs'

const PEERS = ['youch', 'my-bad', 'ouch']
const BROWSER = { accept: 'text/html,*/*;q=0.8', 'user-agent': 'bench', cookie: 'sid=0123456789abcdef' }

const start = (name, options) => startServer('server.cjs', [name], options)
const line = (label, text) => console.log(`  ${label.padEnd(34)}${text}`)
const verdict = (label, ratio, target) =>
  line(label, `${ratio.toFixed(2)}×  (target ${target}×: ${ratio >= target ? 'met' : 'missed'})`)

async function page({ port }) {
  const response = await new Promise((resolve) =>
    get({ host: '127.0.0.1', port, path: '/fail', headers: BROWSER }, resolve),
  )
  const body = Buffer.concat(await response.toArray())
  assert.match(body.toString(), /Could not load order \d+/)
  assert.match(body.toString(), /findOrder/, 'the page must show source')
  return {
    page: Number(response.headers['x-page-ms']),
    total: Number(response.headers['x-total-ms']),
    size: body.length,
  }
}

/** Takes turns, starting with a different contender each round, so that drift falls on all alike. */
async function interleave(names, rounds, measure) {
  const samples = Object.fromEntries(names.map((name) => [name, []]))
  for (let round = 0; round < rounds; round++) {
    for (const turn of names.keys()) {
      const name = names[(turn + round) % names.length]
      samples[name].push(await measure(name))
    }
  }
  return samples
}

async function withServers(names, options, work) {
  const servers = {}
  for (const name of names) servers[name] = await start(name, options?.(name))
  try {
    return await work(servers)
  } finally {
    await Promise.all(Object.values(servers).map((server) => server.stop()))
  }
}

async function warm() {
  const names = ['ts-whoops', ...PEERS, 'variables']
  const samples = await withServers(names, undefined, async (servers) => {
    const burst = async (name) => {
      const pages = []
      while (pages.length < 20) pages.push(await page(servers[name]))
      return pages
    }
    await interleave(names, 15, burst)
    return interleave(names, 30, burst)
  })
  const of = (name, key) => median(samples[name].flat().map((sample) => sample[key]))
  console.log('Debug page, warm, variables off')
  for (const name of ['ts-whoops', ...PEERS])
    line(name, `${of(name, 'page').toFixed(2)} ms, ${Math.round(of(name, 'size') / 1000)} kB`)
  verdict(
    'speed against youch and my-bad',
    Math.min(of('youch', 'page'), of('my-bad', 'page')) / of('ts-whoops', 'page'),
    5,
  )
  verdict('speed against ouch', of('ouch', 'page') / of('ts-whoops', 'page'), 2)
  console.log('Throw and page, variables on')
  line(
    'ts-whoops',
    `${of('variables', 'total').toFixed(2)} ms, ${Math.round(of('variables', 'size') / 1000)} kB`,
  )
  line('youch, which has none', `${of('youch', 'total').toFixed(2)} ms`)
  verdict('speed against youch', of('youch', 'total') / of('variables', 'total'), 1)
}

async function cold() {
  const names = ['ts-whoops', ...PEERS]
  const samples = await interleave(names, 15, (name) =>
    withServers([name], undefined, async (servers) => (await page(servers[name])).page),
  )
  console.log('Import and first page in a new process')
  for (const name of names) line(name, `${median(samples[name]).toFixed(1)} ms`)
  verdict(
    'speed against the fastest',
    Math.min(...PEERS.map((name) => median(samples[name]))) / median(samples['ts-whoops']),
    1,
  )
}

/** Several pairs of processes, since two runs of the very same server differ by a few per cent. */
async function overHttp(title, baseline, path, status, target) {
  const [pairs, warmUps, rounds, requests] = [4, 8, 16, 1000]
  const names = ['production', baseline]
  const samples = { production: [], [baseline]: [] }
  for (let pair = 0; pair < pairs; pair++) {
    const folder = mkdtempSync(join(tmpdir(), 'whoops-bench-'))
    const options = (name) => ({ env: { NODE_ENV: 'production' }, stderr: openSync(join(folder, name), 'a') })
    await withServers(pair % 2 ? names : names.toReversed(), options, async (servers) => {
      const measure = (name) => throughput(servers[name].port, path, status, requests)
      await interleave(names, warmUps, measure)
      const measured = await interleave(names, rounds, measure)
      for (const name of names) samples[name].push(...measured[name])
    })
    for (const name of names) {
      const lines = readFileSync(join(folder, name), 'latin1').split('\n').length - 1
      assert.equal(
        lines,
        status === 500 ? (warmUps + rounds) * requests : 0,
        `${name} must log one line for each error`,
      )
    }
    rmSync(folder, { recursive: true })
  }
  console.log(title)
  line('ts-whoops', `${Math.round(median(samples.production))} a second`)
  line(baseline, `${Math.round(median(samples[baseline]))} a second`)
  verdict(
    'ratio, round by round',
    median(samples.production.map((rate, round) => rate / samples[baseline][round])),
    target,
  )
}

const PARTS = {
  warm,
  cold,
  errors: () => overHttp('Production errors over HTTP, one log line each', 'pino', '/fail', 500, 0.9),
  success: () => overHttp('Successful requests in production, registered', 'bare', '/ok', 200, 0.98),
}

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS)
for (const part of chosen) assert(part in PARTS, `The parts are ${Object.keys(PARTS).join(', ')}`)
console.log(`Node ${process.versions.node}, ${cpus().length} × ${cpus()[0].model}. Medians.\n`)
for (const part of chosen) await PARTS[part]()
