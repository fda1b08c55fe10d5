import type { WhoopsOptions } from '../options.ts'
import { readOptions } from '../options.ts'
import { createGuard, type Guard } from '../platform/guard.ts'
import { hostProcess, orUndefined, say } from '../platform/host.ts'
import { allowance } from '../platform/memo.ts'
import { Timeline } from '../process/timeline/timeline.ts'
import { Variables } from '../process/variables/load.ts'
import type { RenderOptions } from '../render/context.ts'
import { statusTitle } from '../render/public/status-titles.ts'
import { Renderers } from '../render/renderers.ts'
import { plainText } from '../render/stack-lines.ts'
import { newId } from '../report/identity.ts'
import { textField } from '../report/reflect.ts'
import { SecretPolicy } from '../report/secrets/policy.ts'
import { clip, printable } from '../report/text.ts'
import type { Report } from '../report/types.ts'
import { createConsoleReporter } from '../reporters/console.ts'
import { Dispatcher } from '../reporters/dispatch.ts'
import { HookFailures } from '../reporters/hook-failures.ts'
import { Repeats } from '../reporters/repeats.ts'
import type { About, LogLevel, Origin, Reporter } from '../reporters/reporter.ts'
import { Gate } from '../respond/gate.ts'
import type { Handler } from '../respond/handlers.ts'
import { firstMatch } from '../respond/matcher.ts'
import { plainReply } from '../respond/public-reply.ts'
import type { Reply } from '../respond/reply.ts'
import { Sources } from '../source/sources.ts'
import { answer, renderContext } from './answer.ts'
import { type Circumstances, Failure, type Services } from './failure.ts'
import { summary } from './summary.ts'

export interface Reporting {
  origin: Origin
  /** Where no rule gives one. */
  level?: LogLevel
  /** Draw it on standard error even when the default reporter is not in use. */
  onTerminal?: boolean
  /** It has been printed already, by a worker or by Node: it is for the other reporters alone. */
  isPrinted?: boolean
}

/** In a production storm, only so many failures a second look for changes to files and the environment. */
const FRESH_LOOKS_PER_SECOND = 50
/** Time for an adapter to write the reply before `'quit'` ends the process. */
const QUIT_DELAY_MS = 100

/** The one way through: thrown value, report, reporters, handlers, reply. */
export class Pipeline {
  readonly services: Services
  readonly renderers: Renderers
  readonly dispatcher: Dispatcher
  /** For hooks that run outside any one failure. */
  readonly guard: Guard
  readonly #gate: Gate
  readonly #repeats = new Repeats()
  readonly #console: Reporter
  /** For each failure still on its way from a process hook: what can be done for it without waiting. */
  readonly #shortcuts = new Set<() => void>()
  #isExiting = false

