import { field, isObject, textField } from '../../report/reflect.ts'

/** Long enough for a failure to get from a framework's first error hook to the reporters. */
const WAIT_MS = 1000

/**
 * Sentry's framework and crash integrations capture an error, unmasked, before ts-whoops sees it. This holds
 * such an event for a moment, and drops it if the same error is reported here.
 */
export class OwnCaptures {
  readonly #reported = new WeakMap<object, Promise<null>>()
  readonly #held = new Set<{ thrown: unknown; settle(outcome: Promise<null>): void }>()

  /** The drop waits for `replacement`: at a crash, Sentry ends the process once it has no event under way. */
  claim(thrown: unknown, replacement: Promise<void> | undefined): void {
    const dropped = Promise.allSettled([replacement]).then(() => null)
    if (isObject(thrown)) this.#reported.set(thrown, dropped)
    for (const held of this.#held) if (Object.is(held.thrown, thrown)) held.settle(dropped)
  }

  /** An event processor. */
  screen<Event>(event: Event, hint: unknown): Event | Promise<Event | null> {
    if (!isAutomatic(event)) return event
    const thrown = field(hint, 'originalException')
    const dropped = isObject(thrown) && this.#reported.get(thrown)
    if (dropped) return dropped
    return new Promise((resolve) => {
      const settle = (outcome: Event | Promise<null>) => {
        clearTimeout(timer)
        this.#held.delete(held)
        resolve(outcome)
      }
      const held = { thrown, settle }
      const timer = setTimeout(settle, WAIT_MS, event)
      this.#held.add(held)
    })
  }
}

function isAutomatic(event: unknown): boolean {
  const exceptions = field(field(event, 'exception'), 'values')
  return (
    Array.isArray(exceptions) &&
    exceptions.some((exception) => textField(field(exception, 'mechanism'), 'type')?.startsWith('auto.'))
  )
}
