// A variable that is used before its declaration has run.
import type { Solution } from '../../report/types.ts'
import { bindingOf, bindingsOf } from '../code/bindings.ts'
import { cycleThrough } from '../code/modules.ts'
import { advice, type ErrorContext, quote, rule } from '../rule.ts'
import { importCycle } from '../values/imported.ts'
import { failedVariable } from '../values/variables.ts'

export const uninitialized = [
  rule(
    { name: /^ReferenceError$/, message: /^Cannot access '([^']+)' before initialization/, order: 'last' },
    diagnose,
  ),
]

async function diagnose(context: ErrorContext, name: string): Promise<Solution | undefined> {
  const site = await failedVariable(context, name)
  if (!site) return undefined
  const { code, index, file } = site
  const binding = bindingOf(code, name, index)
  if (!binding) return undefined
  if (binding.kind === 'import') {
    const cycle = await cycleThrough(context, file, code.literal(binding.value ?? -1))
    return cycle ? importCycle(name, cycle) : undefined
  }
  const { line } = code.at(binding.index)
  if (binding.value !== undefined && binding.value <= index && index <= code.endOf(binding.value)) {
    const isJoined = (at: number) =>
      code.is(at, '(', '[') && code.endsValue(at - 1) && code.at(at).line > code.at(at - 1).line
    const [bracket] = code.where(isJoined, binding.value, index)
    if (bracket !== undefined)
      return advice(
        `Line ${code.at(bracket).line} continues the declaration of ${quote(name)}`,
        'It starts with a bracket. End the line before it with a semicolon.',
      )
    const hides = bindingsOf(code).some(
      (other) => other.name === name && other.from < binding.from && other.to > index,
    )
    return advice(
      `${quote(name)} is used in its own declaration`,
      hides
        ? `The new ${quote(name)} on line ${line} hides the outer one. Give it another name.`
        : code.is(index - 2, 'require')
          ? 'Put the name of the module in quotes.'
          : 'It has no value until that statement ends.',
    )
  }
  // If this file's top level is not on the stack, another module called into it before it had run.
  const isRunning = context.node.frames.some((frame) => frame.file === file && !frame.function)
  const cycle = binding.from < 0 && !isRunning && (await cycleThrough(context, file))
  if (cycle) return importCycle(name, cycle)
  return advice(
    `${quote(name)} is used before line ${line} has declared it`,
    'Move the declaration above the code that uses it, or run that code later.',
  )
}
