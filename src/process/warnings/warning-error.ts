import { textField } from '../../report/reflect.ts'
import { framesOf, warners } from './filter.ts'

/** A process warning that was trapped. It has the warning's own `name`, bare `message` and `stack`. */
export class WarningError extends Error {
  readonly code: string | undefined
  readonly detail: string | undefined
  /** The nearest place on the stack that is outside the runtime: a path, never a `file:` URL. */
  readonly file: string | undefined
  readonly line: number | undefined
  readonly column: number | undefined

  constructor(warning: Error) {
    super(warning.message)
    Object.defineProperty(this, 'name', { value: warning.name, configurable: true, writable: true })
    this.stack = warning.stack
    this.code = textField(warning, 'code')
    this.detail = textField(warning, 'detail')
    const place = framesOf(warning).find(({ origin }) => origin !== 'runtime')
    this.file = place?.file
    this.line = place?.line
    this.column = place?.column
    warners.set(this, warners.get(warning))
  }
}
