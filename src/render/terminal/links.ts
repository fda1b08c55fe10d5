import { wellFormed } from '../../report/text.ts'
import type { Position } from '../../report/types.ts'
import type { RenderContext } from '../context.ts'
import { fillTemplate, isEditorUrl } from '../page/editor-url.ts'
import { LOCAL_PATH, mapped, readEditors } from '../page/editors.ts'

/** Makes the target of a path's hyperlink: the `editor` option's link, or else the file itself. */
export function linker(context: RenderContext): (position: Position) => string | undefined {
  const editors = hasHyperlinks(context) ? readEditors(context) : undefined
  if (!editors) return () => undefined
  const { chosen, pathMap } = editors
  // A guessed editor is no basis here, where there is no picker to correct it.
  const url = context.options.editor && !chosen.background ? chosen.url : 'file://%path'
  return ({ file, line = 1, column = 1 }) => {
    if (!file || !LOCAL_PATH.test(file)) return undefined
    const path = mapped(file, pathMap)
    const link =
      typeof url === 'string'
        ? fillTemplate(url, path, line, column)
        : context.guard.sync('editor', () => url(path, line, column))
    return isEditorUrl(link) ? wellFormed(link).replace(/[^!-~]+/g, encodeURIComponent) : undefined
  }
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
