// Chooses the frames that get a snippet. A process that only logs never loads this.
import type { ErrorNode, Frame } from '../report/types.ts'
import { mainFrame } from '../report/walk.ts'
import type { SourceText } from './file-cache.ts'
import { snippetAt } from './snippet.ts'

type Read = (file: string) => Promise<SourceText | undefined>

const MOST_FRAMES = 60
const MOST_CHARACTERS = 150_000

export async function addSnippets(
  errors: ErrorNode[],
  context: number,
  read: { source: Read; compiled: Read },
): Promise<void> {
  const places: Pick<Frame, 'line' | 'column' | 'expression' | 'snippet'>[] = []
  const reading: ReturnType<Read>[] = []
  for (const frame of byImportance(errors).slice(0, MOST_FRAMES)) {
    places.push(frame)
    reading.push(read.source(frame.file ?? ''))
    if (!frame.compiled) continue
    places.push(frame.compiled)
    reading.push(read.compiled(frame.compiled.file ?? ''))
  }
  const texts = await Promise.all(reading)
  let characters = 0
  for (const [index, place] of places.entries()) {
    const text = texts[index]
    const snippet = text && snippetAt(text, place, context)
    if (!snippet) continue
    place.snippet = snippet
    for (const line of snippet.lines) characters += line.length
    if (characters > MOST_CHARACTERS) return
  }
}

/** Each error's main frame, then each one's top frame, then the app's frames, then the rest from the top. */
function byImportance(errors: ErrorNode[]): Frame[] {
  const ranked: { frame: Frame; tier: number; depth: number }[] = []
  for (const error of errors) {
    const main = mainFrame(error)
    const withCode = error.frames.filter((frame) => frame.origin !== 'runtime' && frame.line)
    withCode.forEach((frame, depth) => {
      const tier = frame === main ? 0 : depth === 0 ? 1 : frame.origin === 'app' ? 2 : 3
      ranked.push({ frame, tier, depth: tier === 0 ? 0 : depth })
    })
  }
  return ranked.sort((a, b) => a.tier - b.tier || a.depth - b.depth).map(({ frame }) => frame)
}
