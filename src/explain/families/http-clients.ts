// Outgoing HTTP calls that could not be sent, or that broke off.

import { advice, type ErrorContext, fixedRule, quote, rule } from '../rule.ts'
import { appCall } from '../values/inputs.ts'

/** What got calls the options that its older versions and other clients have. */
const GOT_OPTIONS = new Map([
  ['query', 'searchParams'],
  ['params', 'searchParams'],
  ['data', 'json'],
  ['baseUrl', 'prefixUrl'],
  ['baseURL', 'prefixUrl'],
  ['rejectUnauthorized', 'https.rejectUnauthorized'],
])

export const httpClients = [
  rule(
    { code: /^(?:ECONNRESET|UND_ERR_SOCKET)$/, message: /^(?:socket hang up|other side closed)/ },
    ({ wrappers }) =>
      wrappers.some(({ message }) => message === 'terminated')
        ? advice(
            'The other server closed the connection in the middle of its answer',
            'Look at its log, and at the time limits of any proxy in between. Then retry the request.',
          )
        : advice(
            'The other server closed the connection without answering',
            'Look at its log: it may have crashed or timed out. It can also be `http:` to a TLS port, or an idle keep-alive connection that closed, which is safe to retry.',
          ),
  ),
  fixedRule(
    { code: /^ECONNRESET$/, message: /^(?:read|write) ECONNRESET/ },
    'The other side dropped the connection',
    'If it happens now and then, a peer restarted or an idle connection timed out: handle the error, and reconnect or retry. If it happens every time, check the port, whether it expects TLS, and the log of the other side.',
  ),
  rule(/^Request with GET\/HEAD method cannot have body/, bodyOnGet),
  fixedRule(
    /duplex option is required when sending a body/,
    'The body is a stream',
    "Add `duplex: 'half'` to the options.",
  ),
  fixedRule(
    { code: /^UND_ERR_REQ_CONTENT_LENGTH_MISMATCH$/ },
    'The `Content-Length` header does not match the body',
    'Leave it out, also when passing on the headers of another request. `fetch` works it out.',
  ),
  rule(/^Invalid character in header content \["([\w-]+)"\]/, (_, header) =>
    advice(
      `The ${quote(header)} header has a line break or a character outside Latin-1`,
      /disposition/i.test(header)
        ? 'Encode the file name with `encodeURIComponent`, or use `res.attachment(name)`.'
        : 'Trim a value that was read from a file, and encode other text with `encodeURIComponent`.',
    ),
  ),
  fixedRule(
    /^Cannot convert argument to a ByteString/,
    'A header has a character outside Latin-1',
    'Encode its value with `encodeURIComponent`. In a pasted key, look for a stray character such as `…`.',
  ),
  fixedRule(
    { code: /^ERR_INVALID_HTTP_TOKEN$/, message: /^Header name/ },
    "A header's name is not valid",
    'It must be text that is not empty, with no space or colon. The name and the value are given apart.',
  ),
  fixedRule(
    /^bad port$/,
    '`fetch` refuses this port',
    'The Fetch standard blocks the ports of some other protocols, such as 6000 and 10080. Move the server to another.',
  ),
  fixedRule(
    { code: /^ERR_UNESCAPED_CHARACTERS$/ },
    'The path has a space or a character outside ASCII',
    'Encode each value with `encodeURIComponent`, or build the address with `new URL`.',
  ),
  rule({ code: /^ERR_INVALID_PROTOCOL$/, message: /^Protocol "(https?):"/ }, (_, scheme) =>
    advice(
      'The module or agent does not match the URL',
      `Use ${quote(`node:${scheme}`)} and its agent for this URL, or \`fetch\`, which takes both.`,
    ),
  ),
  rule(/^Unsupported protocol ([\w.-]+):$/, (_, scheme) =>
    /^(?:localhost|undefined)$|\./.test(scheme)
      ? advice(
          'The URL has no scheme',
          'Start it with `http://` or `https://`. Without that, the host is taken for the scheme.',
        )
      : advice(
          `The URL starts with ${quote(`${scheme}:`)}, and is not an HTTP address`,
          /^(?:tel|mailto|sms|javascript|about|blob|file|s?ftp|wss?)$/.test(scheme)
            ? 'An HTTP client cannot fetch it. Skip such links, or use a client for that scheme.'
            : 'If that is the name of the host, put `http://` before it. Otherwise check the spelling.',
        ),
  ),
  fixedRule(
    /^Maximum number of redirects exceeded|^redirect count exceeded/,
    'There were more redirects than the client follows',
    'If they form a loop, a login page may be missing its cookie, or a proxy and the app may disagree about HTTPS. Turn redirects off, and read the `Location` header.',
  ),
  fixedRule(
    /is (?:not a legal HTTP|an invalid) header value/,
    "A header's value has a line break or another control character",
    'Trim a value that was read from a file or pasted, and encode other text with `encodeURIComponent`.',
  ),
  fixedRule(
    /^invalid (?:transfer-encoding|connection|keep-alive|upgrade) header$|^expect header not supported/,
    '`fetch` does not let the caller set this header',
    'When passing on the headers of another request, leave out `host`, `connection`, `content-length` and `transfer-encoding`.',
  ),
  fixedRule(
    { name: /^TypeError$/, message: /^immutable$/ },
    'The headers of this response cannot be changed',
    'That holds for what `fetch` and `Response.redirect` return. Change a copy: `new Response(response.body, response)`.',
  ),
  fixedRule(
    /^Failed to execute 'append' on 'FormData': parameter 2 is not of type 'Blob'/,
    'The built-in `FormData` takes a file only as a `Blob`',
    'Wrap a buffer with `new Blob([buffer])`, or open a file with `fs.openAsBlob(path)`. Streams need the `form-data` package.',
  ),
  fixedRule(
    { message: /^source\.on is not a function/, from: 'form-data', order: 'first' },
    'The `form-data` package takes only text, a buffer or a Node stream',
    'Turn an object or an array into text with `JSON.stringify`, and a `Blob` into a buffer. For an upload, append its `buffer` or a stream of its `path`.',
  ),
  fixedRule(
    { message: /^Option 'body': Expected|^The `body` option must be/, from: 'got', order: 'first' },
    "got's `body` takes only text, bytes or a stream",
    'Send an object with the `json` or `form` option.',
  ),
  rule({ message: /^Unexpected option: (\w+)$/, from: 'got' }, (_, name) => {
    const right = GOT_OPTIONS.get(name)
    return right ? advice(`got has no option ${quote(name)}`, `It is called ${quote(right)}.`) : undefined
  }),
]

async function bodyOnGet(context: ErrorContext) {
  const call = await appCall(context)
  const code = call?.site.code
  const [method] = call && code ? code.where((at) => code.is(at, 'method'), call.first, call.last) : []
  const isPassedOn =
    method !== undefined && !(code?.is(method + 1, ':') && code.at(method + 2).kind === 'string')
  return advice(
    'The request has a body but is a GET or a HEAD',
    isPassedOn
      ? 'This call takes its `method` from elsewhere. Pass `body` only when that is neither of the two.'
      : "If it should send data, set `method: 'POST'`: the default is GET. Otherwise leave `body` out, and put any values in the query string.",
  )
}
