import type { WhoopsOptions } from '../options.ts'
import { readOptions } from '../options.ts'
import { createGuard, type Guard } from '../platform/guard.ts'
import { hostProcess, orUndefined, say } from '../platform/host.ts'
import { Timeline } from '../process/timeline/timeline.ts'
import { Variables } from '../process/variables/load.ts'
import type { RenderOptions } from '../render/context.ts'
import { statusTitle } from '../render/public/status-titles.ts'
import { Renderers } from '../render/renderers.ts'
import { newId } from '../report/identity.ts'
import { textField } from '../report/reflect.ts'
import { SecretPolicy } from '../report/secrets/policy.ts'
import { clip, printable } from '../report/text.ts'
import type { Report } from '../report/types.ts'
import { createConsoleReporter } from '../reporters/console.ts'
import { HookFailures } from '../reporters/hook-failures.ts'
import { Gate } from '../respond/gate.ts'
import type { Handler } from '../respond/handlers.ts'
import { plainReply } from '../respond/public-reply.ts'
import type { Reply } from '../respond/reply.ts'
import { Sources } from '../source/sources.ts'
import { answer, renderContext } from './answer.ts'
import { type Circumstances, Failure, type Services } from './failure.ts'
import { Intake, type Reporting } from './intake.ts'
import { summary } from './summary.ts'

/** Time for an adapter to write the reply before `'quit'` ends the process. */
const QUIT_DELAY_MS = 100

/** The one way through: thrown value, report, reporters, handlers, reply. */
export class Pipeline {
  readonly services: Services
  readonly renderers: Renderers
  readonly intake: Intake
  /** For hooks that run outside any one failure. */
  readonly guard: Guard
  readonly #gate: Gate

  constructor(options: WhoopsOptions) {
    const settings = readOptions(options)
    const { debug, limits, verbosity } = settings
    const sources = new Sources(options, limits)
    const timeline = new Timeline(options.timeline ?? debug, limits)
    this.services = {
      ...settings,
      sources,
      secrets: new SecretPolicy(typeof options.scrub === 'object' ? options.scrub : undefined),
      timeline,
      variables: debug && options.variables !== false ? new Variables(sources, limits, timeline) : undefined,
      hookFailures: new HookFailures(),
      panels: [...(options.panels ?? [])],
      providers: [...(options.solutions ?? [])],
    }
    this.guard = createGuard(limits.hook, (hook, error) =>
      this.services.hookFailures.announce({ hook, error, message: this.maskText(summary(error)) }),
    )
    this.#gate = new Gate(settings.mode, options.allow)
    this.renderers = new Renderers(limits.reply)
    for (const renderer of options.renderers ?? []) this.renderers.add(renderer)
    const consoleReporter = createConsoleReporter({
      debug,
      mode: settings.mode,
      verbosity,
      render: (...args) => this.render(...args),
    })
    this.intake = new Intake(this.services, consoleReporter)
  }

  inspect(thrown: unknown, circumstances: Circumstances): Promise<Report> {
    return new Failure(this.services, newId(), thrown, circumstances, true).prepare(true)
  }

  async render(report: Report, format: string, options: RenderOptions = {}): Promise<string> {
    return (await this.renderers.render(report, format, renderContext(this.services, this.guard, options)))
      .body
  }

  async report(thrown: unknown, circumstances: Circumstances, reporting: Reporting): Promise<string> {
    const id = newId()
    try {
      return (await this.intake.take(id, thrown, circumstances, reporting)).report.id
    } catch (error) {
      this.#lastResort(id, thrown, error)
      return id
    }
  }

  async handle(thrown: unknown, circumstances: Circumstances, handlers: readonly Handler[]): Promise<Reply> {
    const id = newId()
    try {
      const { failure, report } = await this.intake.take(id, thrown, circumstances, { origin: 'handle' })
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
    return this.intake.dispatcher.flush(this.guard)
  }

  /** For text that belongs to no report. */
  maskText(text: string): string {
    const { secrets } = this.services
    return secrets.maskText(secrets.standing(true).secrets.replaceIn(text))
  }

  #lastResort(id: string, thrown: unknown, problem: unknown): void {
    const describe = (value: unknown) => clip(textField(value, 'stack') ?? summary(value), 10_000)
    const text = `failure ${id} could not be handled.\n${describe(thrown)}\nWhile handling it: ${describe(problem)}`
    say(orUndefined(() => printable(this.maskText(text))) ?? `failure ${id} could not be handled.`)
  }
}
