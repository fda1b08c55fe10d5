import type { Circumstances } from './failure/failure.ts'
import { Pipeline } from './failure/pipeline.ts'
import { aPanel, type PanelSource, type SolutionProvider, type WhoopsOptions } from './options.ts'
import { aFunction, assertOption, oneOf, where } from './platform/check.ts'
import { installHooks } from './process/hooks/install.ts'
import { type RegisterOptions, registerOptions, type WarningListener } from './process/hooks/options.ts'
import { raiseStackDepth } from './process/variables/depth.ts'
import type { RenderOptions } from './render/context.ts'
import { aRenderer, type Renderer } from './render/renderers.ts'
import { field, isObject } from './report/reflect.ts'
import type { Report } from './report/types.ts'
import type { FailureListener } from './reporters/hook-failures.ts'
import type { Reporter } from './reporters/reporter.ts'
import { defaultHandlers, type Handler } from './respond/handlers.ts'
import type { Reply } from './respond/reply.ts'

export interface WhoopsEvents {
  /** A failure is being reported. */
  error: Reporter
  /** A process warning, after `register()`. */
  warning: WarningListener
  /** A hook of yours broke. With no listener, that is said on standard error. */
  failure: FailureListener
}

const anEvent = oneOf('error', 'warning', 'failure')
const aReport = where(
  'a report, as inspect() gives',
  (value) => field(value, 'version') === 1 && isObject(field(value, 'error')),
)

/**
 * Turns failures into replies and reports. Making one touches nothing global.
 * @example
 * const whoops = new Whoops().register()
 * app.use(errorHandler(whoops))
 */
export class Whoops {
  readonly #pipeline: Pipeline
  readonly #warningListeners = new Set<WarningListener>()
  /** Replaced and never edited, so that a failure under way keeps the stack it began with. */
  #handlers: readonly Handler[]
  #undoRegister: (() => void) | undefined

  constructor(options: WhoopsOptions = {}) {
    this.#pipeline = new Pipeline(options)
    this.#handlers = [...defaultHandlers(), ...(options.handlers ?? [])]
  }

  /** Whether debug mode is on. */
  get debug(): boolean {
    return this.#pipeline.services.debug
  }

  /** Reports a failure, then runs the handlers. It always resolves. */
  handle(thrown: unknown, circumstances?: Circumstances): Promise<Reply> {
    return this.#pipeline.handle(thrown, circumstances ?? {}, this.#handlers)
  }

  /** The full report on a failure, with source. It reports nothing. */
  async inspect(thrown: unknown, circumstances?: Circumstances): Promise<Report> {
    return this.#pipeline.inspect(thrown, circumstances ?? {})
  }

  /** Starts the reporters on a failure, and resolves to its id. */
  report(thrown: unknown, circumstances?: Circumstances): Promise<string> {
    return this.#pipeline.report(thrown, circumstances ?? {}, { origin: 'report' })
  }

  /** A report in full detail, whatever the mode: do not send the result to a visitor. */
  async render(
    report: Report,
    format: 'html' | 'json' | 'text' | 'ansi' | 'markdown' | (string & {}),
    options?: RenderOptions,
  ): Promise<string> {
    assertOption("render's first argument", report, aReport)
    return this.#pipeline.render(report, format, options)
  }

  /** Resolves once pending reporters have finished or missed their deadline. */
  flush(): Promise<void> {
    return this.#pipeline.flush()
  }

  /** The stack in the order it was pushed: the last runs first. */
  get handlers(): Handler[] {
    return [...this.#handlers]
  }

  pushHandler(handler: Handler): this {
    assertOption('a handler', handler, aFunction)
    this.#handlers = [...this.#handlers, handler]
    return this
  }

  popHandler(): Handler | undefined {
    const top = this.#handlers.at(-1)
    this.#handlers = this.#handlers.slice(0, -1)
    return top
  }

  /** Removes every handler, the built-in ones too. */
  clearHandlers(): this {
    this.#handlers = []
    return this
  }

  on<Event extends keyof WhoopsEvents>(event: Event, listener: WhoopsEvents[Event]): this {
    assertOption('an event', event, anEvent)
    assertOption('a listener', listener, aFunction)
    if (event === 'error') this.#pipeline.intake.dispatcher.add(listener as Reporter, 'error listener')
    else if (event === 'warning') this.#warningListeners.add(listener as WarningListener)
    else this.#pipeline.services.hookFailures.listeners.add(listener as FailureListener)
    return this
  }

  off<Event extends keyof WhoopsEvents>(event: Event, listener: WhoopsEvents[Event]): this {
    assertOption('an event', event, anEvent)
    if (event === 'error') this.#pipeline.intake.dispatcher.remove(listener as Reporter)
    else if (event === 'warning') this.#warningListeners.delete(listener as WarningListener)
    else this.#pipeline.services.hookFailures.listeners.delete(listener as FailureListener)
    return this
  }

  addReporter(reporter: Reporter): this {
    assertOption('a reporter', reporter, aFunction)
    this.#pipeline.intake.dispatcher.add(reporter)
    return this
  }

  addPanel(panel: PanelSource): this {
    assertOption('panel', panel, aPanel)
    this.#pipeline.services.panels.push(panel)
    return this
  }

  addRenderer(renderer: Renderer): this {
    assertOption('renderer', renderer, aRenderer)
    this.#pipeline.renderers.add(renderer)
    return this
  }

  addSolutions(provider: SolutionProvider): this {
    assertOption('a solution provider', provider, aFunction)
    this.#pipeline.services.providers.push(provider)
    return this
  }

  /** Labels the current request or job. */
  tag(key: string, value: string | number | boolean | undefined): this {
    this.#pipeline.services.timeline.tag(key, value)
    return this
  }

  /** Attaches a value, as it is now, to the current request or job. */
  context(key: string, value: unknown): this {
    this.#pipeline.services.timeline.context(key, value)
    return this
  }

  /** Adds an event to the timeline of the current request or job. */
  breadcrumb(message: string, data?: unknown): this {
    this.#pipeline.services.timeline.breadcrumb(message, data)
    return this
  }

  /** Gives a job its own tags, context and timeline. It returns or throws whatever the job does. */
  scope<T>(job: () => T): T {
    return this.#pipeline.services.timeline.scope(job)
  }

  /** Forgets the cached source files and maps. */
  clearCache(): this {
    this.#pipeline.services.sources.clear()
    return this
  }

  /** Starts all that is process-wide: crash and warning hooks, the timeline and, in debug mode, variables. */
  register(options: RegisterOptions = {}): this {
    assertOption("register's options", options, registerOptions)
    this.unregister()
    const pipeline = this.#pipeline
    const { debug, limits, timeline, variables } = pipeline.services
    // First, so that the instance of `--import` has stepped aside before this one patches anything.
    const removeHooks = installHooks(
      {
        debug,
        limits,
        guard: pipeline.guard,
        report: async (thrown, reporting) => void (await pipeline.report(thrown, {}, reporting)),
        flush: () => pipeline.flush(),
        hurry: () => pipeline.intake.hurry(),
        maskText: (text) => pipeline.maskText(text),
        warningListeners: () => [...this.#warningListeners],
      },
      options,
    )
    timeline.start()
    variables?.start()
    const restoreDepth = debug ? raiseStackDepth(limits.frames) : undefined
    this.#undoRegister = () => {
      restoreDepth?.()
      variables?.stop()
      timeline.stop()
      removeHooks()
    }
    return this
  }

  /** Undoes `register()`. */
  unregister(): this {
    this.#undoRegister?.()
    this.#undoRegister = undefined
    return this
  }
}
