import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Whoops } from '../index.ts'
import { aFunction, assertOption } from '../platform/check.ts'
import { catching } from './shared/catching.ts'
import {
  answerNode,
  describeNodeRequest,
  type NodeRequest,
  type NodeResponse,
  nodePeer,
} from './shared/node-exchange.ts'
import { type AdapterOptions, type AdapterRequest, setUp } from './shared/options.ts'

export type { AdapterOptions, AdapterRequest }

/**
 * Answers for a request listener of `node:http`, `node:https` or `node:http2` when it throws or rejects.
 * @example createServer(wrap(whoops, async (req, res) => res.end(await page(req.url))))
 */
export function wrap<Req extends NodeRequest = IncomingMessage, Res extends NodeResponse = ServerResponse>(
  whoops: Whoops,
  listener: (req: Req, res: Res) => unknown,
  options: AdapterOptions = {},
): (req: Req, res: Res) => void {
  const { takes } = setUp('wrap', whoops, options)
  assertOption("wrap's second argument", listener, aFunction)

  return function (this: unknown, req, res) {
    // Read now: it is gone once the client has hung up.
    const remoteAddress = nodePeer(req)
    return catching(
      () => listener.call(this, req, res),
      (thrown) => {
        const request = { ...describeNodeRequest(req, res), remoteAddress }
        if (!takes(thrown, request)) throw thrown
        return answerNode(whoops, thrown, request, res)
      },
    )
  }
}
