// An option of a middleware that has no value. The error comes with a request, long after the option was given.
import type { Solution } from '../../report/types.ts'
import { type Expression, wholeChainAt } from '../code/expressions.ts'
import { placeOf, type Site } from '../code/site.ts'
import { findInProject } from '../project.ts'
import { advice, type ErrorContext, quote } from '../rule.ts'
import { explainAbsence } from './absence.ts'
import { only } from './given.ts'

/** The expression that the project gives as `key`, to the one call whose name matches `callee`. */
export async function givenOption(
  context: ErrorContext,
  callee: RegExp,
  key: string,
): Promise<{ site: Site; value: Expression } | undefined> {
  const site = only(
    await findInProject(context, key, (code, at) => {
      const { parent } = code.at(at)
      const isKey = code.is(at, key) && code.is(parent, '{') && code.is(at - 1, '{', ',')
      return isKey && code.is(parent - 1, '(') && callee.test(code.at(parent - 2).text)
    }),
  )
  const value = site && wholeChainAt(site.code, site.index + (site.code.is(site.index + 1, ':') ? 2 : 0))
  return value && value.kind !== 'other' ? { site, value } : undefined
}

/** Advice on such an expression that has no value. */
export async function emptyOption(
  context: ErrorContext,
  callee: RegExp,
  key: string,
): Promise<Solution | undefined> {
  const option = await givenOption(context, callee, key)
  if (!option) return undefined
  const { site, value } = option
  return (
    (await explainAbsence(site, value, 'undefined')) ??
    advice(
      `${quote(value.text)} is undefined or empty`,
      `It is given as ${quote(key)} at ${placeOf(site)}. Check that it is set under that name.`,
    )
  )
}
