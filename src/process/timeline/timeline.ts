import type { ResponseInput } from '../../report/request.ts'
import type { Entry, TimelineEvent } from '../../report/types.ts'

/** What a request or a job has recorded so far: bounded, not masked yet. */
export interface Recorded {
  events: TimelineEvent[]
  omittedEvents: number
  tags: Record<string, string>
  context: Entry[]
  response?: ResponseInput
}

/** Keeps each request's and each job's own tags, context and events. */
export class Timeline {
  readonly enabled: boolean
  readonly limits: object

  constructor(enabled: boolean, limits: object) {
    this.enabled = enabled
    this.limits = limits
  }

  /** Starts the process-wide tracking that `register()` asks for. */
  start(): void {}

  stop(): void {}

  scope<T>(job: () => T): T {
    return job()
  }

  tag(_key: string, _value: string | number | boolean): void {}

  context(_key: string, _value: unknown): void {}

  breadcrumb(_message: string, _data?: unknown): void {}

  /** The record of the current scope, or of the one that `thrown` left. */
  recorded(_thrown: unknown): Recorded | undefined {
    return undefined
  }
}
