// The life of a SQL database's connections, pools and transactions.
import { functionAround } from '../code/functions.ts'
import { placeOf } from '../code/site.ts'
import { CALLBACK_API } from '../databases/results.ts'
import { clientsIn } from '../databases/settings.ts'
import { advice, type ErrorContext, fixedRule, rule } from '../rule.ts'

const NO_CONNECTION = advice(
  'No connection became free in time',
  'Look for a client that is never released, a transaction that never ends, or a query inside a transaction that does not use it. If no query has worked yet, check that the database can be reached.',
)

export const databaseConnection = [
  fixedRule(
    /Cannot use a pool after calling end|^Pool is closed|getConnection was called after the connection manager was closed/,
    'The pool was closed before this query',
    'Close it only when the app shuts down, and not after each request. In a script, await every query first.',
  ),
  fixedRule(
    /Called end on pool more than once/,
    'The pool was closed already',
    'Close it once, when the app shuts down, and not after each request.',
  ),
  rule(/invoked await on the result of query that is not a promise/, () =>
    advice('The query is not a promise', CALLBACK_API),
  ),
  fixedRule(
    /add new command when connection is in closed state|Cannot enqueue \w+ after (?:fatal error|invoking quit)|Client was closed and is not queryable|Client has encountered a connection error and is not queryable/,
    'The connection had closed before this query',
    'Either `end()` was called, or it failed or was dropped while idle. Make one pool for the app, and call `pool.query`: it opens connections as needed.',
  ),
  fixedRule(
    /^Callback function is not available with promise clients/,
    'This client is from `mysql2/promise`',
    'Remove the callback, and write `const [rows] = await pool.query(…)`.',
  ),
  fixedRule(
    /Client has already been connected|Cannot enqueue \w+ after already enqueuing/,
    'One database connection is being reused',
    'It can be opened once, and one from a pool is open already: remove the extra `connect()`. If each request opens and ends it, make one pool for the app, and call `pool.query`.',
  ),
  fixedRule(
    /^Connection terminated$|write CONNECTION_(?:ENDED|DESTROYED)/,
    '`end()` was called before this query had finished',
    'Await the query first, or end the client in its callback.',
  ),
  fixedRule(
    /terminating connection due to administrator command/,
    'The server ended this connection',
    'That happens when it stops, restarts or is suspended, and on `pg_terminate_backend`. A pool reconnects by itself, but it needs a listener for its `error` event, or the app crashes. So does each client that was taken with `connect()` and not released.',
  ),
  rule(
    /too many clients already|[Tt]oo many connections|remaining connection slots are reserved|max_user_connections/,
    noConnectionsLeft,
  ),
  rule(
    /Timeout acquiring a connection|timeout exceeded when trying to connect|Timed out fetching a new connection from the connection pool/,
    () => NO_CONNECTION,
  ),
  fixedRule(
    /^No connections available\.|^Queue limit reached\./,
    "Every one of the pool's connections is taken",
    'Call `release()` on each one from `getConnection`, in a `finally` block. If the app is only busy, let queries wait, with `waitForConnections` and no `queueLimit`.',
  ),
  fixedRule(
    /bigger than 'max_allowed_packet'/,
    'The statement is larger than the server accepts',
    'Raise `max_allowed_packet` on the server, or send the data in batches.',
  ),
  rule({ name: /^SequelizeConnectionAcquireTimeoutError$/ }, () => NO_CONNECTION),
  fixedRule(
    /Connection terminated unexpectedly|Connection lost: The server closed the connection/,
    'The server closed the connection',
    "If no query has worked yet, the port may be another service's, or the server may need `ssl`. Otherwise it restarted, or dropped an idle connection: use a pool, which opens new ones, and listen for its `error` event.",
  ),
  fixedRule(
    /disconnected by the server because of inactivity|terminating connection due to idle-session timeout/,
    'The server closed a connection that was idle',
    'Use a pool, which replaces such connections. End any single connection when its work is done, or listen for its `error` event.',
  ),
  fixedRule(
    /Transaction query already complete|(?:commit|rollback) has been called on this transaction|Transaction already closed|Transaction cannot be (?:rolled back|committed) because it has been finished/,
    'The transaction had already ended',
    'Await or return every query inside it, also those in a loop: `forEach` does not wait. Commit or roll back only once, and not at all when the transaction has a callback.',
  ),
  fixedRule(
    /current transaction is aborted/,
    'An earlier statement in this transaction failed',
    'Postgres refuses everything until `ROLLBACK`. If that error was caught and the work went on, roll back in the `catch`, or use a savepoint. If it was in another request, that released its client without rolling back.',
  ),
  fixedRule(
    /Lock wait timeout exceeded|canceling statement due to lock timeout/,
    'Another transaction is holding a lock on these rows',
    'Look for one that is never committed, or for a query that runs outside the transaction that it belongs to.',
  ),
]

async function noConnectionsLeft(context: ErrorContext) {
  const clients = [...(await clientsIn(context, 'mysql')), ...(await clientsIn(context, 'pg'))]
  const inner = clients.find(
    ({ code, index }) => code.is(index - 1, 'Pool', 'createPool') && functionAround(code, index),
  )
  return advice(
    'The database has no connections left',
    `${inner ? `The pool at ${placeOf(inner)} is made inside a function, so each call may open more. ` : ''}Make one pool or client when the app starts, and not one for each request or hot reload. If you do, the pools of all running processes together exceed the server's limit: make them smaller.`,
  )
}
