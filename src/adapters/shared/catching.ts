import { isThenable } from '../../platform/guard.ts'

/** Recovers from a throw or a rejection, and makes no promise for a call that made none. */
export function catching<Result, Recovered>(
  call: () => Result,
  recover: (thrown: unknown) => Recovered,
): Result | Recovered | PromiseLike<unknown> {
  let result: Result
  try {
    result = call()
  } catch (thrown) {
    return recover(thrown)
  }
  return isThenable(result) ? result.then(undefined, recover) : result
}
