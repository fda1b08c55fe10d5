// A connection or a request that timed out.
import { advice, type ErrorContext, quote, rule } from '../rule.ts'

export const timeouts = [
  rule({ name: /^TimeoutError$/ }, diagnose),
  rule({ code: /^(?:ETIMEDOUT|ECONNABORTED|UND_ERR_\w+_TIMEOUT)$/ }, diagnose),
]

function diagnose({ node, message, report }: ErrorContext) {
  if (node.code === 'UND_ERR_CONNECT_TIMEOUT' || message.startsWith('connect ETIMEDOUT')) {
    return advice(
      'The host never answered the connection',
      'Check the address and port, and whether a firewall, a VPN or a proxy is in the way.',
    )
  }
  const unanswered = report.timeline.filter((event) => event.type === 'http' && event.status === undefined)
  const call =
    unanswered.length === 1 && unanswered[0] ? ` ${quote(unanswered[0].message)} got no answer.` : ''
  const slow = (title: string, setting: string) =>
    advice(
      title,
      `${call} If the server is yours, check that it answers in every case. If the work is just slow, raise ${setting}.`.trimStart(),
    )
  if (node.code === 'UND_ERR_HEADERS_TIMEOUT')
    return slow('The server took the request but did not answer in time', "the dispatcher's `headersTimeout`")
  if (node.code === 'UND_ERR_BODY_TIMEOUT')
    return slow('The server stalled in the middle of its answer', "the dispatcher's `bodyTimeout`")
  if (/^The operation (?:was aborted due to timeout|timed out)/.test(message))
    return slow(
      'An `AbortSignal.timeout` ran out',
      'its time, which starts when the signal is made and also covers reading a body',
    )
  return /^(?:timeout of \d+ms exceeded|Timeout awaiting ')/.test(message)
    ? slow('The request ran out of time', "the client's `timeout` option")
    : undefined
}
