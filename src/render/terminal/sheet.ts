import { printable } from '../../report/text.ts'
import { paint, type Span, type Style, span, truncate, widthOf, wrap } from './spans.ts'

/** Nesting stops indenting before it would leave less than this. */
const LEAST_ROOM = 16
const LONGEST_NAME = 24

/** Lines that fit a width, behind a margin that grows as things nest. */
export class Sheet {
  readonly #columns: number
  readonly #lines: Span[][] = []
  #margin: Span[] = []
  #gap: Span[] | undefined

  constructor(columns: number) {
    this.#columns = columns
  }

  /** The columns left beside the margin. */
  get room(): number {
    return this.#columns - widthOf(this.#margin)
  }

  /** One empty line before whatever comes next, however often it is asked for. */
  gap(): void {
    if (this.#lines.length > 0) this.#gap ??= this.#margin
  }

  nest(margin: Span, draw: () => void): void {
    const outer = this.#margin
    if (this.room - widthOf([margin]) >= LEAST_ROOM) this.#margin = [...outer, margin]
    draw()
    this.#margin = outer
  }

  indent(draw: () => void): void {
    this.nest(span('  '), draw)
  }

  /** One line, cut where it is too long. */
  line(spans: Span[]): void {
    if (this.#gap) this.#lines.push(this.#gap)
    this.#gap = undefined
    this.#lines.push([...this.#margin, ...truncate(spans, this.room)])
  }

  /** Wraps `spans`, with `first` before the first line and `rest` before the others. */
  write(spans: Span[], first: Span[] = [], rest = [span(' '.repeat(widthOf(first)))], most = Infinity): void {
    const width = this.room - Math.max(widthOf(first), widthOf(rest))
    const lines = wrap(spans, width)
    for (const [index, line] of lines.slice(0, most).entries()) {
      const isCut = index === most - 1 && lines.length > most
      this.line([...(index === 0 ? first : rest), ...(isCut ? [...line, span('…', 'faint')] : line)])
    }
  }

  /** Text that may have lines of its own. Each gets the margin, so none can pose as a line of the log. */
  paragraph(text: string, style: Style | ((line: string) => Span[]), margin: Span[] = []): void {
    for (const line of printable(text).split('\n'))
      this.write(typeof style === 'string' ? [span(line, style)] : style(line), margin, margin)
  }

  /** Names and values in two columns, each value on `most` lines at most. */
  table(rows: [name: string, value: Span[]][], most = Infinity): void {
    const named = rows.map(([name, value]) => ({ label: span(name, 'faint'), value }))
    const longest = Math.min(LONGEST_NAME, this.room / 2 - 2)
    const column = Math.max(
      0,
      ...named.map(({ label }) => widthOf([label])).filter((size) => size <= longest),
    )
    for (const { label, value } of named) {
      const size = widthOf([label])
      if (size > column) this.write([label, span('  '), ...value], [], [span('  ')], most + 1)
      else this.write(value, column ? [label, span(' '.repeat(column - size + 2))] : [], undefined, most)
    }
  }

  toText(color: boolean): string {
    return this.#lines.map((line) => `${paint(withoutTrailingBlanks(line), color)}\n`).join('')
  }
}

function withoutTrailingBlanks(line: Span[]): Span[] {
  const end = line.findLastIndex(({ text }) => text.trim())
  const last = line[end]
  return last ? [...line.slice(0, end), { ...last, text: last.text.trimEnd() }] : []
}
