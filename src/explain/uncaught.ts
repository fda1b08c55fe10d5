// Why an exception went past the `try` or the promise that was written around it.

import type { Solution } from '../report/types.ts'
import { callbackUse, functionsAround } from './code/functions.ts'
import { tryAround } from './code/handlers.ts'
import { appFrames, lineOf, siteOf } from './code/site.ts'
import type { ErrorContext } from './rule.ts'
import { advice } from './rule.ts'
import { isDeferred } from './values/assignments.ts'
/** Advice for an error in a callback that ran after the code around it had ended. */
export async function whyUncaught(context: ErrorContext): Promise<Solution | undefined> {
  const site = await siteOf(context, appFrames(context).at(-1))
  const [callback, outer] = site && !site.frame.async ? functionsAround(site.code, site.index) : []
  if (!site || !callback || callback.isAsync || !isDeferred(site.code, callback)) return undefined
  const { code } = site
  const block = tryAround(code, callback.first, outer)
  if (block !== undefined)
    return advice(
      `The \`try\` ${lineOf(site, block)} cannot catch this`,
      'The error is thrown in a callback, which runs after that block has ended. Handle it inside the callback, or await a promise in its place.',
    )
  const isInPromise = functionsAround(code, callback.first).some(
    (fn) => fn !== callback && callbackUse(code, fn)?.callee.text === 'Promise',
  )
  if (!code.is(site.index - 1, 'throw') || !(isInPromise || outer?.isAsync)) return undefined
  return advice(
    'A `throw` in a callback does not reach the code that awaits',
    isInPromise
      ? 'Call `reject` with the error.'
      : 'The callback runs by itself, so no `try` can catch it. Reject a promise that the function awaits.',
  )
}
