// SQLite's files and bindings. Its errors about tables and constraints are in the SQL families.
import { advice, fixedRule, quote, rule } from '../rule.ts'
import { givenValues, only, pointAt } from '../values/given.ts'
import { appCall } from '../values/inputs.ts'
import { typeName } from '../values/lookup.ts'

const BINDS =
  'Store a boolean as `0` or `1`, a date with `toISOString()`, and an object with `JSON.stringify`.'

export const sqlite = [
  fixedRule(
    /SQLITE_BUSY|^database is locked/,
    'Another connection is writing to the SQLite file',
    'Close other programs that have it open and end open transactions. `PRAGMA journal_mode = WAL` and a `busy_timeout` let connections share it.',
  ),
  fixedRule(
    /unable to open database file|Cannot open database because the directory does not exist/,
    'SQLite cannot open or create its file',
    'Its folder must exist and be writable. A relative path starts from the working directory.',
  ),
  fixedRule(
    /attempt to write a readonly database/,
    'SQLite cannot write to its file',
    'Both the file and its folder must be writable, and the connection must not be read-only. This also happens when the file is replaced while it is open.',
  ),
  fixedRule(
    /cannot start a transaction within a transaction/,
    'This SQLite connection is in a transaction already',
    'An earlier one was not ended, or two requests share the connection. Commit or roll back on every path, and run one transaction at a time.',
  ),
  rule(
    /^SQLite3 can only bind numbers|^Provided value cannot be bound to SQLite parameter/,
    async (context) => {
      const call = await appCall(context)
      if (
        call &&
        givenValues(call).some(({ value, keys }) => value?.type === 'function' && keys.length === 0)
      )
        return advice('This SQLite driver takes no callback', 'The call returns its result at once.')
      const wrong = (call ? givenValues(call) : []).filter(
        ({ value, keys }) =>
          /^(?:boolean|date)$/.test(value?.type ?? '') ||
          (keys.length > 0 && /^(?:object|array)$/.test(value?.type ?? '')),
      )
      const [first] = wrong
      return call && first?.value
        ? advice(`${pointAt(call, first)} is ${typeName(first.value)}, which SQLite cannot store`, BINDS)
        : advice('A value has a type that SQLite cannot store', BINDS)
    },
  ),
  rule(
    /^Too (few|many) parameter values were provided|SQLITE_RANGE|^column index out of range/,
    async (context) => {
      const call = await appCall(context)
      const object =
        call &&
        only(givenValues(call).filter(({ value, keys }) => value?.type === 'object' && keys.length === 0))
      return advice(
        'The placeholders and the values do not match in number',
        object
          ? 'An object fills only named placeholders, such as `@id`. Each `?` takes one plain value.'
          : 'Give one value for each `?`. A `?` inside quotes is plain text, and an array does not fill `IN (?)`.',
      )
    },
  ),
  rule(/^Missing named parameter "(\w+)"/, (_, name) =>
    advice(
      `The values have no key ${quote(name)}`,
      'Pass one object with a key for each placeholder, without its `@`, `:` or `$`. Use `null` for one that has no value.',
    ),
  ),
  fixedRule(
    /^The supplied SQL string contains more than one statement/,
    '`prepare` takes one statement',
    'Run several with `exec`.',
  ),
  fixedRule(
    /SQLITE_MISMATCH|^datatype mismatch/,
    'SQLite needs a whole number here',
    'That goes for an `INTEGER PRIMARY KEY`, and for `LIMIT` and `OFFSET`. For text ids such as UUIDs, declare the column as `TEXT`.',
  ),
  fixedRule(
    /^The database connection is not open|SQLITE_MISUSE: Database (?:handle )?is closed|^database is not open/,
    'The SQLite database was closed before this query',
    'Close it only when the app shuts down, or after the last query has finished.',
  ),
  fixedRule(
    /^Transaction function cannot return a promise/,
    'A better-sqlite3 transaction must be synchronous',
    'Remove `async` and `await` from its function, and do asynchronous work before or after it.',
  ),
]
