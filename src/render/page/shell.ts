import type { RenderContext } from '../context.ts'
import { html, type Markup, raw } from '../markup.ts'
import script, { sha256 } from './client/main.ts?embed'
import { type Editors, readEditors } from './editors.ts'
import { FAVICON } from './icons.ts'
import css from './styles/page.css?embed'

/** What is the same on every page of one `Whoops` instance. */
export interface Shell {
  editors: Editors | undefined
  /** The styles, and the page's script: in the head, so that a remembered theme applies before any paint. */
  head: Markup
  /** The user's scripts. */
  tail: Markup
  /** The content security policy, given the servers that this page's editor links call. */
  policy(origins: Set<string>): string
}

const shells = new WeakMap<object, Promise<Shell>>()

export function shellFor(context: RenderContext): Promise<Shell> {
  const shell = shells.get(context.options) ?? buildShell(context)
  shells.set(context.options, shell)
  return shell
}

async function buildShell(context: RenderContext): Promise<Shell> {
  const { accent, css: ownCss = [], scripts: ownScripts = [] } = context.options.page ?? {}
  const styles = [accent ? `:root{--accent:${accent}}` : [], ownCss].flat()
  // Rewritten as the HTML parser would, so that the hashes match, and so that no text ends its element.
  const scripts = [ownScripts].flat().map((text) =>
    text
      .replace(/\r\n?/g, '\n')
      .replace(/<(?=\/script)/gi, '<\\')
      .replaceAll('<!--', '\\x3c!--'),
  )
  const hashes = [sha256, ...(await Promise.all(scripts.map(hashOf)))].map((hash) => `'sha256-${hash}'`)
  const fixed = `default-src 'none'; script-src ${hashes.join(' ')}; style-src 'unsafe-inline'; img-src data:; font-src data:; base-uri 'none'; form-action 'none'`
  const style = (text: string) => html`<style>${raw(text.replace(/<(?=\/style)/gi, '<\\'))}</style>`
  return {
    editors: readEditors(context),
    head: html`<meta name=viewport content="width=device-width,initial-scale=1"><meta name=robots content=noindex><link rel=icon href="${raw(FAVICON)}"><style>${raw(css)}</style>${styles.map(style)}<script>${raw(script)}</script>`,
    tail: html`${scripts.map((text) => html`<script>${raw(text)}</script>`)}`,
    policy(origins) {
      const sources = scripts.length > 0 ? new Set(["'self'", ...origins]) : origins
      return sources.size > 0 ? `${fixed}; connect-src ${[...sources].join(' ')}` : fixed
    },
  }
}

async function hashOf(text: string): Promise<string> {
  const digest = await crypto.subtle.digest('SHA-256', new TextEncoder().encode(text))
  return btoa(String.fromCharCode(...new Uint8Array(digest)))
}
