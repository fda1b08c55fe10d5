import type { Report } from '../../report/types.ts'
import type { RenderContext } from '../context.ts'
import { drawReference, drawReport } from './layout.ts'
import type { Drawing } from './look.ts'
import { Sheet } from './sheet.ts'

/** The screen's layout for a reader whose width is unknown: nothing is wrapped or folded. */
export function plainScreen(report: Report, { verbosity, trace }: RenderContext): string {
  const drawing: Drawing = {
    sheet: new Sheet(Infinity),
    root: report.root,
    verbosity,
    trace,
    isBrief: false,
    headline: ['', '  | '],
    bar: '|',
    pointer: '>',
    linkTo: () => undefined,
  }
  drawReport(report, drawing)
  drawReference(report, drawing)
  return drawing.sheet.toText(false)
}
