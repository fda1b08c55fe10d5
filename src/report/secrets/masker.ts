import type { Guard } from '../../platform/guard.ts'
import { put } from '../text.ts'
import type { Dump, Entry, Report, Snippet } from '../types.ts'
import { isSecretParameter } from './keys.ts'
import { KnownSecrets } from './known.ts'
import { keyOf, learnSecrets } from './learn.ts'
import type { Scrubber, SecretPolicy } from './policy.ts'
import { MASK } from './shapes.ts'

/** That a token is unset or empty is often the whole bug, and gives nothing away. */
const tellsNothing = (text: string) =>
  text === '' || text === 'true' || text === 'false' || text === 'undefined'
const NEVER_SECRET = new Set<Dump['type']>(['null', 'undefined', 'boolean', 'function', 'circular', 'masked'])

/** Source recurs from report to report, so its masking by shape is kept for as long as its lines are. */
const maskedSource = new WeakMap<string[], { policy: SecretPolicy; original: string; masked: string }>()

/** Makes masked copies of one failure's report. A field that it has no rule for is masked as text. */
export class Masker {
  readonly #policy: SecretPolicy
  readonly #known: KnownSecrets
  readonly #custom: ((text: string, key?: string) => string) | undefined

  constructor(policy: SecretPolicy, fresh: boolean, scrubber: Scrubber | undefined, guard: Guard) {
    this.#policy = policy
    this.#known = new KnownSecrets(policy.standingSecrets(fresh))
    this.#custom = scrubber && failingClosed(scrubber, guard, (text) => this.#builtInText(text))
  }

  report(draft: Report): Report {
    learnSecrets(draft, this.#policy, this.#known)
    const { version, id, fingerprint, time, ...rest } = draft
    return { version, id, fingerprint, time, ...this.copy(rest) }
  }

  text(text: string, key?: string): string {
    return this.#custom ? this.#custom(text, key) : this.#builtInText(text)
  }

  /** A masked copy of any part of a report. */
  copy<T>(value: T): T {
    if (typeof value === 'string') return this.text(value) as T
    if (typeof value !== 'object' || value === null) return value
    if (Array.isArray(value)) return value.map((item) => this.copy(item)) as T
    const result: Record<string, unknown> = {}
    for (const name in value) {
      if (value[name] !== undefined) result[name] = this.#field(name, value[name] as never)
    }
    return result as T
  }

  #builtInText(text: string): string {
    return this.#policy.maskText(this.#known.replaceIn(text))
  }

