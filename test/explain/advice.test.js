import { Whoops } from 'ts-whoops'
import { describe, expect, test } from 'vitest'

const create = (options) => new Whoops({ debug: true, reporters: [], ...options })
const failure = (message, fields, Type = Error) => Object.assign(new Type(message), fields)

async function solutionsFor(thrown, options) {
  const report = await create(options).inspect(thrown)
  expect(report.failures).toEqual([])
  return report.solutions
}

describe("an error's own advice", () => {
  test('comes from `solution` and `hint`, on causes too, before the diagnosis', async () => {
    const cause = failure('listen EADDRINUSE: address already in use :::3000', {
      code: 'EADDRINUSE',
      hint: 'Ask Ada',
    })
    const links = [{ label: 'Guide', url: 'https://example.com/guide' }, 'javascript:alert(1)']
    const thrown = failure('No start', {
      cause,
      solution: { title: 'Migrate', description: 'Run it', links },
    })
    expect(await solutionsFor(thrown)).toMatchObject([
      { title: 'Migrate', description: 'Run it', links: [links[0]] },
      { title: 'Hint', description: 'Ask Ada' },
      { title: 'Port 3000 is already in use' },
    ])
  })

  test('is shown once when a wrapper repeats it, and a getter that throws loses nothing else', async () => {
    const thrown = failure('outer', { hint: 'Retry', cause: failure('inner', { hint: 'Retry' }) })
    Object.defineProperty(thrown, 'solution', { get: () => expect.fail() })
    expect(await solutionsFor(thrown)).toEqual([{ title: 'Hint', description: 'Retry' }])
  })

  test("follows the providers' advice", async () => {
    const solutions = [(report) => `Seen ${report.error.message}`]
    const found = await solutionsFor(failure('this', { hint: 'Own' }), { solutions })
    expect(found.map(({ description }) => description)).toEqual(['Seen this', 'Own'])
  })
})

// These need another machine, another user or a certificate authority to happen for real.
test.each([
  ['DEPTH_ZERO_SELF_SIGNED_CERT', 'self-signed certificate', {}, 'is self-signed'],
  ['UNABLE_TO_VERIFY_LEAF_SIGNATURE', 'unable to verify the first certificate', {}, 'who issued'],
  ['SELF_SIGNED_CERT_IN_CHAIN', 'self-signed certificate in certificate chain', {}, 'who issued'],
  ['CERT_HAS_EXPIRED', 'certificate has expired', {}, 'has expired'],
  ['CERT_NOT_YET_VALID', 'certificate is not yet valid', {}, 'not valid yet'],
  ['ERR_TLS_CERT_ALTNAME_INVALID', 'Hostname/IP does not match', { host: 'a.test' }, 'is not for `a.test`'],
  [
    'EACCES',
    "EACCES: permission denied, open '/srv/a'",
    { path: '/srv/a', syscall: 'open' },
    'no permission for `/srv/a`',
  ],
  ['EROFS', 'EROFS: read-only file system', { path: '/srv/a', syscall: 'open' }, 'read-only'],
  ['EACCES', 'listen EACCES: permission denied 0.0.0.0:80', { syscall: 'listen' }, 'Port 80 needs'],
  [
    'EADDRNOTAVAIL',
    'listen EADDRNOTAVAIL: address not available 192.0.2.1:3000',
    {},
    '`192.0.2.1` is not an address',
  ],
  ['ECONNREFUSED', 'connect ECONNREFUSED 192.0.2.1:5432', {}, 'PostgreSQL'],
  ['ENOTFOUND', 'getaddrinfo ENOTFOUND locahost', {}, 'spelling: `localhost`'],
  ['ENOTFOUND', 'getaddrinfo ENOTFOUND api.example.test', {}, 'VPN'],
  ['EAI_AGAIN', 'getaddrinfo EAI_AGAIN api.example.test', {}, 'DNS server gave no answer'],
  ['ETIMEDOUT', 'connect ETIMEDOUT 192.0.2.1:443', {}, 'never answered'],
  ['UND_ERR_CONNECT_TIMEOUT', 'Connect Timeout Error', {}, 'never answered'],
  ['UND_ERR_HEADERS_TIMEOUT', 'Headers Timeout Error', {}, 'headersTimeout'],
  ['UND_ERR_BODY_TIMEOUT', 'Body Timeout Error', {}, 'bodyTimeout'],
  ['ERR_REQUIRE_ESM', 'require() of ES Module a.js not supported.', {}, 'await import'],
])('%s: %s', async (code, message, fields, expected) => {
  const found = await solutionsFor(new Error('outer', { cause: failure(message, { code, ...fields }) }))
  expect(found.map(({ title, description }) => `${title}. ${description}`)).toEqual([
    expect.stringContaining(expected),
  ])
})

test('a host that was tried on both address families gets one piece of advice', async () => {
  const refused = (address) => failure(`connect ECONNREFUSED ${address}:6379`, { code: 'ECONNREFUSED' })
  const thrown = Object.assign(new AggregateError([refused('::1'), refused('127.0.0.1')]), {
    code: 'ECONNREFUSED',
  })
  expect(await solutionsFor(thrown)).toMatchObject([
    { title: 'Nothing accepts connections on local port 6379' },
  ])
})

test('a secret in what advice quotes is masked', async () => {
  const secret = 'correct-horse-battery'
  const thrown = failure('EISDIR', { code: 'EISDIR', syscall: 'open', path: `/srv/${secret}` })
  const [{ title }] = await solutionsFor(thrown, { scrub: { values: [secret] } })
  expect(title).toMatch(/^`\/srv\/.+` is a folder$/)
  expect(title).not.toContain(secret)
})

test('huge and repetitive messages and fields break no rule and give short advice', async () => {
  const starts = [
    [TypeError, undefined, "Cannot read properties of undefined (reading '"],
    [TypeError, undefined, 'Converting circular structure'],
    [SyntaxError, undefined, 'JSON Unexpected token'],
    [Error, 'MODULE_NOT_FOUND', "Cannot find module '"],
    [Error, 'ENOTFOUND', 'getaddrinfo ENOTFOUND '],
    [Error, 'ENOENT', 'ENOENT: '],
    [TypeError, 'ERR_INVALID_URL', 'Invalid URL'],
  ]
  for (const [Type, code, start] of starts) {
    for (const piece of [' ', "' from '", 'A_', '../', ':/', '`']) {
      const text = piece.repeat(100_000)
      const fields = {
        code,
        syscall: 'open',
        path: text.slice(0, 4000),
        input: `a://${text.slice(0, 4000)}`,
        body: text,
      }
      expect(JSON.stringify(await solutionsFor(failure(start + text, fields, Type))).length).toBeLessThan(
        1000,
      )
    }
  }
})
