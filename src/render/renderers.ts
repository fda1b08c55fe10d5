import { aFunction, aName, shape, where } from '../platform/check.ts'
import { hookName } from '../platform/guard.ts'
import { once } from '../platform/memo.ts'
import type { Report } from '../report/types.ts'
import type { RenderContext, Rendered } from './context.ts'
import { renderJson } from './json.ts'

/** A format of your own, or your replacement for a built-in one. */
export interface Renderer {
  format: string
  /** With one, a client that may see detail can ask for this format in `Accept`. */
  mediaType?: string
  render(report: Report): string | Promise<string>
}

const aMediaType = where('a media type such as "application/xml"', (value) =>
  /^[\w.+-]+\/[\w.+-]+$/.test(String(value)),
)
export const aRenderer = shape({ format: aName, mediaType: aMediaType, render: aFunction }, [
  'format',
  'render',
])

type Draw = (report: Report, context: RenderContext) => Rendered | Promise<Rendered>

// Loaded on first need: a production process draws no page and no screen.
const BUILT_IN = new Map<string, { mediaType: string; load: () => Promise<Draw> }>([
  ['html', { mediaType: 'text/html', load: once(async () => (await import('./page/page.ts')).renderPage) }],
  ['json', { mediaType: 'application/problem+json', load: async () => renderJson }],
  ['text', { mediaType: 'text/plain', load: once(async () => (await import('./text.ts')).renderText) }],
  [
    'ansi',
    { mediaType: 'text/plain', load: once(async () => (await import('./terminal/screen.ts')).renderScreen) },
  ],
  [
    'markdown',
    { mediaType: 'text/markdown', load: once(async () => (await import('./markdown.ts')).renderMarkdown) },
  ],
])

export class Renderers {
  readonly #own = new Map<string, Renderer>()
  readonly #sizeLimit: number
  /** The formats of the user's that a client can ask for, by media type. */
  readonly offered = new Map<string, string>()

  constructor(sizeLimit: number) {
    this.#sizeLimit = sizeLimit
  }

  add(renderer: Renderer): void {
    this.#own.set(renderer.format, renderer)
    if (renderer.mediaType) this.offered.set(renderer.mediaType.toLowerCase(), renderer.format)
  }

  /** A renderer of the user's that breaks gives way to the built-in one, or to plain text. */
  async render(
    report: Report,
    format: string,
    context: RenderContext,
  ): Promise<Rendered & { mediaType: string }> {
    const own = this.#own.get(format)
    const builtIn = BUILT_IN.get(format)
    if (own) {
      const body = await context.guard.async(hookName('renderer', format), async () => {
        const text = await own.render(report)
        if (typeof text !== 'string') throw new TypeError('it must return a string')
        return text
      })
      if (body !== undefined) return { body, mediaType: own.mediaType ?? builtIn?.mediaType ?? 'text/plain' }
    } else if (!builtIn) {
      const known = [...new Set([...BUILT_IN.keys(), ...this.#own.keys()])].join(', ')
      throw new TypeError(`ts-whoops: the format ${JSON.stringify(format)} is unknown. Known: ${known}.`)
    }
    const { mediaType, load } = builtIn ?? (BUILT_IN.get('text') as NonNullable<typeof builtIn>)
    return { mediaType, ...(await this.#withinLimit(await load(), report, context)) }
  }

  async #withinLimit(draw: Draw, report: Report, context: RenderContext): Promise<Rendered> {
    const fits = ({ body }: Rendered) =>
      body.length * 3 <= this.#sizeLimit || new Blob([body]).size <= this.#sizeLimit
    let rendered = await draw(report, context)
    if (fits(rendered)) return rendered
    const { SHRINK_STEPS, shrink } = await import('./shrink.ts')
    for (const step of SHRINK_STEPS) {
      rendered = await draw(shrink(report, step), context)
      if (fits(rendered)) break
    }
    return rendered
  }
}
