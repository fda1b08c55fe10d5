// The address, the account and the TLS setting with which a client signs in to a SQL database.
import { envNames, envVar } from '../../platform/host.ts'
import { inputsOfArgument } from '../code/calls.ts'
import { placeOf } from '../code/site.ts'
import { clientsIn, ignoredSetting } from '../databases/settings.ts'
import { projectPackages } from '../packages.ts'
import { findInProject, readProject } from '../project.ts'
import { advice, type ErrorContext, errorField, fixedRule, passedThrough, quote, rule } from '../rule.ts'
import { findUnsetVariable, missingSetting, unsetVariable } from '../values/environment.ts'

const PASSWORD = /^(?:(?:DB|DATABASE|PG|POSTGRES|MYSQL|SQL)\w*(?:PASS|PASSWORD|PWD?|URL|URI)|PASSWORD)$/
const USER = /^(?:DB|DATABASE|PG|POSTGRES|MYSQL|SQL)\w*(?:USER|USERNAME|URL|URI)$/
const DATABASE = /^(?:(?:DB|PG|POSTGRES|MYSQL|SQL)_?(?:NAME|DB|DATABASE)|DATABASE(?:_NAME|_URL)?)$/

export const databaseAddress = [
  rule(
    /no PostgreSQL user name specified|Access denied for user ''@/,
    async (context) =>
      (await ignoredOption(context, 'user')) ??
      (await missingSetting(context, USER)) ??
      advice(
        'The database client was given no user',
        `${projectPackages(context).some((name) => /^(?:typeorm|sequelize)$/.test(name)) ? "The ORM's option is `username`, and Sequelize's arguments go database, user, password" : 'The option is called `user`'}. Check that, and that its value is loaded before the client is made.`,
      ),
  ),
  rule(
    /client password must be a (?:non-empty )?string|\(using password: NO\)/,
    async (context) =>
      (await ignoredOption(context, 'password')) ??
      (await missingSetting(context, PASSWORD)) ??
      advice(
        'The database client was given no password',
        'Check that the option is called `password`, that it is a string, and that its value is loaded before the client is made.',
      ),
  ),
  rule(
    /(?:password authentication failed for user|role) "([^"]{1,64})"(?: does not exist|$)|Access denied for user '([^']{1,64})'@'[^']*' \(using|database credentials for `([^`]{1,64})` are not valid/,
    async (context, user) =>
      (await ignoredOption(context, 'user')) ??
      (await shellUser(context, user)) ??
      (await unsetSetting(context, USER, user)) ??
      advice(
        `The database does not accept ${quote(user)} with these credentials`,
        'Check them, and that this port is the server you mean. A Docker database keeps the user and password from when its volume was first made. In a URL, special characters must be percent-encoded.',
      ),
  ),
  rule(
    /database "([^"]{1,64})" does not exist|Unknown database '([^']{1,64})'|Database `([^`]{1,64})` does not exist/,
    async (context, name) =>
      (await ignoredOption(context, 'database')) ??
      (await unsetSetting(context, DATABASE, name)) ??
      advice(
        `The server has no database ${quote(name)}`,
        `Connecting does not create it: if it is new, run ${/^[a-z_][a-z\d_]*$/.test(name) ? quote(`CREATE DATABASE ${name}`) : '`CREATE DATABASE`, with the name quoted'}. If it exists, check its spelling, and that this port is the server you mean.${context.message.includes('database "') ? " With no `database` setting, a Postgres client asks for the user's name." : ''}`,
      ),
  ),
  rule(
    /^No database selected| - No database selected/,
    async (context) =>
      (await ignoredOption(context, 'database')) ??
      (await missingSetting(context, DATABASE)) ??
      advice('The connection names no database', 'Set the `database` option.'),
  ),
  fixedRule(
    /The server does not support SSL connections|Server does not support secure connection/,
    'The client asks for TLS, and this server has none',
    'A local database seldom does. Turn the `ssl` option off for it, and remove `sslmode` from its URL.',
  ),
  fixedRule(
    /no pg_hba\.conf entry .{0,200}(?:SSL off|no encryption)|SSL\/TLS required|connection is insecure|insecure transport are prohibited/,
    'The server has no rule that lets this client in without TLS',
    'For a hosted database, turn the `ssl` option on, or add `?sslmode=require` to the URL. For your own Postgres, add a line for this address to `pg_hba.conf`.',
  ),
  fixedRule(
    /Client does not support authentication protocol/,
    "The client does not know this account's way of signing in",
    "The `mysql` package lacks the one that MySQL 8 uses: change to `mysql2`, which has the same API. If you use that already, check the account's authentication plugin.",
  ),
  fixedRule(
    /^Received unexpected \w+ message from backend|^received invalid response: |^Unknown RESP type|^Protocol error, got ".{1,6}" as reply type byte/,
    "The server's answer is not in this database's protocol",
    'Check that the host and port are those of the database, and not of another service. Check the TLS setting too.',
  ),
  rule(
    {
      message:
        /^connect ETIMEDOUT$|^Connection lost: The server closed|^Connection terminated (?:unexpectedly|due to connection timeout)/,
      order: 'first',
    },
    appPort,
  ),
  rule({ message: /ECONNREFUSED (?:127\.0\.0\.1|::1):(5432|3306)$/, order: 'first' }, (context, port) =>
    ignoredSetting(context, port === '5432' ? 'pg' : 'mysql', ['host', 'port']),
  ),
  rule({ message: /^Invalid URL|^URI malformed|reading 'searchParams'/, order: 'first' }, (context) =>
    passedThrough(context, 'pg-connection-string', 'postgres', 'mysql2', 'sequelize') &&
    !/undefined/.test(errorField(context, 'input') ?? '')
      ? advice(
          'The connection string is not a valid URL',
          'A `#`, `/`, `?` or `%` in the password must be encoded with `encodeURIComponent`. Check too that it is set, and has no quotes or placeholders left in it.',
        )
      : undefined,
  ),
  fixedRule(
    /^SSL profile must be an object/,
    'mysql2 does not take `ssl: true`',
    'Write `ssl: {}`, with a `ca` if the server has a certificate of its own.',
  ),
  fixedRule(
    /Host '[^']{1,100}' is not allowed to connect to this M/,
    'The server has no account for a client at this address',
    "A MySQL account is a user and a host. `'app'@'localhost'` does not cover Docker or another machine: create `'app'@'%'`.",
  ),
  fixedRule(
    { message: /^Cannot use 'in' operator to search for 'password' in/, from: 'pg-pool', order: 'first' },
    '`Pool` was given a string',
    'It takes an object: `new Pool({ connectionString })`.',
  ),
]

