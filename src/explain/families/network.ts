// Ports, refused connections and names that do not resolve.

import { hostProcess } from '../../platform/host.ts'
import type { Solution } from '../../report/types.ts'
import { allErrors } from '../../report/walk.ts'
import { placeOf, type Site } from '../code/site.ts'
import { nearest } from '../nearest.ts'
import { findCalls } from '../project.ts'
import { advice, type ErrorContext, errorField, quote, rule } from '../rule.ts'
import { findUnsetVariable } from '../values/environment.ts'

const USUAL_SERVICES: Record<string, string> = {
  1433: 'SQL Server',
  3306: 'MySQL',
  5432: 'PostgreSQL',
  5672: 'RabbitMQ',
  6379: 'Redis',
  9092: 'Kafka',
  9200: 'Elasticsearch',
  11211: 'Memcached',
  27017: 'MongoDB',
}

/** The environment variables that usually hold each service's address. */
const SERVICE_VARIABLES: Record<string, RegExp> = {
  PostgreSQL: /^(?:DATABASE|DB|PG|POSTGRES)\w*(?:URL|URI|HOST)$/,
  MySQL: /^(?:DATABASE|DB|MYSQL)\w*(?:URL|URI|HOST)$/,
  Redis: /^REDIS\w*(?:URL|URI|HOST)$/,
}

