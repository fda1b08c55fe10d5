import { aFunction, assertOption } from '../../platform/check.ts'
import { hostProcess } from '../../platform/host.ts'
import { aWarningFilter, matchesWarning, type WarningFilter } from './filter.ts'
import { type Catcher, intercept, nearestOpen } from './intercept.ts'
import { WarningError } from './warning-error.ts'

/** Collects warnings, in place of their being printed, until it is stopped. */
export interface WarningTrap extends Disposable {
  /** Oldest first. */
  readonly warnings: WarningError[]
  readonly last: WarningError | undefined
  /** Throws the first warning that matches. */
  throwIfAny(filter?: WarningFilter): void
  /** What was collected stays readable. */
  stop(): void
}

/** How a function ended, and the warnings that it gave on the way. */
export type Attempt<T> = { warnings: WarningError[] } & (
  | { ok: true; value: T; error?: undefined }
  | { ok: false; value?: undefined; error: unknown }
)

/**
 * Resolves to what `fn` gives, or rejects with the first warning that it emits, even when warnings are
 * silenced. Warnings that `filter` does not match go their usual way.
 * @example
 * const config = await strict(() => loadConfig(), 'DeprecationWarning')
 */
export async function strict<T>(fn: () => T, filter?: WarningFilter): Promise<Awaited<T>> {
  const outcome = await runTrapped(fn, filter)
  if (!outcome.ok) {
    // The error is the one to reject with, but the warnings may well explain it.
    for (const warning of outcome.warnings) hostProcess?.emitWarning(warning)
    throw outcome.error
  }
  if (outcome.warnings[0]) throw outcome.warnings[0]
  return outcome.value
}

/**
 * Runs `fn`, and resolves to its value or its error, with the warnings that it emitted.
 * @example
 * const { value, error, warnings } = await attempt(() => migrate())
 */
export function attempt<T>(fn: () => T): Promise<Attempt<Awaited<T>>> {
  return runTrapped(fn, undefined)
}

/**
 * Collects the warnings of the code that runs from here on, and of the asynchronous work that it starts.
 * @example
 * using trap = trapWarnings()
 * await legacy()
 * trap.throwIfAny('DEP0005')
 */
export function trapWarnings(filter?: WarningFilter): WarningTrap {
  const { storage, catcher, warnings, stop } = openTrap(filter)
  try {
    storage.enterWith(catcher)
  } catch (error) {
    stop()
    throw error
  }
  return {
    get warnings() {
      return [...warnings]
    },
    get last() {
      return warnings.at(-1)
    },
    throwIfAny(wanted) {
      assertFilter(wanted)
      const match = warnings.find((warning) => wanted === undefined || matchesWarning(wanted, warning))
      if (match) throw match
    },
    stop,
    [Symbol.dispose]: stop,
  }
}

async function runTrapped<T>(fn: () => T, filter: WarningFilter | undefined): Promise<Attempt<Awaited<T>>> {
  assertOption('the function to run', fn, aFunction)
  const { storage, catcher, warnings, stop } = openTrap(filter)
  try {
    // Awaited inside, since a lazy thenable does its work only then.
    return { ok: true, value: await storage.run(catcher, async () => await fn()), warnings }
  } catch (error) {
    return { ok: false, error, warnings }
  } finally {
    // A warning that did not come through `process.emitWarning` arrives a tick late.
    await new Promise((resolve) => hostProcess?.nextTick(resolve))
    stop()
  }
}

function openTrap(filter: WarningFilter | undefined) {
  assertFilter(filter)
  const { storage, release } = intercept()
  const warnings: WarningError[] = []
  const catcher: Catcher = {
    outer: nearestOpen(storage.getStore()),
    isOpen: true,
    take(warning) {
      const isWanted = filter === undefined || matchesWarning(filter, warning)
      if (isWanted) warnings.push(new WarningError(warning))
      return isWanted
    },
  }
  const stop = () => {
    if (catcher.isOpen) release()
    catcher.isOpen = false
  }
  return { storage, catcher, warnings, stop }
}

function assertFilter(filter: unknown): void {
  if (filter !== undefined) assertOption('the filter', filter, aWarningFilter)
}
