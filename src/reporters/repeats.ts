import { isObject } from '../report/reflect.ts'

/** Longer than one failure takes to travel from a `catch` to the adapter or the process hook. */
const SAME_FAILURE_MS = 5000

interface Sighting {
  id: string
  time: number
  request: object | undefined
  answered: boolean
}

/**
 * Knows a failure that comes by a second time, as when it is reported and then rethrown. One error object
 * that fails several requests, as a cached rejection does, is a failure of each.
 */
export class Repeats {
  readonly #seen = new WeakMap<object, Sighting>()

  /** The id that this failure already has. If it has none, it now has `id`. */
  earlierId(thrown: unknown, request: object | undefined, answers: boolean, id: string): string | undefined {
    if (!isObject(thrown)) return undefined
    const time = Date.now()
    const last = this.#seen.get(thrown)
    if (last && time - last.time < SAME_FAILURE_MS) {
      if (!request || request === last.request || (!last.answered && (answers || !last.request))) {
        last.request = request ?? last.request
        last.answered ||= answers
        return last.id
      }
    }
    this.#seen.set(thrown, { id, time, request, answered: answers })
    return undefined
  }
}