/** A client falls back to a default for a setting that is missing, so an unset variable explains a wrong one. */
async function unsetSetting(context: ErrorContext, names: RegExp, refused: string) {
  const word = refused.replace(/\W/g, '\\$&')
  const inSource = new RegExp(
    `\\b(?:user|username|database)['"]?\\s*:\\s*['"]${word}['"]|://${word}[:@]|:\\d+/${word}\\b`,
  )
  const isAppsOwn =
    envNames().some((name) => names.test(name) && envVar(name)?.includes(refused)) ||
    readProject(context).sources.some(({ text }) => inSource.test(text))
  const read = isAppsOwn ? undefined : await findUnsetVariable(context, names)
  return read && unsetVariable(context, read.code.at(read.index).text)
}

const ignoredOption = (context: ErrorContext, option: string) =>
  ignoredSetting(
    context,
    /Access denied|Unknown database|No database/.test(context.message) ? 'mysql' : 'pg',
    [option],
  )

/** The shell sets `USER` and `USERNAME` itself, and `.env` does not replace a variable that is set. */
async function shellUser(context: ErrorContext, user: string) {
  const [read] = await findInProject(
    context,
    'process.env.USER',
    (code, at) =>
      code.is(at, 'USER', 'USERNAME') && code.is(at - 2, 'env') && envVar(code.at(at).text) === user,
  )
  return (
    read &&
    advice(
      `The database user comes from ${quote(read.code.at(read.index).text)}, which the system sets to your login`,
      `${placeOf(read)} reads it, and \`.env\` does not replace a variable that is already set. Use another name, such as \`DB_USER\`.`,
    )
  )
}

/** `PORT` is by convention the port of the app's own web server. */
async function appPort(context: ErrorContext) {
  const clients = [...(await clientsIn(context, 'mysql')), ...(await clientsIn(context, 'pg'))]
  const client = clients.find(({ code, index }) =>
    inputsOfArgument(code, index + 1).some(
      ({ key, expression }) => key === 'port' && expression.text === 'process.env.PORT',
    ),
  )
  return (
    client &&
    advice(
      `The database client at ${placeOf(client)} takes its port from \`PORT\``,
      "If the app's web server uses that variable too, the client connects to the app. Give it one of its own, such as `DB_PORT`.",
    )
  )
}
