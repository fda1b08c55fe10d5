import { type Guard, hookName, isThenable, withDeadline } from '../platform/guard.ts'
import { say } from '../platform/host.ts'
import type { Limits } from '../report/limits.ts'
import type { Report } from '../report/types.ts'
import { type About, isReadOnly, type Reporter } from './reporter.ts'

interface Lane {
  reporter: Reporter
  name: string
  pending: number
  /** Since that was last said. */
  dropped: number
}

/** Starts every reporter and waits for none, with a bound on the work that each has under way. */
export class Dispatcher {
  readonly #limits: Limits
  readonly #work = new Set<Promise<unknown>>()
  #lanes: Lane[] = []

  constructor(limits: Limits) {
    this.#limits = limits
  }

  add(reporter: Reporter, kind = 'reporter'): void {
    this.#lanes = [...this.#lanes, { reporter, name: hookName(kind, reporter.name), pending: 0, dropped: 0 }]
  }

  remove(reporter: Reporter): void {
    this.#lanes = this.#lanes.filter((lane) => lane.reporter !== reporter)
  }

  /** Reporters that might edit the report get one from `copy`. */
  send(report: Report, copy: () => Report, about: About, guard: Guard, except?: Reporter): void {
    for (const lane of this.#lanes) {
      if (lane.reporter === except) continue
      if (lane.pending >= this.#limits.pendingReports) {
        if (lane.dropped++ === 0)
          this.track(new Promise((done) => setTimeout(done, 1000)).then(() => sayDropped(lane)))
        continue
      }
      try {
        const result = lane.reporter(isReadOnly(lane.reporter) ? report : copy(), about)
        if (!isThenable(result)) continue
        lane.pending++
        const settled = withDeadline(result, this.#limits.hook).catch((error) => guard.fail(lane.name, error))
        this.track(settled.then(() => lane.pending--))
      } catch (error) {
        guard.fail(lane.name, error)
      }
    }
  }

  /** Makes `flush` wait for this. */
  track(work: Promise<unknown>): void {
    const forget = () => this.#work.delete(work)
    this.#work.add(work)
    work.then(forget, forget)
  }

  async flush(guard: Guard): Promise<void> {
    // Twice: a report still being built starts its reporters later. Not more, or a storm would never let go.
    await Promise.allSettled(this.#work)
    await Promise.allSettled(this.#work)
    await Promise.all(
      this.#lanes.map(({ reporter, name }) => guard.async(`flush of ${name}`, () => reporter.flush?.())),
    )
  }
}

function sayDropped(lane: Lane): void {
  say(
    `dropped ${lane.dropped} ${lane.dropped === 1 ? 'report' : 'reports'} for ${lane.name}, which is not keeping up.`,
  )
  lane.dropped = 0
}
