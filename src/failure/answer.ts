import type { Settings } from '../options.ts'
import type { Guard } from '../platform/guard.ts'
import { envVar } from '../platform/host.ts'
import type { RenderContext, RenderOptions } from '../render/context.ts'
import type { Renderers } from '../render/renderers.ts'
import type { ClientRequest } from '../report/request.ts'
import type { Report } from '../report/types.ts'
import { type Handler, type Incident, isBuiltIn } from '../respond/handlers.ts'
import { negotiate } from '../respond/negotiate.ts'
import { type PublicSetting, plainReply, publicReply } from '../respond/public-reply.ts'
import { errorHeaders, type Reply, textReply } from '../respond/reply.ts'
import { newIncident, runHandlers } from '../respond/run-handlers.ts'
import { showsInDebug, type ViewRequest } from '../respond/views.ts'
import type { Failure } from './failure.ts'

export function renderContext(
  { options, verbosity }: Settings,
  guard: Guard,
  chosen: RenderOptions,
): RenderContext {
  return {
    columns: chosen.columns,
    color: chosen.color,
    verbosity: chosen.verbosity ?? verbosity ?? 'debug',
    trace: chosen.trace ?? true,
    options,
    guard,
    env: envVar,
  }
}

interface Stack {
  handlers: readonly Handler[]
  renderers: Renderers
  /** Whether this client may see detail. */
  debug: boolean
}

/** Runs the handlers on a failure, and falls back to plain public text when none of them answers. */
export async function answer(
  failure: Failure,
  prepared: Report,
  { handlers, renderers, debug }: Stack,
): Promise<{ reply: Reply; quit: boolean }> {
  const { guard, request, services } = failure
  const { views } = services.options
  const setting: PublicSetting = {
    error: failure.publicError(),
    headers: errorHeaders(failure.meaning.headers),
    request: views && request && viewRequest(request),
    views,
    root: services.sources.root,
    guard,
  }
  const report = handlers.every(isBuiltIn) ? prepared : failure.report()
  report.failures = failure.hookFailures

  async function replyAs(format: string, { trace }: { trace?: boolean } = {}): Promise<Reply> {
    const edited = incident.report
    const status =
      edited?.status >= 400 && edited.status <= 599 ? Math.trunc(edited.status) : setting.error.status
    // Both must agree: a handler can withhold detail, but cannot grant it.
    if (!debug || !incident.debug || showsInDebug(views, status)) {
      return publicReply(
        format,
        status === setting.error.status ? setting : { ...setting, error: failure.publicError(status) },
      )
    }
    const draw = (shown: Report) => renderers.render(shown, format, renderContext(services, guard, { trace }))
    const { mediaType, body, headers } = await draw(edited).catch((error) => {
      guard.fail('rendering the report as the handlers left it', error)
      return draw(failure.report())
    })
    return textReply(status, mediaType, body, { ...setting.headers, ...headers })
  }

  const format = request ? negotiate(request.headers, renderers.offered) : 'text'
  const incident: Incident = newIncident({ thrown: failure.thrown, report, debug, format, replyAs })
  const { reply = plainReply(setting), quit } = await runHandlers(handlers, incident, guard)
  return { reply: request?.method === 'HEAD' ? { ...reply, body: '' } : reply, quit }
}

function viewRequest({ method, url, headers }: ClientRequest): ViewRequest {
  return {
    method,
    path: url.replace(/^\w+:\/\/[^/]*|[?#].*/gs, '') || '/',
    language: headers['accept-language'],
  }
}
