import { createGuard, type Guard } from '../platform/guard.ts'
import { once } from '../platform/memo.ts'
import type { PublicError } from '../render/public/public-error.ts'
import { fingerprint } from '../report/identity.ts'
import type { ClientRequest } from '../report/request.ts'
import { Masker } from '../report/secrets/masker.ts'
import type { HookError, Report } from '../report/types.ts'
import type { Origin } from '../reporters/reporter.ts'
import { type HttpContext, readDraft } from './draft.ts'
import { HookErrorLog } from './hook-error-log.ts'
import { locate } from './locate.ts'
import { toPublicError } from './public-error.ts'
import type { Services } from './services.ts'

/** One failure while it is handled. Its unmasked draft is private: every report that it gives is a masked copy. */
export interface Failure {
  thrown: unknown
  request: ClientRequest | undefined
  /** The headers that the error asks for; not checked yet. */
  errorHeaders: unknown
  /** Runs the user's hooks, and lists those that break in `hookErrors`. */
  guard: Guard
  hookErrors: HookError[]
  /** The first report. Its frames are mapped; it has variables, source and solutions only when `detailed`. */
  prepare(detailed: boolean): Promise<Report>
  /** A new copy of all that is known so far. */
  report(): Report
  /** The report with variables, source and solutions. It never rejects. */
  withSource(): Promise<Report>
  publicError(status?: number): PublicError
}

const loadDetail = once(() => import('./detail.ts'))

/**
 * Takes a thrown value through the steps: `readDraft` at once, then `locate`, then `addDetail` if it is wanted.
 * @param fresh Whether to check the environment and the cached files for changes.
 */
export function createFailure(
  services: Services,
  id: string,
  thrown: unknown,
  http: HttpContext,
  fresh: boolean,
  origin?: Origin,
): Failure {
  const { limits, options } = services
  const hookErrors = new HookErrorLog((entry, error) =>
    services.hookErrors.announce({ ...entry, error, id }, thrown),
  )
  const guard = createGuard(limits.hook, (hook, error) => hookErrors.add(hook, error))
  const { environment, secrets } = services.secrets.environmentSecrets(fresh)
  const scrubber = typeof options.scrub === 'function' ? options.scrub : undefined
  const masker = new Masker(services.secrets, secrets, scrubber, guard)
  const reader = services.sources.reader(guard, fresh)
  let draft = readDraft(id, thrown, http, services, guard)
  services.variables?.beginReport(draft.errors[0]?.thrown, draft.scope)

  function mask(unmasked: Report): Report {
    const masked = masker.report(unmasked)
    // The process may exit before `locate` has run, and the report is then made from unmapped frames.
    masked.fingerprint ||= fingerprint(unmasked.error, unmasked.root)
    masked.failures = hookErrors.entries.map((entry) => ({ ...entry }))
    return masked
  }
  const report = () => mask(draft.report)

  const addDetailOnce = once(async () => {
    try {
      const { addDetail } = await loadDetail()
      draft = await addDetail(draft, { services, thrown, origin, environment, reader, guard, mask })
    } catch (error) {
      guard.fail('ts-whoops', error)
    }
  })
  const withSource = () => addDetailOnce().then(report)

  async function prepare(detailed: boolean): Promise<Report> {
    draft = await locate(draft, http, reader, limits)
    const first = detailed ? await withSource() : report()
    // Masking the report has collected the request's secrets, so hook errors can now be masked too.
    hookErrors.open((text) => masker.text(text))
    first.failures = hookErrors.entries.slice()
    return first
  }

  const { request, httpInfo } = draft
  const publicError = (status = httpInfo.status) =>
    toPublicError(id, { ...httpInfo, status }, (text) => masker.publicText(text), limits)
  return {
    thrown,
    request,
    errorHeaders: httpInfo.headers,
    guard,
    hookErrors: hookErrors.entries,
    prepare,
    report,
    withSource,
    publicError,
  }
}
