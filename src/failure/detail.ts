// The third step: what a debug page adds to a report. Production loads it only when a reporter asks for source.
import { explain } from '../explain/explain.ts'
import type { PanelSource, SolutionProvider } from '../options.ts'
import { describeHook, type Guard } from '../platform/guard.ts'
import type { Environment } from '../platform/host.ts'
import { once } from '../platform/memo.ts'
import { readSolutions } from '../report/solutions.ts'
import type { Panel, Report } from '../report/types.ts'
import type { Origin } from '../reporters/reporter.ts'
import { environmentPanel, runtimePanel } from '../source/project-panels.ts'
import type { SourceReader } from '../source/sources.ts'
import { copyDraft, type Draft } from './draft.ts'
import type { Services } from './services.ts'
import { confirmTemplateLines } from './template-lines.ts'

/** What the step needs besides the draft. */
export interface DetailTools {
  services: Pick<Services, 'debug' | 'limits' | 'variables' | 'panels' | 'solutionProviders'>
  thrown: unknown
  /** How the failure arrived. `inspect` has no origin. */
  origin?: Origin
  environment: Environment
  reader: SourceReader
  guard: Guard
  /** Makes the masked copy that the user's hooks are given. */
  mask(report: Report): Report
}

/** The draft with variables, solutions, source snippets and panels. */
export async function addDetail(
  given: Draft,
  { services, thrown, origin, environment, reader, guard, mask }: DetailTools,
): Promise<Draft> {
  const { limits } = services
  const draft = copyDraft(given)
  const { report, errors, dumper } = draft

  await confirmTemplateLines(errors, reader)
  await services.variables?.attach(errors, reader, draft.scope)
  // It needs no deadline: it reads files synchronously, and a `sourceLoader` has a deadline of its own.
  report.solutions = await explain({ report, errors, sources: reader, origin, fail: guard.fail }).catch(
    (error) => {
      guard.fail('diagnosis', error)
      return []
    },
  )
  await reader.addSnippets(errors.map((error) => error.node))
  for (const { node, read } of errors) {
    const stack = read('stack')
    if (typeof stack === 'string') node.stack = dumper.text(stack)
  }

  const masked = once(() => mask(report))
  async function askProvider(provider: SolutionProvider) {
    const advice = await guard.async(describeHook('solution provider', provider.name), () =>
      provider(masked(), { thrown }),
    )
    return readSolutions(advice, limits.string)
  }
  async function readPanel({ title, data }: PanelSource): Promise<Panel> {
    const rows =
      typeof data === 'function'
        ? await guard.async(describeHook('panel', title), () => data(thrown, masked().request))
        : data
    return rows === undefined || rows === null ? { title, entries: [] } : { title, ...dumper.table(rows) }
  }
  // The hooks run in parallel, so that several slow ones together cost one deadline.
  const [solutions, panels] = await Promise.all([
    Promise.all(services.solutionProviders.map(askProvider)),
    Promise.all(services.panels.map(readPanel)),
  ])
  panels.push(runtimePanel(report.root))
  // A production report may be stored, so it never holds the whole environment, even masked.
  if (services.debug) panels.push(environmentPanel(environment, limits))
  report.solutions.unshift(...solutions.flat())
  report.panels = panels.filter((panel) => panel.entries.length > 0 || panel.omitted)
  return draft
}
