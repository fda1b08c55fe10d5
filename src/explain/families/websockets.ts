// WebSockets, with ws or Socket.IO.
import { failedCallNamed } from '../code/handlers.ts'
import { importOf } from '../code/modules.ts'
import { advice, type ErrorContext, fixedRule, quote, rule } from '../rule.ts'

export const websockets = [
  fixedRule(
    /^WebSocket is not open: readyState 0|^Sent before connected/,
    'The WebSocket is still connecting',
    'Send after its `open` event.',
  ),
  fixedRule(
    /^WebSocket is not open: readyState [23]/,
    'The WebSocket has closed',
    'Stop timers and remove the socket from your lists on `close`, and check `readyState` before sending.',
  ),
  rule({ message: /^Unexpected server response: (\d+)$/, from: 'ws' }, (_, status) =>
    /^(?:200|400|404|426)$/.test(status)
      ? advice(
          'The server answered as plain HTTP, and did not open a WebSocket',
          'Check the path, and that a proxy in between passes the `Upgrade` header on. A Socket.IO server needs `socket.io-client`.',
        )
      : undefined,
  ),
  fixedRule(
    /^server\.handleUpgrade\(\) was called more than once/,
    'Two listeners took the same `upgrade` request',
    'A `WebSocketServer` that is given `server` listens by itself. To route upgrades yourself, or to have several, give each `noServer: true`.',
  ),
  fixedRule(
    /^Invalid WebSocket frame: RSV\d/,
    'Something other than WebSocket frames arrived',
    'Check whether two WebSocket servers or a proxy share the HTTP server, and both answer the same `upgrade` request.',
  ),
  fixedRule(
    { message: /^The first argument must be of type string .*Received an instance of Object/, from: 'ws' },
    'A WebSocket sends only text or bytes',
    'Send `JSON.stringify(value)`, and parse it on the other side.',
  ),
  rule({ message: /^(?:WebSocket|ws)(?:\.default)?\.Server is not a constructor/, order: 'first' }, () =>
    advice(
      'This `WebSocket` has no `Server`',
      "Only `require('ws')` gives one that has. Write `import { WebSocketServer } from 'ws'`.",
    ),
  ),
  fixedRule(
    /^You are trying to attach socket\.io to an express request handler/,
    'Socket.IO was given the Express app',
    'Give it `http.createServer(app)`, and call `listen` on that server and not on the app.',
  ),
  rule({ message: /\.(listen|on|emit|use|of|to) is not a function$/, order: 'first' }, socketIoModule),
  fixedRule(
    { message: /^io\.(?:sockets|of\(\.\.\.\)|in\(\.\.\.\))\.clients is not a function/, order: 'first' },
    'Socket.IO 3 removed `clients`',
    'Use `await io.in(room).fetchSockets()`.',
  ),
]

async function socketIoModule(context: ErrorContext, method: string) {
  const failed = await failedCallNamed(context, method)
  const owner = failed?.callee.owner
  const imported = failed && owner && importOf(failed.site.code, owner)
  return owner && imported?.specifier === 'socket.io'
    ? advice(
        `${quote(owner.text)} is the Socket.IO module, and not a server`,
        'Make one first: `const io = new Server(httpServer)`, with `Server` from `socket.io`.',
      )
    : undefined
}
