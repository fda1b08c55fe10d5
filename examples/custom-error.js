// An error type that enriches the report, with a panel of its own. Run `node custom-error.js`.
import express from 'express'
import { Whoops } from 'ts-whoops'
import { errorHandler } from 'ts-whoops/express'

/** It imports nothing from ts-whoops: these field names are all it takes. */
class QueryError extends Error {
  status = 503
  code = 'LOCK_TIMEOUT'
  kind = 'database'
  solution = {
    title: 'Another transaction holds the lock',
    description: 'Keep transactions short, or raise `lock_timeout`.',
  }

  constructor(operation, sql, values) {
    super(`${operation} waited too long for a lock`)
    this.operation = operation
    this.meta = { sql, values }
  }
}

const pool = { size: 10, busy: 10, waiting: 34, password: 'never shown' }

const whoops = new Whoops({
  debug: true,
  panels: [{ title: 'Connection pool', data: (error) => (error instanceof QueryError ? pool : undefined) }],
})

const app = express()
app.get('/', () => {
  throw new QueryError('stock.reserve', 'UPDATE stock SET held = held + 1 WHERE sku = $1', ['TEA-042'])
})
app.use(errorHandler(whoops))

const server = app.listen(process.env.PORT ?? 3000, '127.0.0.1', () =>
  console.log(`http://127.0.0.1:${server.address().port}`),
)
