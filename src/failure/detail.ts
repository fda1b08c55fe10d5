// What a debug page adds to a report. Production loads it only when a reporter asks for source.
import { explain } from '../explain/explain.ts'
import type { PanelSource, SolutionProvider } from '../options.ts'
import { hookName } from '../platform/guard.ts'
import { once } from '../platform/memo.ts'
import { readSolutions } from '../report/solutions.ts'
import type { Panel, Report, Solution } from '../report/types.ts'
import { environmentPanel, runtimePanel } from '../source/project-panels.ts'
import type { Failure } from './failure.ts'

export async function addDetail(failure: Failure): Promise<void> {
  const { draft, errors, reader, guard, dumper, services } = failure
  const { limits } = services

  await services.variables?.attach(errors, reader, failure.subject)
  draft.solutions =
    (await guard.async('diagnosis', () =>
      explain({ report: draft, errors, sources: reader, fail: guard.fail }),
    )) ?? []
  await reader.addSnippets(errors.map((error) => error.node))
  for (const { node, read } of errors) {
    const stack = read('stack')
    if (typeof stack === 'string') node.stack = dumper.text(stack)
  }

  // Side by side, so that several slow hooks cost one deadline.
  const masked = once(() => failure.report())
  const [solutions, panels] = await Promise.all([
    Promise.all(services.providers.map((provider) => askProvider(failure, provider, masked))),
    Promise.all(services.panels.map((source) => readPanel(failure, source, masked))),
  ])
  draft.solutions.unshift(...solutions.flat())
  // A stored production report is not the place for a whole environment, however well it is masked.
  const builtIn = [
    runtimePanel(draft.root),
    ...(services.debug ? [environmentPanel(failure.environment, limits)] : []),
  ]
  draft.panels = [...panels, ...builtIn].filter((panel) => panel.entries.length > 0 || panel.omitted)
}

async function askProvider(
  { services, guard, thrown }: Failure,
  provider: SolutionProvider,
  masked: () => Report,
): Promise<Solution[]> {
  const advice = await guard.async(hookName('solution provider', provider.name), () =>
    provider(masked(), { thrown }),
  )
  return readSolutions(advice, services.limits.string)
}

async function readPanel(
  failure: Failure,
  { title, data }: PanelSource,
  masked: () => Report,
): Promise<Panel> {
  const { guard, thrown, dumper } = failure
  const rows =
    typeof data === 'function'
      ? await guard.async(hookName('panel', title), () => data(thrown, masked().request))
      : data
  return rows === undefined || rows === null ? { title, entries: [] } : { title, ...dumper.table(rows) }
}
