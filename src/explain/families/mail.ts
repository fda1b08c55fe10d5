// Mail that Nodemailer could not send.
import { advice, fixedRule, rule } from '../rule.ts'
import { missingSetting } from '../values/environment.ts'

const PORTS =
  'Use `secure: true` with port 465, and `secure: false` with 587 or 25, which switch to TLS later.'

export const mail = [
  fixedRule(
    /^Invalid login: 53[45]-5\.7\.[89].*(?:google|gsmtp)/s,
    'Gmail refused the user or the password',
    'If this is the password of the account, turn on two-step verification, and use an app password. If it is one already, check that `user` is the whole address of the same account.',
  ),
  rule(
    /^Missing credentials for "(?:PLAIN|LOGIN)"/,
    async (context) =>
      (await missingSetting(context, /(?:MAIL|SMTP)\w*(?:USER|PASS|PWD)|^G?E?MAIL(?:_ID|_ADDRESS)?$/)) ??
      advice(
        'The mail transport has no user or password',
        'They go in the `auth` option, as `user` and `pass`, not `password`. Check that both have a value.',
      ),
  ),
  fixedRule(
    /^(?:Mail command|Message) failed: 530[ -]/,
    'The mail server wants a sign-in or TLS first',
    'Give the transport an `auth` option with `user` and `pass`, and check that both have a value.',
  ),
  fixedRule(
    /^No recipients defined/,
    'The message has no address in `to`',
    'Check that key, and the value that it is given: it is undefined, empty or not an address.',
  ),
  fixedRule(
    { code: /^ESOCKET$/, message: /wrong version number/, order: 'first' },
    'The mail server does not start with TLS on this port',
    PORTS,
  ),
  fixedRule(
    { message: /^Greeting never received/, order: 'first' },
    'The server took the connection, but sent no SMTP greeting',
    `Check the host and the port. ${PORTS}`,
  ),
]
