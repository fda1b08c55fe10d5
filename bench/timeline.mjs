// What the timeline costs a production server: its requests a second over those of the same app without it.
import { createServer } from 'node:http'
import { availableParallelism } from 'node:os'
import { median, startServer, throughput } from './support.mjs'

const MODES = ['absent', 'off', 'on']
const WARM_UP = 3
const ROUNDS = 11
const REQUESTS = 2500

async function serve(app, mode) {
  if (mode !== 'absent') {
    const { Whoops } = await import('ts-whoops')
    new Whoops({ debug: false, timeline: mode === 'on' }).register()
  }
  async function answer(_request, response) {
    for (let step = 0; step < 5; step++) await step
    response.end('{"ok":true}')
  }
  const listener = app === 'express' ? (await import('express')).default().get('/', answer) : answer
  const server = createServer(listener).listen(0, '127.0.0.1', () => process.send(server.address().port))
  process.on('message', () => process.send(process.cpuUsage())).on('disconnect', () => process.exit())
}

/** Processor time is steadier than the clock when the client shares the machine. */
async function measure({ child, port }) {
  const busy = () =>
    new Promise((resolve) =>
      child.once('message', ({ user, system }) => resolve(user + system)).send('usage'),
    )
  const before = await busy()
  const rate = await throughput(port, '/', 200, REQUESTS)
  return { rate, microseconds: ((await busy()) - before) / REQUESTS }
}

async function compare(app) {
  const servers = await Promise.all(MODES.map((mode) => startServer('timeline.mjs', [app, mode])))
  const rounds = []
  for (let round = 0; round < WARM_UP + ROUNDS; round++) {
    const results = []
    for (const server of servers) results.push(await measure(server))
    if (round >= WARM_UP) rounds.push(results)
  }
  await Promise.all(servers.map(({ stop }) => stop()))
  return MODES.map((timeline, index) => {
    const typical = (figure) =>
      Number(median(rounds.map((results) => figure(results[index], results[0]))).toFixed(2))
    return {
      app,
      timeline,
      'requests a second, ratio': typical((own, base) => own.rate / base.rate),
      'requests a CPU second, ratio': typical((own, base) => base.microseconds / own.microseconds),
      'CPU µs a request': typical((own) => own.microseconds),
    }
  })
}

if (process.send) await serve(...process.argv.slice(2))
else {
  console.log(`Node ${process.versions.node}, ${availableParallelism()} cores, medians of ${ROUNDS} rounds`)
  console.table([...(await compare('node:http')), ...(await compare('express'))])
}
