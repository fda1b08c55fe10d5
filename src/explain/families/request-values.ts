// Parts of a request that hold null, or a list where text is expected and the other way round.
import { chainEndingAt, wholeChainAt } from '../code/expressions.ts'
import { mark, onLine, placeOf, throwSite } from '../code/site.ts'
import { findInProject } from '../project.ts'
import { advice, type ErrorContext, quote, rule } from '../rule.ts'
import { only } from '../values/given.ts'
import { capturedValue } from '../values/lookup.ts'

export const requestValues = [
  rule(
    { message: /^Cannot (?:read properties of null|destructure property .* as it is null)/, order: 'first' },
    nullPart,
  ),
  rule(
    { message: /^(?:req(?:uest)?\.(query|params)\.)?([\w$]+)\??\.(\w+) is not a function$/, order: 'first' },
    textOrList,
  ),
]

async function nullPart(context: ErrorContext) {
  const site = await throwSite(context)
  if (!site) return undefined
  const { code } = site
  const part = onLine(site, (at) => code.is(at, 'files', 'user') && code.is(at - 2, 'req'))
    .map((at) => chainEndingAt(code, at))
    .find((chain) => capturedValue(site, chain)?.type === 'null')
  if (!part) return undefined
  mark(site, part)
  if (part.name === 'files')
    return advice(
      '`req.files` is null',
      'The form was read, but no file came in it. Handle that case, and check that the file input has a `name`.',
    )
  const assignment = only(
    await findInProject(
      context,
      /req\.user\s*=[^=]/,
      (other, at) => other.is(at, 'user') && other.is(at - 2, 'req') && other.is(at + 1, '='),
    ),
  )
  return assignment && /\.find/.test(wholeChainAt(assignment.code, assignment.index + 2)?.text ?? '')
    ? advice(
        '`req.user` is null',
        `The search at ${placeOf(assignment)} found no user. A token or a session can outlive its account: answer 401 there.`,
      )
    : undefined
}

function textOrList({ report: { request } }: ErrorContext, ...groups: string[]) {
  const [method = '', name = '', part] = groups.toReversed()
  const isForText = method in String.prototype && !(method in Array.prototype)
  const isForList = method in Array.prototype && !(method in String.prototype)
  if (part === 'params')
    return isForText && request?.route?.includes(`*${name}`)
      ? advice(
          `${quote(name)} is a wildcard, so it is an array`,
          "Express 5 gives the path's segments. Use `join('/')` to get the text.",
        )
      : undefined
  const value = request?.query[name]
  if (isForText && (Array.isArray(value) || request?.query[`${name}[]`] !== undefined))
    return advice(
      `${quote(name)} is a list in this request's query string`,
      'A key that is repeated, or ends with `[]`, gives an array. Check that it is a string first, and answer 400 if not.',
    )
  return part && isForList && typeof value === 'string'
    ? advice(
        `${quote(name)} is in the query string once, so it is a string`,
        `It is an array only when it is repeated. Write ${quote(`[].concat(req.query.${name})`)}.`,
      )
    : undefined
}
