import type { Guard } from '../platform/guard.ts'
import { orUndefined } from '../platform/host.ts'
import { allowance } from '../platform/memo.ts'
import { nextTurn } from '../platform/turn.ts'
import { plainText } from '../render/stack-lines.ts'
import type { Report } from '../report/types.ts'
import { Dispatcher } from '../reporters/dispatch.ts'
import { Repeats } from '../reporters/repeats.ts'
import type { About, LogLevel, Origin, Reporter } from '../reporters/reporter.ts'
import { firstMatch } from '../respond/matcher.ts'
import { type Circumstances, Failure, type Services } from './failure.ts'

export interface Reporting {
  origin: Origin
  /** Where no rule gives one. */
  level?: LogLevel
  /** Draw it on standard error even when the default reporter is not in use. */
  onTerminal?: boolean
  /** It has been printed already, by a worker or by Node: it is for the other reporters alone. */
  isPrinted?: boolean
}

interface Taken {
  failure: Failure
  report: Report
}

/**
 * More production failures than this in a second are a storm. Those trust the last reading of the files
 * and the environment, and are handled a turn's worth at a time, which keeps the processor's caches warm.
 */
const CALM_PER_SECOND = 50

/** Takes a failure in: builds its report, and starts the reporters on it, once. */
export class Intake {
  readonly dispatcher: Dispatcher
  readonly #services: Services
  readonly #console: Reporter
  readonly #repeats = new Repeats()
  readonly #isCalm = allowance(CALM_PER_SECOND)
  /** For each failure still on its way from a process hook: what can be done for it without waiting. */
  readonly #shortcuts = new Set<() => void>()
  #isExiting = false

  constructor(services: Services, consoleReporter: Reporter) {
    this.#services = services
    this.#console = consoleReporter
    this.dispatcher = new Dispatcher(services.limits)
    for (const reporter of services.options.reporters ?? [consoleReporter]) this.dispatcher.add(reporter)
  }

  take(id: string, thrown: unknown, circumstances: Circumstances, reporting: Reporting): Promise<Taken> {
    const taken = this.#take(id, thrown, circumstances, reporting)
    this.dispatcher.track(taken)
    return taken
  }

  async #take(
    id: string,
    thrown: unknown,
    circumstances: Circumstances,
    reporting: Reporting,
  ): Promise<Taken> {
    const { debug, timeline, hookFailures } = this.#services
    const answers = reporting.origin === 'handle'
    const fresh = debug || this.#isCalm()
    const passage = { request: circumstances.request, scope: timeline.currentId(), answers }
    const earlierId = this.#repeats.earlierId(thrown, passage, id)
    hookFailures.noteReport(thrown)
    let shortcut: (() => void) | undefined
    try {
      if (answers && !fresh) await nextTurn()
      const failure = new Failure(this.#services, earlierId ?? id, thrown, circumstances, fresh)
      if (!answers) {
        shortcut = () => this.#tell(failure, failure.reportNow(), reporting, earlierId !== undefined)
        this.#shortcuts.add(shortcut)
      }
      const report = await failure.prepare(debug)
      this.#tell(failure, report, reporting, earlierId !== undefined)
      return { failure, report }
    } finally {
      if (shortcut) this.#shortcuts.delete(shortcut)
    }
  }

  /** As the process exits: tells the reporters and the terminal, at once, what they would never hear. */
  hurry(): void {
    this.#isExiting = true
    for (const shortcut of this.#shortcuts) orUndefined(shortcut)
    this.#shortcuts.clear()
  }

  #tell(
    failure: Failure,
    report: Report,
    { origin, level: usual, onTerminal, isPrinted }: Reporting,
    isRepeat: boolean,
  ): void {
    const { thrown, guard } = failure
    const { options } = this.#services
    const ruled = firstMatch('logLevels', options.logLevels, guard, thrown, report)
    const fallback = usual ?? (report.status < 500 ? 'info' : 'error')
    const level = ruled === undefined || ruled === 'ignore' ? fallback : ruled
    const about: About = { thrown, level, origin, withSource: () => failure.withSource() }
    const isSent = !isRepeat && ruled !== 'ignore'
    const isFromHook = origin !== 'handle' && origin !== 'report'
    const except = isFromHook ? this.#console : undefined
    if (isSent) this.dispatcher.send({ report, copy: () => failure.report(), about, guard }, except)
    if (!isFromHook || isPrinted) return
    // A process must not die in silence, whatever the reporters and the levels are.
    const isDrawn = !options.reporters && ruled !== 'ignore' ? !isRepeat : onTerminal
    if (isDrawn) this.dispatcher.track(this.#draw(report, about, guard))
  }

  async #draw(report: Report, about: About, guard: Guard): Promise<void> {
    const drawPlainly = () => console.error('%s', plainText(report.error, report.root))
    if (this.#isExiting) return drawPlainly()
    this.#shortcuts.add(drawPlainly)
    await guard.async('terminal', async () => {
      await this.#console(report, about)
      this.#shortcuts.delete(drawPlainly)
      await this.#console.flush?.()
    })
    if (this.#shortcuts.delete(drawPlainly)) drawPlainly()
  }
}
