// Commands that a Redis client or server refused.

import { field } from '../../report/reflect.ts'
import { isBranch } from '../../report/walk.ts'
import { advice, type ErrorContext, fixedRule, passedThrough, quote, rule } from '../rule.ts'
import { explainAbsence } from '../values/absence.ts'
import type { Given } from '../values/given.ts'
import { givenValues, pointAt } from '../values/given.ts'
import { appCall, undefinedInputs } from '../values/inputs.ts'
import { typeName } from '../values/lookup.ts'

const TAKES_ONE_LIST = /^(?:del|unlink|exists|m[gs]et\w*|sendCommand|watch|s(?:inter|union|diff))$/i

export const redisCommands = [
  rule(
    /^Invalid argument type$|^"arguments\[(\d+)\]" must be of type "string \| Buffer"(?:, got (\w+))?/,
    notText,
  ),
  fixedRule(
    { message: /^listener is not a function/, from: '@redis/client' },
    '`subscribe` was given no listener',
    'Since version 4 there is no `message` event. Write `subscribe(channel, (message) => …)`.',
  ),
  rule(/^ERR unknown command [`'"](JSON|FT|TS|BF)\./i, (_, prefix) =>
    advice(
      `This server lacks the module for ${quote(`${prefix.toUpperCase()}.*`)} commands`,
      'Use Redis 8 or Redis Stack, which include it.',
    ),
  ),
  rule(
    /^ERR (?:syntax error|wrong number of arguments|(?:hash )?value is not an integer|value is not a valid float|invalid expire time|Unsupported option $)/,
    refusedArguments,
  ),
  fixedRule(
    /^WRONGTYPE /,
    'The key holds another type than this command works on',
    'It was written by another kind of command, such as `SET` against `HSET`. `TYPE key` shows which. Use another key, or delete the old one.',
  ),

  rule({ name: /^TypeError$/, message: /reading 'toString'/, from: '@redis/client' }, async (context) =>
    /^zAdd$/i.test((await appCall(context))?.callee.name ?? '')
      ? advice(
          '`zAdd` takes each member as an object',
          'Since version 4, write `zAdd(key, { score, value })`.',
        )
      : undefined,
  ),
]

async function notText(context: ErrorContext, index = '0', type = 'object|array|boolean|date') {
  if (!passedThrough(context, '@redis/client')) return undefined
  const call = await appCall(context)
  const types = new RegExp(`^(?:${type === 'object' ? 'object|array|date|null' : type})$`)
  const isHash = /^hSet/i.test(call?.callee.name ?? '')
  const values = call ? givenValues(call) : []
  const whole = values.filter(({ keys }) => keys.length === 0)
  if (
    call &&
    whole.length === 1 &&
    !TAKES_ONE_LIST.test(call.callee.name ?? '') &&
    whole[0]?.value?.type === 'array'
  )
    return advice(
      `${quote(call.callee.name ?? '')} was given one array`,
      'Pass the key and the value as separate arguments.',
    )
  if (
    /^p?setEx$/i.test(call?.callee.name ?? '') &&
    index === '3' &&
    whole[1]?.value &&
    whole[1].value.type !== 'number' &&
    type === 'number'
  )
    return advice('The time to live comes before the value', 'Write `setEx(key, seconds, value)`.')
  // The command's name is at index 0. An object or an array would be spread over several.
  const named = whole.some(({ value }) => isBranch(value)) ? undefined : whole[Number(index) - 1]
  if (call && named?.expression && type === 'undefined')
    return explainAbsence(call.site, named.expression, type, 'Redis needs text there.')
  if (call && named && /^(?:number|boolean)$/.test(type))
    return advice(`${pointAt(call, named)} is a ${type}`, 'Redis stores only text. Convert it with `String`.')
  const wrong = values.filter(
    ({ value, keys, position }) =>
      types.test(value?.type ?? '') && (isHash && position === 1 ? keys.length === 1 : keys.length === 0),
  )
  const [first] = wrong
  if (!first && type === 'undefined')
    return advice(
      'An argument of the command is undefined',
      'Check that none is left out, and that each has a value.',
    )
  return advice(
    call && first?.value && (wrong.length === 1 || isHash || first.position < 2)
      ? `${pointAt(call, first)} is ${typeName(first.value)}`
      : 'An argument is not a string',
    'Redis stores only text. Convert a key with `String`, and a value with `JSON.stringify`.',
  )
}

async function refusedArguments(context: ErrorContext) {
  const { message } = context
  const call = await appCall(context)
  const values = (call ? givenValues(call) : []).filter(({ keys }) => keys.length === 0)
  // The dump of a literal has no entries, so its source tells whether it is empty.
  const isWritten = ({ expression }: Given) =>
    expression?.kind === 'other' && expression.last > expression.first + 1
  const empty = values.find(
    (given) =>
      isBranch(given.value) &&
      given.value.entries.length === 0 &&
      !given.value.className &&
      !isWritten(given),
  )
  if (call && empty && message.includes('wrong number'))
    return advice(
      `${pointAt(call, empty)} is empty`,
      'The command needs at least one item. Skip it when there are none.',
    )
  // ioredis keeps the command on its error, also when the app's frame has gone.
  const sent = field(context.read('command'), 'args')
  const words: unknown[] | undefined = Array.isArray(sent) ? sent : undefined
  if (words?.length === 0)
    return advice(
      'The command got no arguments',
      'If it was given a list, that is empty. Skip the command then.',
    )
  if (words?.includes('NaN'))
    return advice(
      `Argument ${words.indexOf('NaN') + 1} of the command is \`NaN\``,
      'It was worked out from a value that is missing or is not a number.',
    )
  if (message.includes('valid float'))
    return field(context.read('command'), 'name') === 'zadd'
      ? advice('A score is not a number', 'The order is key, score, member.')
      : undefined
  if (message.includes('Unsupported option'))
    return advice(
      'The command got an empty argument at its end',
      'ioredis sends `undefined` as empty text. Leave out an optional argument or callback that is not set.',
    )
  const command = String(field(context.read('command'), 'name'))
  if (message.includes('syntax error')) return command === 'set' && words ? wordsOfSet(words) : undefined
  if (message.includes('wrong number'))
    return /^p?setex$/.test(command)
      ? advice(`${quote(command)} takes a key, a time to live and a value`, 'Pass all three, in that order.')
      : undefined
  const [absent] = call ? await undefinedInputs(call.site, call.inputs) : []
  if (call && absent)
    return explainAbsence(call.site, absent.expression, 'undefined', 'Redis needs a whole number there.')
  return message.includes('hash value') || /^h?(?:incr|decr)/i.test(call?.callee.name ?? '')
    ? advice(
        'The stored value or the step is not a whole number',
        'Check what else writes to this key. For fractions, use `INCRBYFLOAT`.',
      )
    : advice(
        'Redis needs a whole number in this command',
        `A time to live must be whole and above 0. Check that it is set, round it, and check the order of the arguments.${call ? '' : ' For `INCR`, the stored value must be whole too.'}`,
      )
}

/** Advice from the words that ioredis sent for a `SET`. */
function wordsOfSet([, , ...options]: unknown[]) {
  const example = "as in `set(key, value, 'EX', 60)`"
  const [first] = options
  if (first === '[object Object]')
    return advice('ioredis takes no options object', `Pass the words of the command, ${example}.`)
  if (typeof first !== 'string') return undefined
  return /^\d+$/.test(first) || /^[EP]X$/i.test(String(options.at(-1)))
    ? advice('A time to live is the word `EX` and then the seconds', `Pass both, ${example}.`)
    : advice(
        '`set` takes one key and one value',
        `Anything after them must be an option, ${example}. For the fields of a hash, use \`hset\`.`,
      )
}
