// While any trap is open, warnings pass through here before the process hears of them.
import type { AsyncLocalStorage } from 'node:async_hooks'
import { builtin, hostProcess } from '../../platform/host.ts'
import { isError } from '../../report/reflect.ts'
import { warners } from './filter.ts'

/** One trap, as the code that runs inside it sees it. */
export interface Catcher {
  /** The trap that this one was opened in. */
  outer: Catcher | undefined
  isOpen: boolean
  /** Whether it took the warning. */
  take(warning: Error): boolean
}

interface Interception {
  storage: AsyncLocalStorage<Catcher | undefined>
  users: number
  undo: (() => void)[]
}

let interception: Interception | undefined

/** Starts intercepting, unless that is under way. The last `release` puts everything back. */
export function intercept(): { storage: Interception['storage']; release(): void } {
  interception ??= start()
  const current = interception
  current.users++
  return {
    storage: current.storage,
    release() {
      if (--current.users > 0) return
      interception = undefined
      for (const undo of current.undo) undo()
      current.storage.disable?.()
    },
  }
}

export function nearestOpen(catcher: Catcher | undefined): Catcher | undefined {
  let open = catcher
  while (open && !open.isOpen) open = open.outer
  return open
}

function start(): Interception {
  const process = hostProcess
  const Storage = builtin('node:async_hooks')?.AsyncLocalStorage
  if (!Storage || typeof process?.emitWarning !== 'function') {
    throw new Error('ts-whoops: trapping warnings needs process.emitWarning and AsyncLocalStorage.')
  }
  const storage = new Storage<Catcher | undefined>()
  const current = () => nearestOpen(storage.getStore())
  const outside = <T>(action: () => T) => storage.run(undefined, action)
  const { emitWarning: realEmitWarning, emit: realEmit } = process

  function isTaken(warning: Error): boolean {
    for (let catcher = current(); catcher; catcher = nearestOpen(catcher.outer)) {
      if (catcher.take(warning)) return true
    }
    return false
  }

  function emitWarning(...args: unknown[]): void {
    const warning = current() && createWarning(args, emitWarning)
    if (!warning) Reflect.apply(realEmitWarning, process, args)
    else if (!isTaken(warning)) outside(() => Reflect.apply(realEmitWarning, process, [warning]))
  }

  // For code that took hold of `emitWarning` earlier, as `import { emitWarning }` does.
  function emit(this: unknown, ...args: unknown[]): unknown {
    const [event, warning] = args
    if (event !== 'warning' || !isError(warning) || !current()) return Reflect.apply(realEmit, this, args)
    return isTaken(warning) || outside(() => Reflect.apply(realEmit, this, args))
  }

  const undo = [
    replace(process, 'emitWarning', emitWarning),
    replace(process, 'emit', emit),
    unsilenceDeprecations(process, () => current() !== undefined),
  ]
  return { storage, users: 0, undo }
}

function replace(target: object, key: string, value: unknown): () => void {
  const before = Object.getOwnPropertyDescriptor(target, key)
  const enumerable = before?.enumerable ?? false
  Object.defineProperty(target, key, { value, enumerable, configurable: true, writable: true })
  return () => {
    // Where another library has wrapped it since, it stays, and passes everything on.
    if (Reflect.get(target, key) !== value) return
    if (before) Object.defineProperty(target, key, before)
    else Reflect.deleteProperty(target, key)
  }
}

/** Deprecated functions look at `process.noDeprecation` and do not even warn. Inside a trap it reads false. */
function unsilenceDeprecations(process: NodeJS.Process, isTrapped: () => boolean): () => void {
  const before = Object.getOwnPropertyDescriptor(process, 'noDeprecation')
  if (!before?.value || !before.configurable) return () => {}
  Object.defineProperty(process, 'noDeprecation', {
    get: () => before.value && !isTrapped(),
    set(value) {
      if (before.writable) before.value = value
    },
  })
  return () => void Object.defineProperty(process, 'noDeprecation', before)
}

/** The warning that `process.emitWarning` would make. Nothing for arguments that it would refuse. */
function createWarning([message, ...rest]: unknown[], caller: (...args: never[]) => void): Error | undefined {
  if (message instanceof Error) return message
  const warnerAt = rest.findIndex((argument) => typeof argument === 'function')
  const [first, second] = warnerAt === -1 ? rest : rest.slice(0, warnerAt)
  const isOptions = typeof first === 'object' && first !== null && !Array.isArray(first)
  const { type, code, detail, ctor }: Record<string, unknown> = isOptions
    ? (first as Record<string, unknown>)
    : { type: first, code: second, ctor: rest[warnerAt] }
  const isValid = [type, code].every((label) => label === undefined || typeof label === 'string')
  if (typeof message !== 'string' || !isValid) return undefined

  const warning = Object.assign(
    new Error(message),
    { name: type || 'Warning' },
    code !== undefined && { code },
    typeof detail === 'string' && { detail },
  )
  Error.captureStackTrace(warning, typeof ctor === 'function' ? ctor : caller)
  warners.set(warning, ctor)
  return warning
}
