import type { Guard } from '../platform/guard.ts'
import { orUndefined } from '../platform/host.ts'
import { rateLimiter } from '../platform/memo.ts'
import { yieldToEventLoop } from '../platform/timers.ts'
import { plainText } from '../render/stack-lines.ts'
import type { Report } from '../report/types.ts'
import type { Dispatcher } from '../reporters/dispatch.ts'
import { Repeats } from '../reporters/repeats.ts'
import type { Reporter, ReporterContext } from '../reporters/reporter.ts'
import { markUnderWay } from '../reporters/under-way.ts'
import { firstMatch } from '../respond/matcher.ts'
import { type Arrival, chooseDestinations } from './destinations.ts'
import type { FailureWatcher } from './dev-session.ts'
import type { HttpContext } from './draft.ts'
import { createFailure, type Failure } from './failure.ts'
import { renderReport } from './render.ts'
import type { Services } from './services.ts'

/** A failure whose reporters have been started. */
export interface Reported {
  failure: Failure
  report: Report
  /** The same failure had been reported a moment before. */
  isRepeat: boolean
  /** Set under `ts-whoops dev`. */
  watcher: FailureWatcher | undefined
}

/**
 * Past this many production failures in a second, the cached files and environment are not checked for
 * changes, and failures are handled in one batch for each turn of the event loop, which is faster.
 */
const STORM_PER_SECOND = 50

/** Builds each failure's report, and starts the reporters on it, once. */
export class Intake {
  readonly #services: Services
  readonly #dispatcher: Dispatcher
  readonly #console: Reporter
  readonly #repeats = new Repeats()
  readonly #isBelowStormRate = rateLimiter(STORM_PER_SECOND)
  /** For each report still under way, a synchronous way to finish it if the process exits first. */
  readonly #onExit = new Set<() => void>()
  #isExiting = false

  constructor(services: Services, dispatcher: Dispatcher, consoleReporter: Reporter) {
    this.#services = services
    this.#dispatcher = dispatcher
    this.#console = consoleReporter
  }

  /** @param onRead Called with the failure before this method returns. */
  take(
    id: string,
    thrown: unknown,
    http: HttpContext,
    arrival: Arrival,
    onRead?: (failure: Failure) => void,
  ): Promise<Reported> {
    const reported = this.#take(id, thrown, http, arrival, onRead)
    this.#dispatcher.track(reported)
    markUnderWay(thrown, reported)
    return reported
  }

  /** Finishes every report that is still under way, without waiting. For a process that is exiting. */
  flushSync(): void {
    this.#isExiting = true
    for (const finish of this.#onExit) orUndefined(finish)
    this.#onExit.clear()
  }

  async #take(
    id: string,
    thrown: unknown,
    http: HttpContext,
    arrival: Arrival,
    onRead?: (failure: Failure) => void,
  ): Promise<Reported> {
    const { debug, timeline, hookErrors, devSession } = this.#services
    const answers = arrival.origin === 'handle'
    const earlierId = this.#repeats.earlierId(
      thrown,
      { request: http.request, scope: timeline.currentId(), answers },
      id,
    )
    const isRepeat = earlierId !== undefined
    hookErrors.noteReport(thrown)

    const fresh = debug || this.#isBelowStormRate()
    if (answers && !fresh && !onRead) await yieldToEventLoop()
    const failure = createFailure(this.#services, earlierId ?? id, thrown, http, fresh, arrival.origin)
    onRead?.(failure)
    // A warning is no failure, and a worker has already told `dev` of a crash that it printed.
    const watcher =
      arrival.origin === 'warning' || arrival.isPrinted
        ? undefined
        : devSession()?.onFailure({
            id: earlierId ?? id,
            thrown,
            request: http.request,
            answers,
            isRepeat,
            reportedBy: this,
            hasVerbosity: this.#services.verbosity !== undefined,
            report: failure.report,
            withSource: failure.withSource,
            render: (...args) => renderReport(this.#services, failure.guard, ...args),
          })
    const dispatchNow = () =>
      this.#dispatch({ failure, report: failure.report(), isRepeat, watcher }, arrival)
    if (!answers) this.#onExit.add(dispatchNow)
    try {
      const reported = { failure, report: await failure.prepare(debug), isRepeat, watcher }
      this.#dispatch(reported, arrival)
      return reported
    } finally {
      this.#onExit.delete(dispatchNow)
    }
  }

  #dispatch({ failure, report, isRepeat, watcher }: Reported, arrival: Arrival): void {
    const { thrown, guard, withSource } = failure
    const { logLevels, reporters: ownReporters } = this.#services.options
    const { level, reporters, terminal, severity } = chooseDestinations(arrival, {
      status: report.status,
      ruledLevel: firstMatch('logLevels', logLevels, guard, thrown, report),
      isRepeat,
      hasConsoleReporter: !ownReporters,
      isUnderDev: watcher !== undefined,
    })
    if (watcher) this.#dispatcher.track(watcher.publish(severity, this.#isExiting))
    const context: ReporterContext = { thrown, level, origin: arrival.origin, withSource }
    const delivery = { report, copy: failure.report, context, guard }
    if (reporters !== 'none') this.#dispatcher.send(delivery, reporters === 'all' ? undefined : this.#console)
    if (terminal) this.#dispatcher.track(this.#print(report, context, guard))
  }

  /** Prints through the console reporter, or as plain text if that fails or the process exits first. */
  async #print(report: Report, context: ReporterContext, guard: Guard): Promise<void> {
    const printPlainly = () => console.error('%s', plainText(report.error, report.root))
    if (this.#isExiting) return printPlainly()
    this.#onExit.add(printPlainly)
    await guard.async('terminal', async () => {
      await this.#console(report, context)
      this.#onExit.delete(printPlainly)
      await this.#console.flush?.()
    })
    if (this.#onExit.delete(printPlainly)) printPlainly()
  }
}
