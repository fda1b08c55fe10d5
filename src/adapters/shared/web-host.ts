// What each runtime passes beside a standard request.
import { orUndefined } from '../../platform/host.ts'
import { type NodeRequest, type NodeResponse, nodePeer } from './node-exchange.ts'

interface Extra {
  /** Bun's server, as it is or as a binding. */
  requestIP?(request: Request): { address: string } | null
  server?: Extra
  /** Deno. */
  remoteAddr?: { hostname?: string }
  /** Hono's server for Node. */
  incoming?: NodeRequest
  outgoing?: NodeResponse
  /** workerd, and hosts that follow it. */
  waitUntil?(work: Promise<unknown>): void
}

/** srvx, which h3 runs on, puts the same things on the request. */
interface SrvxRuntime {
  node?: { req: NodeRequest; res?: NodeResponse }
  bun?: { server: Extra }
  deno?: { info: Extra }
  cloudflare?: { context: Extra }
}

export interface WebHost {
  remoteAddress: string | undefined
  /** Where the server is Node's: the app can write to it behind the framework's back. */
  res: NodeResponse | undefined
  waitUntil(work: () => Promise<unknown>): void
}

export function webHost(request: Request & { runtime?: SrvxRuntime }, passed: unknown[]): WebHost {
  const { node, bun, deno, cloudflare } = request.runtime ?? {}
  const extras = [
    ...passed,
    { incoming: node?.req, outgoing: node?.res },
    bun?.server,
    deno?.info,
    cloudflare?.context,
  ] as (Extra | undefined)[]
  // A binding of the user's can have any name and be anything, so each look is guarded.
  const first = <T>(look: (extra: Extra) => T | false | undefined) =>
    extras.map((extra) => extra && orUndefined(() => look(extra))).find(Boolean) as T | undefined

  return {
    remoteAddress: first((extra) => {
      const { incoming, outgoing, remoteAddr, server } = extra
      if (incoming) return nodePeer(incoming, outgoing)
      return remoteAddr?.hostname ?? (extra.requestIP ? extra : server)?.requestIP?.(request)?.address
    }),
    res: first(({ outgoing }) => typeof outgoing?.headersSent === 'boolean' && outgoing),
    waitUntil(work) {
      const context = first((extra) => typeof extra.waitUntil === 'function' && extra)
      orUndefined(() => context?.waitUntil?.(work()))
    },
  }
}
