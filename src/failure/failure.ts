import type { PanelSource, Settings, SolutionProvider } from '../options.ts'
import { createGuard, type Guard } from '../platform/guard.ts'
import type { Environment } from '../platform/host.ts'
import { once } from '../platform/memo.ts'
import type { Timeline } from '../process/timeline/timeline.ts'
import type { Variables } from '../process/variables/load.ts'
import type { Subject } from '../process/variables/owner.ts'
import type { PublicError } from '../render/public/public-error.ts'
import { statusTitle } from '../render/public/status-titles.ts'
import { Dumper } from '../report/dump.ts'
import { type Inspected, readErrorTree } from '../report/error-tree.ts'
import { fingerprint } from '../report/identity.ts'
import { field, isObject } from '../report/reflect.ts'
import { type ClientRequest, describeRequest, type RequestInput, readRequest } from '../report/request.ts'
import { peekBody } from '../report/request-body.ts'
import { describeResponse, type ResponseInput } from '../report/response.ts'
import { Masker } from '../report/secrets/masker.ts'
import type { SecretPolicy } from '../report/secrets/policy.ts'
import { clip } from '../report/text.ts'
import type { HookFailure, Report } from '../report/types.ts'
import type { HookFailures } from '../reporters/hook-failures.ts'
import { firstMatch } from '../respond/matcher.ts'
import { type Meaning, meaningOf } from '../respond/meaning.ts'
import type { SourceReader, Sources } from '../source/sources.ts'
import { summary } from './summary.ts'

/** Where a failure happened. */
export interface Circumstances {
  request?: Request | RequestInput
  /** What the app had prepared to send. */
  response?: ResponseInput
}

/** The parts of a `Whoops` instance that outlive any one failure. */
export interface Services extends Settings {
  sources: Sources
  secrets: SecretPolicy
  timeline: Timeline
  variables: Variables | undefined
  hookFailures: HookFailures
  panels: PanelSource[]
  providers: SolutionProvider[]
}

const loadDetail = once(() => import('./detail.ts'))

/** One failure on its way through. The unmasked draft stays in here; only masked copies leave. */
export class Failure {
  readonly services: Services
  readonly thrown: unknown
  readonly request: ClientRequest | undefined
  readonly environment: Environment
  /** The request or job that failed. */
  readonly subject: Subject
  readonly guard: Guard
  readonly masker: Masker
  readonly dumper: Dumper
  readonly reader: SourceReader
  readonly errors: [Inspected, ...Inspected[]]
  readonly meaning: Meaning
  readonly draft: Report
  readonly #given: Circumstances['request']
  readonly #id: string
  /** Already masked. Shared with the handlers' report, so that a hook that breaks late still shows. */
  readonly hookFailures: HookFailure[] = []
  /** Hooks can break before the request's secrets are known, so the telling waits. */
  #untold: [hook: string, error: unknown][] | undefined = []
  #detailed: Promise<void> | undefined

  /**
   * Reads at once whatever could change while the rest is awaited.
   * @param fresh Whether to check the environment and the cached files for changes.
   */
  constructor(
    services: Services,
    id: string,
    thrown: unknown,
    { request, response }: Circumstances,
    fresh: boolean,
  ) {
    const { options, limits } = services
    const { environment, secrets } = services.secrets.standing(fresh)
    this.environment = environment
    this.services = services
    this.thrown = thrown
    this.#id = id
    this.#given = request
    this.guard = createGuard(limits.hook, (hook, error) => this.#hookFailed(hook, error))
    this.masker = new Masker(
      services.secrets,
      secrets,
      typeof options.scrub === 'function' ? options.scrub : undefined,
      this.guard,
    )
    this.reader = services.sources.reader(this.guard, fresh)
    this.dumper = new Dumper(limits)
    this.request = request ? readRequest(request) : undefined
    this.errors = readErrorTree(thrown, this.dumper, options.unwrappers ?? [], this.guard)

    const [top] = this.errors
    const meaning = meaningOf(top, firstMatch('statuses', options.statuses, this.guard, top.thrown))
    this.meaning = meaning ?? { status: 500 }
    const recorded = services.timeline.recorded(thrown, request)
    const headers = field(request ?? recorded?.request, 'headers')
    this.subject = { scope: recorded?.scope, request: isObject(headers) ? headers : request }
    // For the record alone: who sees what is decided on the request that the caller gave.
    const described = this.request ?? (recorded?.request && readRequest(recorded.request))
    this.draft = {
      version: 1,
      id,
      fingerprint: '',
      time: new Date().toISOString(),
      status: this.meaning.status,
      category: `exception.${top.node.name.replaceAll(' ', '_')}${meaning ? `.${meaning.status}` : ''}`,
      root: services.sources.root,
      error: top.node,
      request: described && describeRequest(described, new Dumper(limits)),
      solutions: [],
      panels: [],
      timeline: recorded?.events ?? [],
      omittedEvents: recorded?.omittedEvents || undefined,
      tags: { ...services.tags, ...recorded?.tags },
      context: recorded?.context ?? [],
      failures: [],
    }
    const prepared = response ?? recorded?.response
    this.draft.response = prepared && describeResponse(prepared, this.dumper)
  }

  /** The first report: mapped frames always, and source, solutions and panels only when `detailed`. */
  async prepare(detailed: boolean): Promise<Report> {
    const { draft, request } = this
    const { limits } = this.services
    if (request && typeof (this.#given as Request).clone === 'function') {
      const body = await peekBody(this.#given as Request, limits.body)
      if (body) draft.request = describeRequest({ ...request, body }, new Dumper(limits))
    }
    await this.reader.locate(this.errors.map((error) => error.node))
    draft.fingerprint = fingerprint(draft.error, draft.root)
    const report = detailed ? await this.withSource() : this.report()
    const untold = this.#untold ?? []
    this.#untold = undefined
    for (const [hook, error] of untold) this.#hookFailed(hook, error)
    report.failures = this.hookFailures.slice()
    return report
  }

  /** A new masked copy of all that is known so far. */
  report(): Report {
    const report = this.masker.report(this.draft)
    report.failures = this.hookFailures.map((failure) => ({ ...failure }))
    return report
  }

  /** A report for which there is no time to read source maps. */
  reportNow(): Report {
    this.draft.fingerprint ||= fingerprint(this.draft.error, this.draft.root)
    return this.report()
  }

  async withSource(): Promise<Report> {
    this.#detailed ??= loadDetail()
      .then(({ addDetail }) => addDetail(this))
      .catch((error) => this.guard.fail('ts-whoops', error))
    await this.#detailed
    return this.report()
  }

  /** Even what is meant for the client is masked: an exposed message can quote a request's body. */
  publicError(status = this.meaning.status): PublicError {
    const { message, errors } = this.meaning
    const { limits } = this.services
    const title = statusTitle(status)
    const error: PublicError = { status, title, id: this.#id }
    const masked = (text: string) => clip(this.masker.publicText(clip(text, limits.message)), limits.string)
    if (message && message !== title) error.message = masked(message)
    if (errors) error.errors = errors.map((issue) => ({ ...issue, message: masked(issue.message) }))
    return error
  }

  #hookFailed(hook: string, error: unknown): void {
    if (this.#untold) {
      this.#untold.push([hook, error])
      return
    }
    const failure = this.masker.copy({ hook, message: summary(error) })
    if (
      this.hookFailures.some(
        (earlier) => earlier.hook === failure.hook && earlier.message === failure.message,
      )
    )
      return
    this.hookFailures.push(failure)
    this.services.hookFailures.announce({ ...failure, error, id: this.#id }, this.thrown)
  }
}
