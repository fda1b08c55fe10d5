// bcrypt and bcryptjs, whose messages do not say which argument is wrong.
import { isBranch } from '../../report/walk.ts'
import { callAt, mark } from '../code/site.ts'
import { advice, type ErrorContext, fixedRule, quote, rule } from '../rule.ts'
import { appArgument, appCall } from '../values/inputs.ts'
import { ownNames, typeName } from '../values/lookup.ts'

export const passwords = [
  rule(
    /^data must be a string or Buffer and salt must|^data and hash must be strings|^Illegal arguments: (?:number|object|string, object)/,
    wrongType,
  ),
  rule(
    /^data and (?:hash|salt) arguments required|^Illegal arguments: (?:undefined, \w+|\w+, undefined)/,
    missing,
  ),
  fixedRule(
    /^rounds must be a number|^[iI]llegal arguments: string$/,
    'The number of rounds is not a number',
    'If it comes from an environment variable, convert it with `Number`.',
  ),
  rule(/^Invalid salt(?:\. Salt must be| version| length)/, async (context) =>
    /^compare/.test((await appCall(context))?.callee.name ?? '')
      ? advice(
          'The second argument is not a bcrypt hash',
          'The password comes first, and the stored hash second. Check that it was hashed when it was saved.',
        )
      : advice(
          'bcrypt cannot use this salt or number of rounds',
          'Rounds are a number from 4 to 31, and 10 is usual. Any string is taken for a salt. If it holds the rounds, convert it with `Number`. bcrypt takes no secret.',
        ),
  ),
]

async function wrongType(context: ErrorContext) {
  const [first, second] = [await appArgument(context, 0), await appArgument(context, 1)]
  if (first?.value?.type === 'number' && /^\d\d?$|round|salt/i.test(first.expression.text))
    return advice(
      first.site.code.is(first.expression.last + 1, ')')
        ? 'The password was left out'
        : 'The arguments are the wrong way round',
      'The password comes first, and the number of rounds second.',
    )
  const wrong = /^(?:number|object|array|null)$/.test(first?.value?.type ?? '')
    ? first
    : /^(?:object|array|null)$/.test(second?.value?.type ?? '')
      ? second
      : undefined
  if (!wrong?.value)
    return advice(
      'The password or hash is not a string',
      'bcrypt takes strings. Check the type of each argument: JSON can carry a password as a number.',
    )
  mark(wrong.site, wrong.expression)
  const fixes: Record<string, string> = {
    number: 'JSON can carry a password as a number: validate it first.',
    null: 'Handle that case first. A user who signed up through another service has no password.',
  }
  return advice(
    `${wrong.expression.kind === 'other' ? 'The argument' : quote(wrong.expression.text)} is ${typeName(wrong.value)}`,
    `bcrypt takes strings. ${fixes[wrong.value.type] ?? 'Pass the one property that holds the text.'}`,
  )
}

async function missing(context: ErrorContext) {
  const call = await appCall(context)
  const isHashing = call ? /^hash/.test(call.callee.name ?? '') : /salt|number$/.test(context.message)
  if (call && call.site.code.items(callAt(call.site) ?? -1).length === 1)
    return advice(
      `${quote(call.callee.text)} needs a second argument`,
      isHashing ? 'Pass the number of rounds, such as 10.' : 'Pass the stored hash.',
    )
  // bcryptjs lists the types that it got, in order.
  if (context.message.startsWith('Illegal arguments: undefined')) {
    const { request } = context.report
    const keys = isBranch(request?.body) ? ownNames(request.body) : undefined
    return advice(
      'The password is undefined',
      keys && !keys.some((key) => /pass|pw/i.test(key))
        ? "The request's body has no password field. Check for one before using it."
        : 'Check the name of the field that it is read from.',
    )
  }
  return isHashing
    ? advice(
        'The password or the number of rounds is undefined',
        'Check the name of the field that the password is read from.',
      )
    : advice(
        'The password or the stored hash is undefined',
        'Check the name of each field, and that the query selects the hash. A user who signed up through another service has none.',
      )
}
