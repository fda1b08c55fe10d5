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

/** Keeps what a call throws, for a framework that hands its hook something else. */
export function noting<Key extends object>(
  thrownBy: WeakMap<Key, unknown>,
  key: Key,
  call: () => unknown,
): unknown {
  return catching(call, (thrown) => {
    thrownBy.set(key, thrown)
    throw thrown
  })
}
