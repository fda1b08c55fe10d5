// An `error` event that was thrown because it had no listener.
import { orUndefined } from '../platform/host.ts'
import { isObject, isProxy } from '../report/reflect.ts'
import type { Solution } from '../report/types.ts'
import { advice, quote } from './rule.ts'

/** Node leaves a function under this symbol, to add the emitter to the stack that it prints. */
const MARK = 'kEnhanceStackBeforeInspector'

/** Advice for a failure of the outside world, which a listener should expect. A server that cannot start gets none. */
export function missingListener(thrown: unknown): Solution | undefined {
  if (!isObject(thrown) || isProxy(thrown)) return undefined
  const mark = Object.getOwnPropertySymbols(thrown).find(({ description }) => description === MARK)
  const stack = mark && orUndefined(() => String(Object.getOwnPropertyDescriptor(thrown, mark)?.value()))
  const emitter = stack && /^Emitted 'error' event on (\w{1,60}) instance/m.exec(stack)?.[1]
  if (!emitter || emitter.endsWith('Server')) return undefined
  // node-redis makes its clients from a class that is just called `Class`.
  const label = emitter === 'Class' ? 'client' : quote(emitter)
  const isStream = /Stream$|^(?:Readable|Writable|Transform|PassThrough)$/.test(emitter)
  return advice(
    `Nothing listens for \`error\` on the ${label}`,
    `So the event ends the process, and no \`try\` can catch it. Add a listener.${isStream ? ' `pipe` does not pass errors on, but `pipeline` does.' : ''}`,
  )
}
