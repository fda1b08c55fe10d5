// For what is kept from one page to the next.
import { type Markup, raw } from '../markup.ts'

/** A copy that shares nothing: a handler may edit the original, and its strings may be slices of huge ones. */
export const detached = <Data>(data: Data): Data => JSON.parse(JSON.stringify(data))

/** V8 holds a concatenation as a tree of its parts, and would walk that tree again for every page. */
export const inOnePiece = (markup: Markup): Markup => raw(detached(markup.text))
