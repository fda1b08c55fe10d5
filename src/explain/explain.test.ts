import { expect, test, vi } from 'vitest'
import { type Evidence, explain } from './explain.ts'

const loaded = vi.hoisted((): string[] => [])

vi.mock('./families/files.ts', () => {
  loaded.push('files')
  return {
    diagnose() {
      throw new Error('broken rule')
    },
  }
})

function evidence(message: string, code?: string) {
  const node = { name: 'Error', message, code, frames: [], properties: [] }
  const errors = [{ node, thrown: undefined, read: () => undefined }]
  return { errors, report: { timeline: [] }, fail: vi.fn() } as unknown as Evidence
}

test('a family loads only for an error that fits it, and one that throws loses no other', async () => {
  expect(await explain(evidence('The basket is empty'))).toEqual([])
  expect(loaded).toEqual([])

  const denied = evidence('listen EACCES: permission denied 0.0.0.0:80', 'EACCES')
  expect(await explain(denied)).toMatchObject([{ title: 'Port 80 needs special rights' }])
  expect(loaded).toEqual(['files'])
  expect(denied.fail).toHaveBeenCalledExactlyOnceWith('diagnosis', new Error('broken rule'))
})
