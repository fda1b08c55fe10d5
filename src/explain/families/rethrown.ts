// A bug that a `catch` turned into a new error, which has its message but not its stack.
import { isInCatch } from '../code/handlers.ts'
import { throwSite } from '../code/site.ts'
import { advice, rule } from '../rule.ts'

export const rethrown = [
  rule(
    {
      name: /^(?!TypeError$|ReferenceError$)/,
      message:
        /Cannot (?:read|set) properties of (?:undefined|null)| is not (?:a function|defined|iterable)$/,
      order: 'last',
    },
    async (context) => {
      const site = context.node.cause ? undefined : await throwSite(context)
      return site && isInCatch(site.code, site.index)
        ? advice(
            'This error has only the text of another one that was caught here',
            'The line that really failed is in the code before the `catch`. To see it, keep the first error: `new Error(message, { cause: error })`.',
          )
        : undefined
    },
  ),
]
