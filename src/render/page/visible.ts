import type { ErrorNode, Frame, Panel, Report } from '../../report/types.ts'
import { mainFrame } from '../../report/walk.ts'
import type { RenderContext } from '../context.ts'
import type { SectionName } from './options.ts'

/** The report without what is hidden, so that the text behind the copy buttons does not carry it either. */
export function visibleReport(report: Report, { options, trace, verbosity }: RenderContext): Report {
  const sections = options.page?.sections
  if (!sections && trace && verbosity === 'debug') return report
  const shows = (name: SectionName) => sections?.[name] !== false
  const hasFrames = trace && shows('trace')

  const withoutCode = ({ snippet, variables, omittedVariables, compiled, ...place }: Frame): Frame => place
  const framesOf = (node: ErrorNode): Frame[] => {
    if (!hasFrames) return []
    if (verbosity === 'debug') return node.frames
    return node.frames
      .filter((frame) => verbosity === 'verbose' || frame === mainFrame(node))
      .map(withoutCode)
  }
  const hasStack = hasFrames && verbosity !== 'basic'
  const error = (node: ErrorNode): ErrorNode => ({
    ...node,
    frames: framesOf(node),
    omittedFrames: hasStack ? node.omittedFrames : undefined,
    stack: hasStack && shows('stack') ? node.stack : undefined,
    variablesNote: verbosity === 'debug' ? node.variablesNote : undefined,
    ...(!shows('properties') && { properties: [], omittedProperties: undefined }),
    cause: node.cause && error(node.cause),
    errors: node.errors?.map(error),
  })

  return {
    ...report,
    error: error(report.error),
    panels: report.panels.filter((panel: Panel) => shows(panel.id ?? 'panels')),
    ...(!shows('solutions') && { solutions: [] }),
    ...(!shows('failures') && { failures: [] }),
    ...(!shows('request') && { request: undefined }),
    ...(!shows('response') && { response: undefined }),
    ...(!shows('timeline') && { timeline: [], omittedEvents: undefined }),
    ...(!shows('context') && { context: [], tags: {} }),
  }
}
