import { say } from '../platform/host.ts'
import { oneLine } from '../report/text.ts'
import type { HookFailure } from '../report/types.ts'

/** A hook of the user's threw, rejected or missed its deadline. */
export interface FailureEvent extends HookFailure {
  /** What the hook threw: not masked, unlike `message`. */
  error: unknown
  /** The report that was being handled, if any. */
  id?: string
}

export type FailureListener = (failure: FailureEvent) => unknown

const QUIET_MS = 5000

/** Tells the `failure` listeners, or else standard error, that a hook broke. */
export class HookFailures {
  readonly listeners = new Set<FailureListener>()
  readonly #said = new Map<string, { time: number; since: number }>()

  announce(failure: FailureEvent): void {
    if (this.listeners.size === 0) this.#say(failure)
    for (const listener of this.listeners) {
      new Promise((resolve) => resolve(listener(failure))).catch(() => {
        this.#say(failure)
        this.#say({ hook: 'failure listener', message: 'it threw while being told of that' })
      })
    }
  }

  /** A hook that breaks for every error would double a storm's log, so repeats are only counted. */
  #say({ hook, message, id }: Omit<FailureEvent, 'error'>): void {
    const time = Date.now()
    const last = this.#said.get(hook)
    if (last && time - last.time < QUIET_MS) {
      last.since++
      return
    }
    this.#said.set(hook, { time, since: 0 })
    const repeats = last?.since ? ` It also failed ${last.since} more times since the last note.` : ''
    say(oneLine(`${hook} failed${id ? ` while ${id} was handled` : ''}: ${message}${repeats}`))
  }
}
