import type { ErrorNode, Frame, Report } from '../report/types.ts'
import { mainFrame } from '../report/walk.ts'
import type { RenderContext, Rendered } from './context.ts'
import { statusTitle } from './public/status-titles.ts'

/** An RFC 9457 problem whose further members are the report's, as many as the verbosity allows. */
export function renderJson(report: Report, context: RenderContext): Rendered {
  const { request, response, panels, timeline, context: values, ...essentials } = report
  const problem = {
    type: 'about:blank',
    title: statusTitle(report.status),
    detail: report.error.message,
    ...(context.verbosity === 'debug' ? report : essentials),
    ...(!context.trace && { root: undefined }),
    error: trimError(report.error, context),
  }
  return { body: inertJson(problem) }
}

/** JSON that is also harmless inside a script element or on a terminal. */
export function inertJson(value: unknown): string {
  return JSON.stringify(value).replace(
    /[<>\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  )
}

function trimError(error: ErrorNode, context: RenderContext): ErrorNode {
  const { verbosity, trace } = context
  if (trace && verbosity === 'debug') return error
  const { stack, omittedFrames, variablesNote, ...rest } = error
  const frames = !trace ? [] : verbosity === 'basic' ? [mainFrame(error) ?? []].flat() : error.frames
  return {
    ...rest,
    frames: frames.map(withoutCode),
    omittedFrames: trace && verbosity === 'verbose' ? omittedFrames : undefined,
    cause: error.cause && trimError(error.cause, context),
    errors: error.errors?.map((member) => trimError(member, context)),
  }
}

function withoutCode({ snippet, variables, omittedVariables, compiled, ...frame }: Frame): Frame {
  return compiled ? { ...frame, compiled: { ...compiled, snippet: undefined } } : frame
}
