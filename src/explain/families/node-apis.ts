// Node's own functions, used in a way or at a time that they do not support.
import { functionAt } from '../code/functions.ts'
import { callAt, callSite, mark } from '../code/site.ts'
import { advice, type ErrorContext, fixedRule, quote, rule } from '../rule.ts'
import { appArgument, appCall } from '../values/inputs.ts'
import { capturedValue, typeName } from '../values/lookup.ts'
import { originOf } from '../values/origin.ts'

export const nodeApis = [
  fixedRule(
    { message: /^process\.send is not a function/, order: 'first' },
    'This process has no parent to send to',
    '`process.send` exists only in a process that `fork` or a cluster started. Check for it first: `process.send?.(…)`.',
  ),
  fixedRule(
    {
      message: /^process\.std(?:in|out|err)\.(?:setRawMode|clearLine|cursorTo|moveCursor) is not a function/,
      order: 'first',
    },
    'The stream is not a terminal',
    'That method is missing when it is a pipe or a file, as under nodemon, Docker or CI. Check `isTTY` first.',
  ),
  rule({ message: /^dest\.(?:on|once|write|end) is not a function/, order: 'first' }, async (context) => {
    const argument = (await callSite(context)) && (await appArgument(context, 0))
    if (!argument?.site.code.is(argument.site.index, 'pipe')) return undefined
    mark(argument.site, argument.expression)
    const type = argument.value && typeName(argument.value)
    return advice(
      `\`pipe\` needs a writable stream${type ? `, and was given ${type}` : ''}`,
      'For a file, pass `createWriteStream(path)`. If a function makes the stream, call it. Convert a web stream with `Writable.fromWeb`.',
    )
  }),
  fixedRule(
    {
      code: /^ERR_INVALID_ARG_TYPE$/,
      message: /^The "code" argument must be of type number/,
      order: 'first',
    },
    'A process exits with a number',
    'Pass 0 for success or 1 for failure. As a listener for a signal, `process.exit` gets its name: write `() => process.exit()`.',
  ),
  rule(
    {
      code: /^ERR_INVALID_ARG_TYPE$/,
      message: /^The "(data|newPath|dest)" argument .*Received function/s,
      order: 'first',
    },
    async (context, name) => {
      const site = await callSite(context)
      const second = site?.code.items(callAt(site) ?? -1)[1]
      return site && second && functionAt(site.code, second)
        ? advice(`The call leaves out ${quote(name)}`, 'It goes after the path, and before the callback.')
        : undefined
    },
  ),
  fixedRule(
    { code: /^ERR_METHOD_NOT_IMPLEMENTED$/, message: /^The _read\(\)/ },
    'The readable stream has no `read` function',
    'Make it with `Readable.from(data)`, or pass `{ read() {} }` if you push the data yourself. In a subclass, the method is named `_read`.',
  ),
  fixedRule(
    { code: /^ERR_USE_AFTER_CLOSE$/, message: /^readline was closed/ },
    'The interface was closed before this question',
    'Call `close()` only after the last answer. It also closes by itself when piped input ends.',
  ),
  rule(
    { code: /^ERR_INVALID_ARG_VALUE$/, message: /invalid encoding/ },
    async (context) =>
      (await callSite(context)) &&
      advice(
        'Node takes this argument for the name of an encoding',
        'Check the order of the arguments. It knows `utf8`, `utf16le`, `latin1`, `ascii`, `base64`, `base64url` and `hex`; `TextDecoder` reads others.',
      ),
  ),
  rule(
    {
      code: /^ERR_INVALID_ARG_VALUE$/,
      message: /must have the property "port" or "path"\. Received [A-Z]\w+ \{/,
    },
    async (context) => {
      const argument = await appArgument(context, 0)
      if (!argument) return undefined
      mark(argument.site, argument.expression)
      return advice(
        `${quote(argument.expression.text)} is given to \`listen\`, where the port belongs`,
        'Pass the port first. A server that you made yourself is started with its own `listen(port)`.',
      )
    },
  ),
  fixedRule(
    { code: /^ERR_SOCKET_BAD_PORT$/, message: /Received (?:type number \()?NaN/, order: 'last' },
    'The port was converted from something that is not a number',
    'Check that the setting exists where the app runs, and holds only digits.',
  ),
  rule({ code: /^ERR_OUT_OF_RANGE$/, message: /Received (?:NaN|-?\d+\.\d+)$/ }, badNumber),
]

async function badNumber(context: ErrorContext) {
  const call = (await callSite(context)) && (await appCall(context))
  const received = context.message.split(' ').at(-1)
  const input = call?.inputs.find(({ expression }) => {
    const value = capturedValue(call.site, expression)
    return value?.type === 'number' && value.value === received
  })
  if (!call || !input) return undefined
  mark(call.site, input.expression)
  const origin = await originOf(call.site, input.expression)
  const [title, fix] =
    received === 'NaN'
      ? ['is `NaN`', 'It was worked out from something that is not a number.']
      : ['has a fraction', 'Round it with `Math.floor` or `Math.ceil`.']
  return advice(`${quote(input.expression.text)} ${title}`, origin ? `${fix} ${origin.text}` : fix)
}
