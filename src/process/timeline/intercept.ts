export type Method = (this: unknown, ...args: unknown[]) => unknown
/** Runs in place of a method, and must call `proceed` once. */
export type Around = (self: unknown, args: unknown[], proceed: () => unknown) => unknown

interface Patch {
  arounds: Around[]
  restore(): void
  wrapper: Method
}

/** Instances share one wrapper, so that they can leave in any order. */
const patches = new WeakMap<object, Map<string, Patch>>()

function patch(target: object, key: string): Patch {
  const own = Object.getOwnPropertyDescriptor(target, key)
  const original = Reflect.get(target, key) as Method
  const arounds: Around[] = []
  function wrapper(this: unknown, ...args: unknown[]): unknown {
    // An inherited method is looked up each time, since others may replace it later.
    const method: Method = own ? original : Reflect.get(Object.getPrototypeOf(target), key)
    const step = (index: number): unknown => {
      const around = arounds[index]
      return around ? around(this, args, () => step(index + 1)) : Reflect.apply(method, this, args)
    }
    return step(0)
  }
  Object.defineProperty(wrapper, 'name', { value: original.name })
  const enumerable = own?.enumerable ?? false
  Reflect.defineProperty(target, key, { value: wrapper, writable: true, configurable: true, enumerable })
  const restore = () => (own ? Reflect.defineProperty(target, key, own) : Reflect.deleteProperty(target, key))
  return { arounds, wrapper, restore }
}

/** Wraps a method, where there is one. The returned function undoes that. */
export function intercept(target: object | undefined, key: string, around: Around): () => void {
  if (!target || typeof Reflect.get(target, key) !== 'function') return () => {}
  const byKey = patches.get(target) ?? new Map<string, Patch>()
  const current = byKey.get(key) ?? patch(target, key)
  patches.set(target, byKey.set(key, current))
  current.arounds.push(around)
  return () => {
    current.arounds.splice(current.arounds.indexOf(around), 1)
    if (current.arounds.length > 0) return
    byKey.delete(key)
    // Under someone else's wrapper ours has to stay, and only passes calls on.
    if (Reflect.get(target, key) === current.wrapper) current.restore()
  }
}
