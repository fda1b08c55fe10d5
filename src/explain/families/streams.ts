// Node's streams and compressed data.
import { advice, fixedRule, rule } from '../rule.ts'
import { appCall } from '../values/inputs.ts'

export const streams = [
  rule({ code: /^ERR_STREAM_WRITE_AFTER_END$/ }, async (context) => {
    const call = await appCall(context)
    const stream = call?.callee.owner?.text
    const code = call?.site.code
    const [end, ...others] =
      code?.where(
        (at) =>
          code.is(at, 'end') &&
          code.at(at - 2).text === stream &&
          code.is(at + 1, '(') &&
          at !== call?.callee.last,
      ) ?? []
    const early =
      code && end && others.length === 0 ? `the \`end()\` on line ${code.at(end).line}` : '`end()`'
    return advice(
      'The stream was ended before this write',
      `If ${early} runs while writes are still to come, as from callbacks, call it after the last one, or stop writing. If something is piped into it, \`pipe\` ends it unless given \`{ end: false }\`. If it is kept from an earlier use, make a new one for each use.`,
    )
  }),
  fixedRule(
    { code: /^ERR_STREAM_PREMATURE_CLOSE$/ },
    'A stream closed before it had finished',
    'The other side left, or something destroyed it. For a response this is normal when a client cancels: catch this code and ignore it.',
  ),
  fixedRule(
    { code: /^ERR_STREAM_DESTROYED$/ },
    'The stream was destroyed before this call',
    'An earlier error or a closed connection did that. Listen for its `error` event, or use `pipeline`.',
  ),
  fixedRule(
    { code: /^ERR_STREAM_PUSH_AFTER_EOF$/ },
    'Data was pushed after `push(null)`',
    'End the stream only when all asynchronous work has finished. In a transform, call the callback last.',
  ),
  fixedRule(
    { code: /^ERR_MULTIPLE_CALLBACK$/ },
    "A stream's callback was called twice",
    'Call it once for each chunk. Use `this.push` to give more than one result, and `return` after an early call.',
  ),
  fixedRule(
    { code: /^ERR_STREAM_CANNOT_PIPE$/ },
    '`pipe` was called on a stream that is only writable',
    'The order is `source.pipe(destination)`.',
  ),
  rule(/^dest\.(?:write|end) is not a function/, ({ node }) =>
    node.frames[0]?.file === 'node:internal/streams/readable'
      ? advice(
          'The destination of a `pipe` is not writable',
          'Check that it is not a stream that can only be read. The order is `source.pipe(destination)`.',
        )
      : undefined,
  ),
  fixedRule(
    { code: /^EPIPE$/ },
    'The reader closed its end before this write',
    'The other process or peer has gone. Listen for `error` on the stream, and stop writing.',
  ),
  rule(
    { code: /^ERR_INVALID_ARG_TYPE$/, message: /^The "chunk" argument.*Received an instance of Object/s },
    ({ node }) =>
      node.frames.some((frame) => frame.origin === 'app') ||
      !node.frames.some((frame) => frame.file?.startsWith('node:internal/streams'))
        ? undefined
        : advice(
            'A stream of objects is piped into one that takes text',
            'Put a transform between them that calls `JSON.stringify`, or give the destination `objectMode: true`.',
          ),
  ),
  fixedRule(
    { code: /^ERR_INVALID_STATE$/, message: /Controller is already closed/ },
    'The web stream was closed before this call',
    'The reader may have cancelled. Stop timers and listeners in `cancel()`, and call `close()` only once.',
  ),
  fixedRule(
    { code: /^ERR_INVALID_STATE$/, message: /ReadableStream is locked/ },
    'The stream already has a reader',
    'Read it in one place, split it with `tee()`, or call `releaseLock()` on the first reader.',
  ),
  fixedRule(
    { code: /^ERR_UNHANDLED_ERROR$/ },
    'An `error` event has no listener',
    "Node throws in that case. Add `.on('error', …)` to the emitter, and emit an `Error` so that it has a stack.",
  ),
  fixedRule(
    { code: /^Z_DATA_ERROR$/, message: /incorrect header check/ },
    'The data is not compressed in this format',
    'If it is a response, it may be plain already: most HTTP clients unzip by themselves. A `.zip` archive needs a library, and raw deflate needs `inflateRaw`. If it is a path or base64 text, pass the bytes as a `Buffer`.',
  ),
  fixedRule(
    { code: /^Z_BUF_ERROR$/ },
    'The compressed data is empty or cut short',
    'If it comes in pieces, or is still being written, wait for all of it. If there is none, as in a 204 or 304 answer, skip this step.',
  ),
]
