// Cookies that cannot be written.
import { advice, type ErrorContext, fixedRule, rule } from '../rule.ts'
import { missingSetting } from '../values/environment.ts'

export const cookies = [
  rule(/^option (expires|maxAge) is invalid/, badLifetime),
  fixedRule(
    /^option domain is invalid/,
    "The cookie's `domain` is not a host name",
    'Give the name alone, with no scheme, port or path. On localhost, leave it out.',
  ),
  fixedRule(
    /^Cannot send secure cookie over unencrypted connection/,
    'The cookie is `secure`, and the app sees this request as HTTP',
    "Behind a proxy that handles HTTPS, set Express's `trust proxy` or Koa's `app.proxy`. In development, turn `secure` off.",
  ),
]

async function badLifetime(context: ErrorContext, option: string) {
  return (
    (await missingSetting(context, /COOKIE\w*(?:EXPIR|AGE|TTL|LIFE)/)) ??
    (option === 'expires'
      ? advice(
          '`expires` is not a valid `Date`',
          "Write `new Date(Date.now() + milliseconds)`, and check each number in that sum: text such as `'7d'` gives `NaN`. Or use `maxAge`.",
        )
      : advice(
          '`maxAge` is not a number',
          "Text such as `'7d'` is not understood. Express takes milliseconds.",
        ))
  )
}
