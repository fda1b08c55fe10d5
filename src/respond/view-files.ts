import { builtin } from '../platform/host.ts'
import { inertJson } from '../render/json.ts'
import { escapeHtml } from '../render/markup.ts'
import type { ViewData } from './views.ts'

/** The text of the first such file in `folders`, which are relative to `root`. */
export function findViewFile(name: string, folders: string[], root: string | undefined): string | undefined {
  const fs = builtin('node:fs')
  const path = builtin('node:path')
  if (!fs || !path) throw new Error('this runtime has no files; use a function as the view')
  for (const folder of folders) {
    const file = path.resolve(root ?? '', folder, name)
    if (!fs.statSync(file, { throwIfNoEntry: false })?.isFile()) continue
    const bytes = fs.readFileSync(file)
    const encoding = bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8'
    try {
      return new TextDecoder(encoding, { fatal: true }).decode(bytes)
    } catch {
      throw new Error(`${file} is not UTF-8; save it as UTF-8`)
    }
  }
  return undefined
}

/** Fills each `{{ name }}`, escaped for HTML or for the inside of a JSON string. */
export function fillViewFile(template: string, data: ViewData, format: 'html' | 'json'): string {
  return template.replace(/\{\{\s*([\w.]+)\s*\}\}/g, (_, path: string) => {
    const value = path.split('.').reduce(ownValue, data)
    const text = typeof value === 'object' || value === undefined ? '' : String(value)
    return format === 'html' ? escapeHtml(text) : inertJson(text).slice(1, -1)
  })
}

const ownValue = (holder: unknown, key: string): unknown =>
  typeof holder === 'object' && holder && Object.hasOwn(holder, key) ? Reflect.get(holder, key) : undefined