  #field(name: string, value: never): unknown {
    switch (name) {
      case 'origin':
      case 'type':
      case 'role':
      case 'opensIn':
        return value
      case 'file':
      case 'function':
      case 'root':
      case 'name':
      case 'version':
      case 'category':
      case 'method':
        return this.#recurring(value)
      case 'headers':
      case 'params':
      case 'tags':
        return this.#record(value, (key, text) => this.#keyed(key, text))
      case 'query':
        return this.#record(value, (key, text) => this.#keyed(key, text, isSecretParameter(key, text)))
      case 'cookies':
        return this.#record(value, (key, text) => this.#keyed(key, text, true))
      case 'properties':
      case 'variables':
      case 'entries':
      case 'context':
      case 'data':
        return this.#entries(value)
      case 'body':
        return this.#dump(value)
      case 'snippet':
        return this.#snippet(value)
      default:
        return this.copy(value)
    }
  }

  #recurring(text: string): string {
    return this.#custom ? this.#custom(text) : this.#policy.maskRecurring(this.#known.replaceIn(text))
  }

  #record(record: Record<string, string | string[]>, mask: (key: string, text: string) => string) {
    const result: typeof record = {}
    for (const key in record) {
      const value = record[key] as string | string[]
      put(
        result,
        this.#name(key),
        Array.isArray(value) ? value.map((item) => mask(key, item)) : mask(key, value),
      )
    }
    return result
  }

  #name(name: string): string {
    return name.length < 8 && !this.#custom && /^\d+$/.test(name) ? name : this.#recurring(name)
  }

  #keyed(key: string, text: string, isSecretHere = false): string {
    if (this.#custom) return this.#custom(text, key)
    if (isSecretHere ? this.#policy.isExempt(key) : !this.#policy.isSecretKey(key)) return this.text(text)
    if (key === 'cookie' && !isSecretHere) return this.#cookieHeader(text)
    return text === '' || (!isSecretHere && tellsNothing(text)) ? text : MASK
  }

  /** Which cookies came is worth seeing; their values are not. */
  #cookieHeader(header: string): string {
    const cookies = header.split(';').map((cookie) => {
      const name = cookie.slice(0, Math.max(cookie.indexOf('='), 0)).trim()
      if (!name) return MASK
      return this.#policy.isExempt(name) ? this.text(cookie.trim()) : `${this.#name(name)}=${MASK}`
    })
    return cookies.join('; ')
  }

  #entries(entries: Entry[], parentKey?: string): Entry[] {
    return entries.map(({ name, value }, index) => ({
      name: this.#name(name),
      value: this.#dump(value, keyOf(entries, index, parentKey)),
    }))
  }

  #dump(dump: Dump, key?: string): Dump {
    const isLeaf = !('entries' in dump)
    if (!this.#custom && key !== undefined && this.#policy.isSecretKey(key)) {
      const isHarmless = NEVER_SECRET.has(dump.type) || (isLeaf && tellsNothing(dump.value))
      if (!isHarmless) return { type: 'masked', value: MASK }
    }
    if (isLeaf) {
      const value = this.text(dump.value, key)
      const keepsType = value === dump.value || (value !== MASK && dump.type !== 'number')
      return { type: keepsType ? dump.type : 'masked', value }
    }
    const copy = { ...dump, entries: this.#entries(dump.entries, key) }
    if (dump.className) copy.className = this.#recurring(dump.className)
    return copy
  }

  #snippet(snippet: Snippet): Snippet {
    const custom = this.#custom
    const lines = custom ? snippet.lines.map((line) => custom(line)) : this.#sourceLines(snippet.lines)
    if (!snippet.mark) return { ...snippet, lines }
    const { line, from, to } = snippet.mark
    const move = (offset: number) =>
      movedOffset(snippet.lines[line - snippet.start], lines[line - snippet.start], offset)
    return {
      ...snippet,
      lines,
      mark: to === undefined ? { line, from: move(from) } : { line, from: move(from), to: move(to) },
    }
  }

  #sourceLines(lines: string[]): string[] {
    let kept = maskedSource.get(lines)
    if (kept?.policy !== this.#policy) {
      const original = lines.join('\n')
      kept = { policy: this.#policy, original, masked: this.#policy.maskText(original, true) }
      maskedSource.set(lines, kept)
    }
    const withoutKnown = this.#known.replaceIn(kept.original)
    const masked = withoutKnown === kept.original ? kept.masked : this.#policy.maskText(withoutKnown, true)
    return masked === kept.original ? lines.slice() : masked.split('\n')
  }
}

/** A scrubber that breaks must not unmask anything, nor hide the error: built-in masking takes over. */
function failingClosed(scrubber: Scrubber, guard: Guard, builtIn: (text: string) => string) {
  let broken = false
  return (text: string, key?: string): string => {
    if (!broken) {
      try {
        const result = scrubber(text, key)
        if (typeof result === 'string') return result
        throw new TypeError('it must return a string')
      } catch (error) {
        broken = true
        guard.fail('scrubber', error)
      }
    }
    return key === undefined ? builtIn(text) : MASK
  }
}

/** Where an offset into a line lies once parts of the line are masked. */
function movedOffset(before = '', after = '', offset: number): number {
  if (before === after) return offset
  let original = 0
  let masked = 0
  for (const [index, piece] of after.split(MASK).entries()) {
    if (index > 0) {
      const isLast = masked + MASK.length + piece.length === after.length
      const resumes = isLast ? before.length - piece.length : before.indexOf(piece, original + 1)
      if (offset < resumes || resumes < 0) return masked
      original = resumes
      masked += MASK.length
    }
    if (offset <= original + piece.length) return masked + offset - original
    original += piece.length
    masked += piece.length
  }
  return Math.min(offset, after.length)
}
