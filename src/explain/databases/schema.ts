// The names of tables and columns that the project's own files use.
import { createdTables } from '../migrations.ts'
import { nearest } from '../nearest.ts'
import { readProject } from '../project.ts'
import type { ErrorContext } from '../rule.ts'

const MAPS_TABLE = /(?:tableName\s*:|@Entity\(|@@map\(|\b(?:pg|mysql|sqlite)Table\()\s*['"](\w+)['"]/g
const USES_TABLE =
  /(?:\binsert\s+into|\bdelete\s+from|\bselect\b[^;'"`]{1,200}?\bfrom)\s+["`]?(\w+)|\bupdate\s+["`]?(\w+)["`]?\s+set\b|\b(?:knex|db|trx)\(['"](\w+)['"]\)/gi
const MAX_DEFINITION = 4000

const singular = (name: string): string =>
  name
    .toLowerCase()
    .replace(/ies$/, 'y')
    .replace(/(?<=[sxh])es$|(?<!s)s$/, '')

/** The name that `wrong` is a typo for, or that differs from it only in number. */
const similar = (wrong: string, names: string[]): string | undefined =>
  nearest(
    wrong,
    names.filter((name) => name !== wrong),
  ) ?? names.find((name) => name !== wrong && singular(name) === singular(wrong))

/** A table with a similar name that the project creates, or else that its other queries and models use. */
export function similarTable(
  context: ErrorContext,
  table: string,
): { name: string; verb: string } | undefined {
  const names = createdTables(context).map(({ name }) => name)
  const prefixed = names.filter((name) => name.endsWith(`_${table}`))
  // With other tables beside it, `user_roles` is no evidence against `roles`.
  const created = similar(table, names) ?? (names.length === 1 ? prefixed[0] : undefined)
  if (created) return { name: created, verb: 'creates' }
  const used = readProject(context).sources.flatMap(({ text }) =>
    [...text.matchAll(MAPS_TABLE), ...text.matchAll(USES_TABLE)].map((match) => match.slice(1).join('')),
  )
  // Postgres reports a name in lower case, so one that differs only in case may be this very query's.
  const name = similar(
    table,
    used.filter((other) => other.toLowerCase() !== table.toLowerCase()),
  )
  return name ? { name, verb: 'also uses' } : undefined
}

/** The columns that the project's `CREATE TABLE` statements give to the tables that a statement names. */
export function createdColumns(context: ErrorContext, statement: string): { name: string; file: string }[] {
  const words = new Set(statement.toLowerCase().match(/\w+/g))
  return readProject(context).sources.flatMap(({ file, text }) =>
    [...text.matchAll(/create\s+table\s+(?:if\s+not\s+exists\s+)?\\?["`]?(\w+)\\?["`]?\s*(?=\()/gi)]
      .filter(([, table = '']) => words.has(table.toLowerCase()))
      .flatMap(({ index, 0: head }) => {
        const [body = ''] = text.slice(index + head.length, index + MAX_DEFINITION).split(/;|\)\s*['"`]/)
        return [...body.matchAll(/[(,]\s*\\?["`]?([a-z_]\w*)\\?["`]?\s+[a-z]/gi)].map(([, name = '']) => ({
          name,
          file,
        }))
      }),
  )
}
