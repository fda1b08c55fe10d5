// How the cost of a debug page grows with the size of what was thrown: each step is ten times the last.
import { Whoops } from 'ts-whoops'
import { median } from './support.mjs'

const whoops = new Whoops({ debug: true, reporters: [] })
const request = () => ({ url: '/', headers: { accept: 'text/html', cookie: 'sid=0123456789abcdef' } })
const withFields = (fields) => Object.assign(new Error('x'), fields)
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index))

const SHAPES = {
  'message, 100 characters': (scale) => new Error('an order was lost: '.repeat(5 * scale)),
  'hostile message, 100 characters': (scale) => new Error('token="a://b:eyJ…?a=%3D<a>'.repeat(4 * scale)),
  'chain, 2 errors': (scale) =>
    times(2 * scale, String).reduce((cause, message) => Object.assign(new Error(message), { cause })),
  'stack, 10 frames': (scale) =>
    withFields({
      stack: `Error: x\n${times(10 * scale, (n) => `    at f${n} (/app/a.js:${n + 1}:1)\n`).join('')}`,
    }),
  'array, 10 rows': (scale) => withFields({ rows: times(10 * scale, (id) => ({ id, name: 'tea' })) }),
  'object, 10 keys': (scale) =>
    withFields({ table: Object.fromEntries(times(10 * scale, (id) => [`key${id}`, id])) }),
  'buffer, 1 kB': (scale) => withFields({ bytes: Buffer.alloc(1000 * scale) }),
}
const SCALES = [1, 10, 100, 1000, 10_000, 100_000]

console.log(`${'Median ms, at'.padEnd(34)}${SCALES.map((scale) => `${scale}×`.padStart(9)).join('')}`)
for (const [name, make] of Object.entries(SHAPES)) {
  const cells = []
  for (const scale of SCALES) {
    const thrown = make(scale)
    const samples = []
    while (samples.length < (scale < 1000 ? 101 : 7)) {
      const start = performance.now()
      await whoops.handle(thrown, { request: request() })
      samples.push(performance.now() - start)
    }
    cells.push(median(samples).toFixed(1).padStart(9))
  }
  console.log(name.padEnd(34) + cells.join(''))
}
