// A value that `JSON.stringify` refused.
import { advice, type ErrorContext, quote, rule } from '../rule.ts'

const HTTP_MACHINERY =
  /constructor '(?:(?:TLS)?Socket|IncomingMessage|ClientRequest|ServerResponse|HTTPParser)'/

export const stringify = [
  rule(/^(?:Converting circular|JSON\.stringify cannot|Do not know how to serialize)/, diagnose),
]

function diagnose({ message }: ErrorContext) {
  if (message.includes('BigInt'))
    return advice(
      'JSON has no BigInt',
      'Convert it with `String` or `Number` first, or pass `JSON.stringify` a replacer that does.',
    )
  if (HTTP_MACHINERY.test(message))
    return advice(
      'The value holds a whole HTTP request, response or socket',
      'Those refer to themselves. Pick the part that you need, such as `response.data` or `req.body`. If it is a query, await its result first.',
    )
  if (/constructor '(?:Timeout|TimersList)'/.test(message))
    return advice(
      'The value holds a timer',
      'In Node, `setTimeout` and `setInterval` return an object that refers to itself. Keep it outside the data.',
    )
  const owner =
    /^ +--> starting at object with constructor '(\w*(?:Client|Connection|Pool|Topology|Session|Sequelize|Server)\w*)'/m.exec(
      message,
    )?.[1]
  if (owner)
    return advice(
      `The value holds a ${quote(owner)}, which refers to itself`,
      'That is often a query or a cursor that has not been run. Await it, call `toArray()` on a cursor, or pick the data that you need.',
    )
  const steps = [
    ...message.matchAll(
      /^ +(?:\||---) +(?:property '(.*?)'|index (\d+)|\.\.\.)(?: -> .*| closes the circle)?$/gm,
    ),
  ]
  const path = steps.map(([, name, index]) => (name ? `.${name}` : index ? `[${index}]` : '…')).join('')
  const closing = steps.at(-1)?.[1]
  return advice(
    path
      ? `The value refers to itself through ${quote(path.replace(/^\./, ''))}`
      : 'The value refers to itself',
    `JSON cannot hold a loop. Leave ${closing ? quote(closing) : 'the reference back'} out, with a copy, a \`toJSON\` method or a replacer.`,
  )
}
