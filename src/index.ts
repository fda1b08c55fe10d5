export type { Circumstances } from './failure/failure.ts'
export type { PanelSource, SolutionProvider, WhoopsOptions } from './options.ts'
export type { RegisterOptions, WarningAction, WarningListener } from './process/hooks/options.ts'
export type { WarningFilter } from './process/warnings/filter.ts'
export type { RenderOptions, Verbosity } from './render/context.ts'
export { type Content, html, type Markup } from './render/markup.ts'
export type { Editor, PageSection, PageSettings } from './render/page/options.ts'
export type { FieldError, PublicError } from './render/public/public-error.ts'
export type { Renderer } from './render/renderers.ts'
export type { TerminalSection } from './render/terminal/options.ts'
export type { ErrorFields, Unwrapper } from './report/error-tree.ts'
export type { Limits } from './report/limits.ts'
export type { RequestInput } from './report/request.ts'
export type { ResponseInput } from './report/response.ts'
export type { Scrubber, ScrubOptions } from './report/secrets/policy.ts'
export { parseStack } from './report/stack.ts'
export type {
  Dump,
  Entry,
  ErrorNode,
  Frame,
  HookFailure,
  Panel,
  Report,
  RequestInfo,
  ResponseInfo,
  Snippet,
  Solution,
  TimelineEvent,
} from './report/types.ts'
export type { FailureEvent, FailureListener } from './reporters/hook-failures.ts'
export type { LogRecord } from './reporters/record.ts'
export type { About, LogLevel, Origin, Reporter } from './reporters/reporter.ts'
export type { Allow } from './respond/gate.ts'
export {
  type BuiltInHandlerOptions,
  type Handler,
  type HandlerCondition,
  type Incident,
  jsonHandler,
  markdownHandler,
  type Outcome,
  pageHandler,
  textHandler,
  when,
} from './respond/handlers.ts'
export { HttpError, type HttpErrorOptions, NotFoundError } from './respond/http-error.ts'
export type { Matcher } from './respond/matcher.ts'
export { isStaleHeader, type Reply } from './respond/reply.ts'
export type { View, ViewData, ViewRequest, Views } from './respond/views.ts'
export { readSnippet, type SnippetOptions } from './source/read-snippet.ts'
export { Whoops, type WhoopsEvents } from './whoops.ts'