  constructor(options: WhoopsOptions) {
    const settings = readOptions(options)
    const { debug, limits, verbosity } = settings
    const sources = new Sources(options, limits)
    this.services = {
      ...settings,
      sources,
      secrets: new SecretPolicy(typeof options.scrub === 'object' ? options.scrub : undefined),
      timeline: new Timeline(options.timeline ?? debug, limits),
      variables: debug && options.variables !== false ? new Variables(sources, limits) : undefined,
      hookFailures: new HookFailures(),
      panels: [...(options.panels ?? [])],
      providers: [...(options.solutions ?? [])],
      looksAfresh: debug ? () => true : allowance(FRESH_LOOKS_PER_SECOND),
    }
    this.guard = createGuard(limits.hook, (hook, error) =>
      this.services.hookFailures.announce({ hook, error, message: this.maskText(summary(error)) }),
    )
    this.#gate = new Gate(settings.mode, options.allow)
    this.renderers = new Renderers(limits.reply)
    for (const renderer of options.renderers ?? []) this.renderers.add(renderer)
    this.#console = createConsoleReporter({
      debug,
      mode: settings.mode,
      verbosity,
      render: (...args) => this.render(...args),
    })
    this.dispatcher = new Dispatcher(limits)
    for (const reporter of options.reporters ?? [this.#console]) this.dispatcher.add(reporter)
  }

  inspect(thrown: unknown, circumstances: Circumstances): Promise<Report> {
    return new Failure(this.services, newId(), thrown, circumstances).prepare(true)
  }

  async render(report: Report, format: string, options: RenderOptions = {}): Promise<string> {
    return (await this.renderers.render(report, format, renderContext(this.services, this.guard, options)))
      .body
  }

  async report(thrown: unknown, circumstances: Circumstances, reporting: Reporting): Promise<string> {
    const id = newId()
    try {
      return (await this.#begin(id, thrown, circumstances, reporting)).report.id
    } catch (error) {
      this.#lastResort(id, thrown, error)
      return id
    }
  }

  async handle(thrown: unknown, circumstances: Circumstances, handlers: readonly Handler[]): Promise<Reply> {
    const id = newId()
    try {
      const { failure, report } = await this.#begin(id, thrown, circumstances, { origin: 'handle' })
      const debug = this.services.mode !== false && (await this.#gate.admits(failure.request, failure.guard))
      const { reply, quit } = await answer(failure, report, { handlers, renderers: this.renderers, debug })
      if (quit) void this.flush().then(() => setTimeout(() => hostProcess?.exit(1), QUIT_DELAY_MS))
      return reply
    } catch (error) {
      this.#lastResort(id, thrown, error)
      return plainReply({ error: { status: 500, title: statusTitle(500), id }, headers: {} })
    }
  }

  flush(): Promise<void> {
    return this.dispatcher.flush(this.guard)
  }

  /** As the process exits: tells the reporters and the terminal, at once, what they would never hear. */
  hurry(): void {
    this.#isExiting = true
    for (const shortcut of this.#shortcuts) orUndefined(shortcut)
    this.#shortcuts.clear()
  }

  /** For text that belongs to no report. */
  maskText(text: string): string {
    const { secrets } = this.services
    return secrets.maskText(secrets.standingSecrets(true).replaceIn(text))
  }

  /** Builds the report and starts the reporters. */
  #begin(id: string, thrown: unknown, circumstances: Circumstances, reporting: Reporting) {
    const earlierId = this.#repeats.earlierId(
      thrown,
      circumstances.request,
      reporting.origin === 'handle',
      id,
    )
    const failure = new Failure(this.services, earlierId ?? id, thrown, circumstances)
    const tell = (report: Report) => this.#tell(failure, report, reporting, earlierId !== undefined)
    const shortcut = () => tell(failure.reportNow())
    if (reporting.origin !== 'handle') this.#shortcuts.add(shortcut)
    const prepared = failure.prepare(this.services.debug).finally(() => this.#shortcuts.delete(shortcut))
    const begun = prepared.then((report) => {
      tell(report)
      return { failure, report }
    })
    this.dispatcher.track(begun)
    return begun
  }

  #tell(
    failure: Failure,
    report: Report,
    { origin, level: usual, onTerminal, isPrinted }: Reporting,
    isRepeat: boolean,
  ): void {
    const { thrown, guard } = failure
    const { options } = this.services
    const ruled = firstMatch('logLevels', options.logLevels, guard, thrown, report)
    const fallback = usual ?? (report.status < 500 ? 'info' : 'error')
    const level = ruled === undefined || ruled === 'ignore' ? fallback : ruled
    const about: About = { thrown, level, origin, withSource: () => failure.withSource() }
    const isSent = !isRepeat && ruled !== 'ignore'
    const isFromHook = origin !== 'handle' && origin !== 'report'
    const except = isFromHook ? this.#console : undefined
    if (isSent) this.dispatcher.send(report, () => failure.report(), about, guard, except)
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

  #lastResort(id: string, thrown: unknown, problem: unknown): void {
    const describe = (value: unknown) => clip(textField(value, 'stack') ?? summary(value), 10_000)
    const text = `failure ${id} could not be handled.\n${describe(thrown)}\nWhile handling it: ${describe(problem)}`
    say(orUndefined(() => printable(this.maskText(text))) ?? `failure ${id} could not be handled.`)
  }
}
