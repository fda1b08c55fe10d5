import { runtime } from './host.ts'

// Taken now, so that an app's fake timers cannot stall a reply. On workerd, requests may share no promise.
const schedule = runtime().name === 'workerd' ? undefined : globalThis.setImmediate

let turn: Promise<void> | undefined

/** Resolves, for all who wait, once the event loop has taken in what has arrived. */
export function nextTurn(): Promise<void> | undefined {
  if (!schedule) return undefined
  turn ??= new Promise((resolve) =>
    schedule(() => {
      turn = undefined
      resolve()
    }),
  )
  return turn
}
