import type { Position } from '../../report/types.ts'
import type { RenderContext } from '../context.ts'
import { fillTemplate } from '../page/editor-url.ts'

const LOCAL_PATH = /^(?:\/(?![\\/])|[a-z]:[\\/])/i

/** Makes the target of a path's hyperlink, in a terminal that is known to have them. */
export function linker(context: RenderContext): (position: Position) => string | undefined {
  if (!hasHyperlinks(context)) return () => undefined
  return ({ file }) => (file && LOCAL_PATH.test(file) ? fillTemplate('file://%path', file, 1, 1) : undefined)
}

/** Not VS Code, which opens a bare `file:line:column` at the line, as a `file:` link would not. */
function hasHyperlinks({ env, columns }: RenderContext): boolean {
  const forced = env('FORCE_HYPERLINK')
  if (forced) return forced !== '0'
  if (columns === Infinity || env('CI')) return false
  return (
    ['iTerm.app', 'WezTerm', 'ghostty'].includes(env('TERM_PROGRAM') ?? '') ||
    ['xterm-kitty', 'alacritty', 'foot'].includes(env('TERM') ?? '') ||
    Number(env('VTE_VERSION')) > 5000 ||
    Boolean(env('WT_SESSION'))
  )
}
