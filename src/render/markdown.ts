import type { Report } from '../report/types.ts'
import type { RenderContext, Rendered } from './context.ts'

export function renderMarkdown({ error }: Report, _context: RenderContext): Rendered | Promise<Rendered> {
  return { body: `${error.name}: ${error.message}\n`.replaceAll('<', '&lt;') }
}
