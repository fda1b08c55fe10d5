// The connections of the `redis` and `ioredis` clients.

import { inputsOfArgument } from '../code/calls.ts'
import { placeOf, type Site } from '../code/site.ts'
import { databaseObject } from '../databases/objects.ts'
import { clientsIn, ignoredSetting } from '../databases/settings.ts'
import { advice, type ErrorContext, errorField, fixedRule, quote, rule } from '../rule.ts'
import { envVarBehind, isUnset } from '../values/environment.ts'
import { appCall } from '../values/inputs.ts'

export const redis = [
  rule({ message: /^The client is closed$/, from: '@redis/client' }, closedClient),
  fixedRule(
    /^Socket already opened$|^Redis is already connecting\/connected$/,
    'The Redis client is already connected',
    'Connect once, when the app starts: the client reconnects by itself. ioredis needs no `connect` unless `lazyConnect` is set.',
  ),
  fixedRule(
    /^NOAUTH /,
    'Redis needs a password, and the client sent none',
    'Give it in the `password` option or in the URL, and check that its value is set.',
  ),
  fixedRule(
    /^WRONGPASS |^ERR (?:AUTH <password> called without any password|Client sent AUTH, but no password)/,
    'Redis refused the user or password',
    "Check both against the server's settings, and leave them out for a server that has none. The built-in user is called `default`.",
  ),
  fixedRule(
    /Connection in subscriber mode|only \(P(?:\|S)?\)SUBSCRIBE/,
    'A connection that has subscribed can run no other commands',
    'Subscribe on a second one, made with `duplicate()`.',
  ),
  rule({ message: /ECONNREFUSED (?:127\.0\.0\.1|::1):(\d+)$/, order: 'first' }, refused),
  rule({ name: /^SocketClosedUnexpectedlyError$/ }, async (context) =>
    advice(
      'Redis closed the connection',
      `If no command has worked yet, check whether it needs TLS, with \`rediss://\`. Otherwise it restarted, or dropped a client that was idle.${await missingListener(context)}`,
    ),
  ),
  rule(
    {
      message: /^Invalid URL|^Invalid protocol|is not a valid Redis protocol/,
      from: '@redis/client',
      order: 'first',
    },
    (context) =>
      /undefined/.test(errorField(context, 'input') ?? '')
        ? undefined
        : advice(
            'The `url` option is not a Redis URL',
            'Write `redis://host:port`, or `rediss://` for TLS. Encode special characters in a password with `encodeURIComponent`.',
          ),
  ),
  fixedRule(
    { message: /^Connection is closed\.$/, from: 'ioredis' },
    'The ioredis client has stopped',
    'Either `quit()` or `disconnect()` was called before this command, or it gave up reconnecting. Its `error` event has the reason for that.',
  ),
  fixedRule(
    /^Stream isn't writeable and enableOfflineQueue/,
    'The command was sent while Redis was not connected',
    'Wait for the `ready` event first, or leave `enableOfflineQueue` on. If it never gets ready, check the address.',
  ),
  fixedRule(
    /^MOVED \d+ /,
    'The server is part of a Redis cluster',
    'Connect with `createCluster`, or with `new Redis.Cluster` in ioredis.',
  ),
]

async function closedClient(context: ErrorContext) {
  const title = 'The Redis client is not connected'
  const clients = await clientsIn(context, 'redis')
  const isIdle = ({ code }: Site) => code.where((at) => code.is(at, 'connect')).length === 0
  const idle = clients.find(isIdle)
  if (clients.length > 0 && !idle)
    return advice(
      title,
      'Await `connect()` before the first command. If commands have worked before, `quit()`, `close()` or `disconnect()` has run: keep the client open until the app ends.',
    )
  return advice(
    title,
    idle && !clients.every(isIdle)
      ? `Each client needs its own \`await client.connect()\`, and the file of the one at ${placeOf(idle)} has none.`
      : '`createClient` does not connect. Call `await client.connect()` once at start, and do not close it after each use.',
  )
}

/** A refused connection, when it is that of the project's node-redis client. */
async function refused(context: ErrorContext, port: string) {
  const call = await appCall(context)
  const isRedis =
    port === '6379' || (call && (await databaseObject(call.site, call.callee))?.path === 'Redis.connect')
  const [client, ...others] = isRedis ? await clientsIn(context, 'redis') : []
  if (!client || others.length > 0) return undefined
  const ignored = port === '6379' ? await ignoredSetting(context, 'redis', []) : undefined
  if (ignored) return ignored
  const title = `Nothing accepts connections on local port ${port}`
  const address = inputsOfArgument(client.code, client.index + 1).find(
    ({ key }) => key === 'url' || key === 'host',
  )
  const variable = address && (await envVarBehind(client, address.expression))
  if (variable && isUnset(variable))
    return advice(
      title,
      `The Redis client at ${placeOf(client)} goes there because ${quote(variable)} is not set. Set it, or start the local server.`,
    )
  return advice(
    title,
    `Start Redis, or check the host and port. Inside a container, \`localhost\` is the container itself.${await missingListener(context)}`,
  )
}

/** A sentence if the file that makes the Redis client listens for no `error` event. */
async function missingListener(context: ErrorContext): Promise<string> {
  const [client] = await clientsIn(context, 'redis')
  const listens = client?.code.where(
    (at) => client.code.literal(at) === 'error' && client.code.is(at - 2, 'on'),
  )
  return client && listens?.length === 0
    ? ` Add a listener for \`error\` to the client at ${placeOf(client)}: without one, a lost connection ends the process.`
    : ''
}
