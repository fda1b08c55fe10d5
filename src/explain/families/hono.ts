// Hono's context, used as if it were Express's request and response.
import { chainEndingAt } from '../code/expressions.ts'
import { mark, onLine, throwSite } from '../code/site.ts'
import { advice, type ErrorContext, fixedRule, quote, rule } from '../rule.ts'

/** Each row has an expression that is undefined, and what to write in its place. */
const MISSING = new Map([
  ['c.req.body', 'Read the body with `await c.req.json()`, or a form with `await c.req.parseBody()`.'],
  ['c.req.params', "Use `c.req.param('name')`."],
  ['c.req.headers', "Use `c.req.header('name')`."],
  ['c.env', 'A Worker gets its bindings there. On Node, read `process.env`.'],
  ['c.req.valid(…)', 'It needs a `validator` for the same target before this handler.'],
  ['c.req.cookies', "Use `getCookie(c, 'name')`, from `hono/cookie`."],
])

export const hono = [
  fixedRule(
    /^Context is not finalized/,
    'A Hono handler gave no response',
    'Write `return c.json(…)` in a handler, and `await next()` in a middleware.',
  ),
  rule({ message: /^Cannot (?:read|destructure) .*undefined/, from: 'hono', order: 'first' }, diagnose),
]

async function diagnose(context: ErrorContext) {
  const site = await throwSite(context)
  if (!site) return undefined
  const { code } = site
  for (const chain of onLine(site, () => true).flatMap((at) => chainEndingAt(code, at) ?? [])) {
    const isChained = chain.kind === 'call' && code.is(chain.last + 1, '.')
    const fix =
      isChained && /^c\.(?:status|header)$/.test(chain.owner?.text ?? '')
        ? 'It returns nothing, so no call can follow it. Write `c.json(value, status)`.'
        : MISSING.get(chain.text)
    // `c.env` may be there, and lack a binding.
    const isRead =
      context.message.includes(`(reading '${code.at(chain.last + 2).text}')`) ||
      (context.message.includes('destructure') && !code.is(chain.last + 1, '.'))
    if (!fix || !isRead) continue
    mark(site, chain)
    return advice(`${quote(chain.text)} is undefined in Hono`, fix)
  }
  return undefined
}
