import { afterEach, beforeEach, expect, test, vi } from 'vitest'
import { FileCache } from './file-cache.ts'

// Without weak references, what the budget has let go is gone at once.
beforeEach(() => void vi.stubGlobal('WeakRef', undefined))
afterEach(() => void vi.unstubAllGlobals())

function filled() {
  const cache = new FileCache(35_000)
  const add = (name: string, text = 'x'.repeat(10_000)) => cache.add(name, name, '', text)
  for (const name of 'abc') add(name)
  return { cache, add, held: () => [...'abcd'].filter((name) => cache.get(name)).join('') }
}

test('the file that was used longest ago makes room', () => {
  const { cache, add, held } = filled()
  cache.get('a')
  add('d')
  expect(held()).toBe('acd')
})

test('wide characters, and what is worked out from a file, count too', () => {
  const wide = filled()
  wide.add('d', '€'.repeat(10_000))
  expect(wide.held()).toBe('cd')
  const charged = filled()
  charged.cache.get('c')?.charge(10_000)
  expect(charged.held()).toBe('bc')
})

test('a file larger than the whole budget pushes nothing out, and neither does a new version', () => {
  const { add, held } = filled()
  add('d', 'x'.repeat(40_000))
  add('c')
  expect(held()).toBe('abc')
})
