// A production set-up. Run `node production.js`, try /, /orders/7, /search and /nowhere,
// and then `npx ts-whoops open <reference>` for the debug page of a failure.
import { Eta } from 'eta'
import express from 'express'
import pino from 'pino'
import { HttpError, Whoops } from 'ts-whoops'
import { errorHandler, notFound } from 'ts-whoops/express'
import { pinoReporter } from 'ts-whoops/pino'
import { snapshotReporter } from 'ts-whoops/snapshots'

class NoSuchRow extends Error {}

const eta = new Eta()
const NOT_FOUND =
  '<!doctype html><title><%= it.shop %></title><h1>Not on our shelves</h1><p>Reference <%= it.id %>'

const whoops = new Whoops({
  debug: false,
  tags: { service: 'shop' },
  statuses: [[NoSuchRow, 404]],
  logLevels: [[(_error, report) => report.status === 404, 'ignore']],
  reporters: [pinoReporter(pino()), snapshotReporter({ dir: '.whoops' })],
  views: {
    404: { html: (data) => eta.renderString(NOT_FOUND, data), data: { shop: 'Tea & Co' } },
    '5xx': { heading: 'The kettle is off', text: 'We have been told, and are on it.' },
  },
}).register()

const app = express()
app.get('/', () => {
  throw new Error('Could not reach postgres://shop:made-up-password@db/shop')
})
app.get('/orders/:id', (request) => {
  throw new NoSuchRow(`orders has no row ${request.params.id}`)
})
app.get('/search', () => {
  throw new HttpError(429, 'Search is limited to once a second', { headers: { 'Retry-After': '1' } })
})
app.use(notFound(), errorHandler(whoops))

const server = app.listen(process.env.PORT ?? 3000, '127.0.0.1', () =>
  console.log(`http://127.0.0.1:${server.address().port}`),
)

process.once('SIGTERM', () => server.close(() => whoops.flush()))
