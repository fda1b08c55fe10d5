import type { Guard } from '../../platform/guard.ts'
import { frameFrom } from '../stack-fold.ts'
import { put } from '../text.ts'
import type { Dump, Entry, Frame, Report, Snippet } from '../types.ts'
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

/** Makes masked copies of one failure's report. A field with no rule is masked as text; a frame's is left out. */
export class Masker {
  readonly #policy: SecretPolicy
  readonly #known: KnownSecrets
  readonly #custom: ((text: string, key?: string) => string) | undefined

  constructor(policy: SecretPolicy, standing: KnownSecrets, scrubber: Scrubber | undefined, guard: Guard) {
    this.#policy = policy
    this.#known = new KnownSecrets(standing)
    this.#custom = scrubber && failingClosed(scrubber, guard, (text) => this.#builtInText(text))
  }

  report(draft: Report): Report {
    learnSecrets(draft, this.#policy, this.#known)
    const { version, id, fingerprint, time } = draft
    const report: Record<string, unknown> = { version, id, fingerprint, time }
    return this.#fillIn(report, draft) as unknown as Report
  }

  text(text: string, key?: string): string {
    return this.#custom ? this.#custom(text, key) : this.#builtInText(text)
  }

  /** A masked copy of any part of a report. */
  copy<T>(value: T): T {
    if (typeof value === 'string') return this.text(value) as T
    if (typeof value !== 'object' || value === null) return value
    if (Array.isArray(value)) return value.map((item) => this.copy(item)) as T
    return this.#fillIn({}, value) as T
  }

  #fillIn(copy: Record<string, unknown>, original: object): Record<string, unknown> {
    for (const name in original) {
      const value = original[name as never]
      if (value !== undefined) copy[name] ??= this.#field(name, value)
    }
    return copy
  }

  #builtInText(text: string): string {
    return this.#policy.maskText(this.#known.replaceIn(text))
  }

  #field(name: string, value: never): unknown {
    switch (name) {
      case 'type':
      case 'role':
        return value
      case 'frames':
        return (value as Frame[]).map((frame) => this.#frame(frame))
      case 'stack':
        return this.#custom ? this.#custom(value) : this.#policy.maskStack(this.#known.replaceIn(value))
      case 'file':
      case 'root':
      case 'name':
      case 'category':
      case 'method':
      case 'route':
      case 'remoteAddress':
      case 'title':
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

  /** Spelt out, since frames are most of a report. */
  #frame(frame: Frame): Frame {
    const copy = frameFrom(frame)
    const {
      file,
      function: name,
      package: owner,
      repeats,
      compiled,
      snippet,
      variables,
      omittedVariables,
    } = frame
    if (file) copy.file = this.#recurring(file)
    if (name) copy.function = this.#recurring(name)
    if (owner) copy.package = { ...owner, name: this.#recurring(owner.name) }
    if (repeats) copy.repeats = { ...repeats }
    if (compiled) copy.compiled = this.copy(compiled)
    if (snippet) copy.snippet = this.#snippet(snippet)
    if (variables) copy.variables = this.#entries(variables)
    if (omittedVariables) copy.omittedVariables = omittedVariables
    return copy
  }

  #recurring(text: string, key?: string): string {
    return this.#custom ? this.#custom(text, key) : this.#policy.maskRecurring(this.#known.replaceIn(text))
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
    if (isSecretHere ? this.#policy.isExempt(key) : !this.#policy.isSecretKey(key))
      return this.#recurring(text)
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
      const value = this.#recurring(dump.value, key)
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
