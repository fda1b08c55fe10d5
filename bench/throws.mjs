// What capturing variables costs a throw, and whether memory stays flat. Run with node --expose-gc.
import { availableParallelism } from 'node:os'
import { setTimeout as wait } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'
import express from 'express'
import { Whoops } from 'ts-whoops'
import { median } from './support.mjs'

if (!globalThis.gc) throw new Error('Run this with node --expose-gc.')
const REPORTED = Number(process.argv[2] ?? 5000)
const FLOOD = 100_000
const SAMPLES = 100
const whoops = new Whoops({ debug: true, reporters: [], root: fileURLToPath(new URL('.', import.meta.url)) })

function price(id) {
  const order = { id, customer: { name: 'Ann' }, lines: [{ sku: 'A1', quantity: 2 }] }
  return order.customer.address.city
}
const misuseLibrary = () => express.Router().use()

function thrownBy(action, id) {
  try {
    action(id)
  } catch (error) {
    return error
  }
}

async function milliseconds(action) {
  const times = []
  for (let id = 0; id < SAMPLES; id++) {
    // Slow enough not to count as a flood.
    await wait(25)
    const began = performance.now()
    await action(id)
    times.push(performance.now() - began)
  }
  return Number(median(times).toFixed(3))
}

const request = { url: '/', headers: { host: 'localhost', accept: 'text/html' } }
const costs = async () => ({
  'throw in app code': await milliseconds((id) => thrownBy(price, id)),
  'throw in a library, called by the app': await milliseconds(() => thrownBy(misuseLibrary)),
  'throw and page': await milliseconds((id) => whoops.handle(thrownBy(price, id), { request })),
})

async function memory(label, throws, each) {
  const began = performance.now()
  const megabytes = (bytes) => (bytes / 2 ** 20).toFixed(1)
  console.log(label)
  for (let id = 1; id <= throws; id++) {
    await each(id)
    if (id % 100 === 0) await new Promise(setImmediate)
    if (id % Math.ceil(throws / 5) !== 0) continue
    globalThis.gc()
    const { heapUsed, rss } = process.memoryUsage()
    console.log(`  after ${id}: heap ${megabytes(heapUsed)} MB, resident ${megabytes(rss)} MB`)
  }
  console.log(`  ${((performance.now() - began) / throws).toFixed(3)} ms each`)
}

console.log(`Node ${process.versions.node}, ${availableParallelism()} cores, median milliseconds`)
const unregistered = await costs()
whoops.register()
console.table({ unregistered, registered: await costs() })

let captured = 0
await memory('Throws that are each reported', REPORTED, async (id) => {
  if ((await whoops.inspect(thrownBy(price, id))).error.frames[0].variables) captured++
})
console.log(`  ${captured} had their variables`)
await memory('A flood of caught throws', FLOOD, (id) => thrownBy(price, id))
