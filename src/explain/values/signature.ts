// The parameters of the function that the app called, read from the source of its package or of Node.

import type { FunctionCode } from '../code/functions.ts'
import { functionAround, functionsIn } from '../code/functions.ts'
import { packageSite } from '../code/package-trace.ts'
import { Code } from '../code/tokens.ts'
import { quote } from '../rule.ts'
import type { AppCall } from './inputs.ts'
import { builtInValue } from './shapes.ts'
export interface Signature {
  /** A parameter that is a pattern, or whose name is minified, has an empty name. */
  names: string[]
  /** Whether the function asks for a parameter's type, as one does that accepts several. */
  tests(name: string): boolean
}

export async function signatureOfCall({ site, callee }: AppCall): Promise<Signature | undefined> {
  const builtIn = builtInValue(site, callee)
  if (typeof builtIn === 'function') {
    const code = new Code(Function.prototype.toString.call(builtIn), false)
    const [first] = functionsIn(code)
    return signature(code, code.is(0, 'class') ? functionsIn(code).find(isConstructor) : first)
  }
  const { frames } = site.context.node
  const entry = site.frame.async
    ? undefined
    : await packageSite(site.context, frames[frames.indexOf(site.frame) - 1])
  return entry && signature(entry.code, functionAround(entry.code, entry.index))
}

/** A sentence that lists the parameters, if all of them have names. */
export const takes = (found: Signature | undefined): string =>
  found?.names.every(Boolean) ? `It takes ${quote(`(${found.names.join(', ')})`)}.` : ''

const isConstructor = ({ name }: FunctionCode) => name === 'constructor'

function signature(code: Code, fn: FunctionCode | undefined): Signature | undefined {
  if (!fn?.parameters.length || fn.parameters.some((at) => code.is(at, '...'))) return undefined
  const nameAt = (at: number) => (code.isVariable(at) && code.at(at).text.length > 1 ? code.at(at).text : '')
  return {
    names: fn.parameters.map(nameAt),
    tests: (name) =>
      code.where((at) => code.is(at, name) && code.is(at - 1, 'typeof'), fn.body, fn.last).length > 0,
  }
}
