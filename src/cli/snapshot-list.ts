import { inertJson } from '../render/json.ts'
import { oneLine } from '../report/text.ts'
import type { Group } from './snapshot-groups.ts'
import { type Invocation, openCatalogue, print, runCommand, UsageError } from './snapshot-invocation.ts'

const HELP = `Usage: ts-whoops list [options]

Lists the faults that snapshotReporter() stored, the most recently seen first.

  --dir <folder>   The snapshot folder (default: .whoops)
  --limit <n>      Only the first n (default: 50 on a terminal, otherwise all)
  --json           A JSON array
  -h, --help       This text

Exit code: 0; 1 if the folder, or a file in it, cannot be read; 2 for a wrong command line.`

const TERMINAL_ROWS = 50

export const list = (args: string[]): Promise<number> =>
  runCommand({ name: 'list', help: HELP, switches: ['json'], values: ['limit'], run }, args)

async function run({ dir, switches, values }: Invocation): Promise<number> {
  if (values.limit && !/^[1-9]\d*$/.test(values.limit))
    throw new UsageError('--limit must be a whole number, 1 or more.')
  const isJson = switches.has('json')
  const { groups, problems } = openCatalogue(dir)
  const shown = groups.slice(
    0,
    Number(values.limit ?? (process.stdout.isTTY && !isJson ? TERMINAL_ROWS : Infinity)),
  )

  if (isJson) {
    await print(
      inertJson(
        shown.map(({ stored, ...group }) => ({
          id: idOf({ stored, ...group }),
          ...group,
          hasReport: !!stored,
        })),
      ),
    )
  } else if (groups.length === 0) await print(`No snapshots in ${oneLine(dir)}.`)
  else {
    const more = groups.length - shown.length
    await print(
      [...table(shown), ...(more ? [`… and ${more} more. Raise --limit to see them.`] : [])].join('\n'),
    )
  }
  return problems.length > 0 ? 1 : 0
}

const idOf = ({ stored, fingerprint }: Group) => stored?.id ?? fingerprint
const toTheSecond = (time: string) => time.slice(0, 19).replace('T', ' ')

function table(groups: Group[]): string[] {
  const countWidth = groups.reduce((width, { count }) => Math.max(width, String(count).length), 5)
  const row = (id: string, count: string, first: string, last: string, status: string, error: string) =>
    oneLine(
      [
        id.padEnd(16),
        count.padStart(countWidth),
        first.padEnd(19),
        last.padEnd(19),
        status.padEnd(6),
        error,
      ].join('  '),
    )
  return [
    row('ID', 'COUNT', 'FIRST (UTC)', 'LAST (UTC)', 'STATUS', 'ERROR'),
    ...groups.map((group) => {
      const { count, first, last, status, name, message, place, stored } = group
      const error = `${name}${message && `: ${message}`}${place ? ` (${place})` : ''}${stored ? '' : ' [summary only]'}`
      return row(idOf(group), String(count), toTheSecond(first), toTheSecond(last), String(status), error)
    }),
  ]
}
