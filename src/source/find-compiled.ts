// When the runtime has mapped a stack, the compiled positions are gone from it. This finds the way back.
import type { Position } from '../report/types.ts'
import type { SourceFile } from './file-cache.ts'
import type { Files } from './files.ts'
import { mapOf } from './mapping.ts'
import { baseName, below, folderOf, resolvePath } from './paths.ts'

const compiledName = (path: string) => path.replace(/\.([cm]?)[jt]sx?$/, '.$1js')

/** Looks in the entry script, which may be a bundle, and in the file that mirrors the source beside it. */
export async function findCompiled(
  original: Required<Position>,
  entry: SourceFile,
  files: Files,
): Promise<Required<Position> | undefined> {
  const inFile = async (code: SourceFile | undefined) => {
    const found = code && (await mapOf(code, files))?.generated(original)
    return code && found && { file: code.path, ...found }
  }
  const sources = (await mapOf(entry, files))?.sources ?? []
  if (sources.includes(original.file)) return inFile(entry)
  const mirrored = sources.length === 1 && mirror(original.file, sources[0] as string, entry.path)
  return mirrored ? inFile(await files.open(mirrored, 'source')) : undefined
}

/** If `src/api/main.ts` became `dist/api/main.js`, then `src/db.ts` became `dist/db.js`. */
function mirror(file: string, entrySource: string, entry: string): string | undefined {
  let [from, to] = [folderOf(entrySource), folderOf(entry)]
  while (below(from, file) === undefined && baseName(from) && baseName(from) === baseName(to)) {
    from = folderOf(from)
    to = folderOf(to)
  }
  const rest = below(from, file)
  return rest && resolvePath(to, compiledName(rest))
}