export const network = [
  rule({ code: /^(?:EADDRINUSE|EADDRNOTAVAIL|EACCES|ECONNREFUSED|ENOTFOUND|EAI_AGAIN)$/ }, diagnose),
  // Database clients often keep only the text of the socket's error.
  rule(/\bconnect ECONNREFUSED ([\w.:]{1,60}):(\d+)/, refused),
  rule(/Can't reach database server at `?([\w.:-]{1,200})`?:`?(\d+)/, refused),
  rule(/^getaddrinfo (?:ENOTFOUND|EAI_AGAIN) /, unresolved),
  // With the timeline on, the socket's own error is the cause, and that gets the advice.
  rule({ name: /^MaxRetriesPerRequestError$/ }, ({ node }) =>
    node.cause
      ? undefined
      : advice(
          'Redis could not be reached',
          "Start it, or check the host and port. The client's `error` event has the reason.",
        ),
  ),
  rule({ name: /^Prisma/, code: /^ECONNREFUSED$/ }, () =>
    advice(
      'The database refused the connection',
      'Start it, or check the host and port in its URL. Inside a container, `localhost` is the container itself.',
    ),
  ),
]

function diagnose(context: ErrorContext) {
  const { node, message } = context
  // Libraries copy the code and the message, but seldom the fields.
  const [, messageAddress, messagePort] = / (\S+):(\d+)$/.exec(message) ?? []
  const address = errorField(context, 'address') ?? messageAddress
  const port = [errorField(context, 'port'), messagePort].find((text) => text && /^\d+$/.test(text))
  const isListening = /^(?:listen|bind) /.test(message)
  if (isListening && !port && /^\s*["']?\d+\W+$/.test(address ?? ''))
    return advice(
      'The port has other characters in it, so it was taken for the path of a socket',
      'Remove them where it is set. A line in `.env` has no semicolon or comma at its end.',
    )
  switch (node.code) {
    case 'EADDRINUSE':
      if (!port)
        return address
          ? advice(
              `The socket ${quote(address)} is taken`,
              'Stop the process that has it, or delete the file if that process has gone.',
            )
          : undefined
      return portInUse(context, port)
    case 'EACCES':
      return isListening && Number(port) < 1024
        ? advice(`Port ${port} needs special rights`, 'Choose a port from 1024 up.')
        : undefined
    case 'EADDRNOTAVAIL':
      return isListening && address
        ? advice(
            `${quote(address)} is not an address of this machine`,
            'Listen on `127.0.0.1`, or on `0.0.0.0` for every interface.',
          )
        : undefined
    case 'ECONNREFUSED':
      return address && port ? refused(context, address, port) : undefined
    default:
      return unresolved(context)
  }
}

async function portInUse(context: ErrorContext, port: string): Promise<Solution> {
  const [first, second, ...others] = await findCalls(context, 'listen')
  const portOf = ({ code, index }: Site) =>
    code.tokens
      .slice(index + 2, code.endOf(index + 2) + 1)
      .map(({ text }) => text.toLowerCase())
      .join('')
  const isTwice =
    first &&
    second &&
    others.length === 0 &&
    placeOf(first) !== placeOf(second) &&
    (portOf(first) === portOf(second) || [portOf(first), portOf(second)].includes(port))
  const twice = isTwice
    ? `\`listen\` is called at ${placeOf(first)} and at ${placeOf(second)}: if both run, keep one. Otherwise an earlier run of this app may still have it.`
    : 'Often an earlier run of this app still has it, or `listen` is called twice.'
  const airPlay =
    hostProcess?.platform === 'darwin' && /^[57]000$/.test(port)
      ? ' On macOS, AirPlay Receiver uses this port.'
      : ''
  return advice(
    `Port ${port} is already in use`,
    `${twice}${airPlay} ${quote(`lsof -i :${port}`)} shows the process. Stop it, or choose another port.`,
  )
}

async function refused(context: ErrorContext, address: string, port: string): Promise<Solution> {
  const service = USUAL_SERVICES[port]
  const start = service
    ? `That is the usual port of ${service}. Start it, or check the host and port.`
    : 'Start the service, or check the host and port. If this program starts it, wait until it listens.'
  // IPv4 and IPv6 get the same advice, because `localhost` is tried on both and should be reported once.
  if (!['::1', '127.0.0.1', 'localhost'].includes(address))
    return advice(`${quote(address)} refused the connection to port ${port}`, start)
  const title = `Nothing accepts connections on local port ${port}`
  const names = SERVICE_VARIABLES[service ?? '']
  const read = names && (await findUnsetVariable(context, names))
  if (read)
    return advice(
      title,
      `That is the default for ${service}, used when no address is given, and ${quote(read.code.at(read.index).text)}, read at ${placeOf(read)}, is not set. Set it, or start the local server.`,
    )
  const isOnlyIpv6 =
    address === '::1' && !allErrors(context.report.error).some(({ message }) => message.includes('127.0.0.1'))
  if (isOnlyIpv6)
    return advice(
      title,
      `Only the IPv6 address \`::1\` was tried. If the service is running, it may listen on IPv4 alone: connect to \`127.0.0.1\`. ${start}`,
    )
  return advice(title, `${start} Inside a container, \`localhost\` is the container itself.`)
}

function unresolved(context: ErrorContext): Solution | undefined {
  const host = errorField(context, 'hostname') ?? /^getaddrinfo \w+ (.+)/.exec(context.message)?.[1]
  if (!host) return undefined
  if (/[/:@]/.test(host))
    return advice(
      'The host name holds more than a name',
      'It has a scheme, a port or a path in it. Give the name alone, and the rest in their own options.',
    )
  if (host === 'undefined')
    return advice('The host name is the word `undefined`', 'It was built from a value that is not set.')
  if (/[\s'";,]/.test(host))
    return advice(
      'The host name has white space, quotes or punctuation in it',
      'Remove that where the name is set.',
    )
  const title = `The host name ${quote(host)} could not be resolved`
  if (host === 'localhost')
    return advice(title, "This machine's hosts file does not list it. Add it there, or use `127.0.0.1`.")
  if (nearest(host, ['localhost'])) return advice(title, 'Check the spelling: `localhost`.')
  if (!host.includes('.'))
    return advice(
      title,
      'If it is a Docker Compose service, it resolves only inside its own network: from outside, use `localhost` and the published port. Otherwise check the setting that it comes from, for a placeholder or a value in the wrong place.',
    )
  return advice(
    title,
    context.node.code === 'EAI_AGAIN'
      ? 'The DNS server gave no answer. Check the network connection.'
      : 'Check its spelling, and whether it needs a VPN or a private network.',
  )
}
