import { hookName } from '../../platform/guard.ts'
import type { Report } from '../../report/types.ts'
import type { RenderContext, Rendered } from '../context.ts'
import type { Row } from '../outline.ts'
import { drawReference, drawReport, drawSection } from './layout.ts'
import { linker } from './links.ts'
import type { Drawing } from './look.ts'
import type { TerminalSection } from './options.ts'
import { Sheet } from './sheet.ts'

const USUAL_COLUMNS = 100
const LEAST_COLUMNS = 20

/** The `ansi` format. */
export function renderScreen(report: Report, context: RenderContext): Rendered {
  const { verbosity, trace, columns = 0, color = true, guard } = context
  const { title, sections = {} } = context.options.terminal ?? {}
  const sheet = new Sheet(columns > 0 ? Math.max(LEAST_COLUMNS, Math.floor(columns)) : USUAL_COLUMNS)
  const drawing: Drawing = {
    sheet,
    root: report.root,
    verbosity,
    trace,
    isBrief: true,
    headline: ['┃ ', '┃ '],
    bar: '│',
    pointer: '›',
    linkTo: color ? linker(context) : () => undefined,
  }

  const heading = guard.sync('terminal title', () =>
    readTitle(typeof title === 'function' ? title(report) : title),
  )
  if (heading) sheet.paragraph(heading.replaceAll('\n', ' '), 'strong')
  sheet.gap()
  drawReport(report, drawing)
  for (const [name, section] of Object.entries(sections)) {
    const rows = guard.sync(hookName('terminal section', name), () => readSection(section, report))
    drawSection({ title: name, rows: rows ?? [] }, { ...drawing, isBrief: false })
  }
  drawReference(report, drawing)
  return { body: sheet.toText(color) }
}

function readTitle(title: unknown): string | undefined {
  refusePromise(title)
  return title === undefined || title === null ? undefined : String(title)
}

function readSection(section: TerminalSection, report: Report): Row[] {
  const content = typeof section === 'function' ? section(report) : section
  refusePromise(content)
  if (!content) return []
  if (typeof content !== 'object') return `${content}`.split(/\r?\n/).map((line) => ['', line])
  return Object.entries(content).flatMap(([name, value]): Row[] =>
    value === undefined ? [] : [[name, String(value)]],
  )
}

/** A dying process should not wait for decoration. Panels are the place for what takes time. */
function refusePromise(value: unknown): void {
  if (!(value instanceof Promise)) return
  value.catch(() => {})
  throw new TypeError('it must not be async; a panel can be')
}
