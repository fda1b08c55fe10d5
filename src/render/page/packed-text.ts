// A deep stack has the same lines many times over. The server packs them, and the browser script unpacks.

/** Lines. A number stands for the line at that index. */
export type PackedText = (string | number)[]

const WORTH_PACKING = 4000

export function pack(text: string): PackedText {
  if (text.length < WORTH_PACKING) return [text]
  const firstAt = new Map<string, number>()
  return text.split('\n').map((line, index) => {
    const earlier = firstAt.get(line)
    if (earlier === undefined) firstAt.set(line, index)
    return earlier ?? line
  })
}

export const unpack = (lines: PackedText): string =>
  lines.map((line) => (typeof line === 'number' ? lines[line] : line)).join('\n')
