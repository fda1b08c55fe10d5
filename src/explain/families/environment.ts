// An app's or a library's own complaint about a missing environment variable.

import { envNames } from '../../platform/host.ts'
import { Disk } from '../disk.ts'
import { nearest } from '../nearest.ts'
import { advice, type ErrorContext, quoteAll, rule } from '../rule.ts'
import { isUnset, unsetVariable } from '../values/environment.ts'

export const environment = [
  rule({ message: /not set|[Mm]issing|required|received undefined/, order: 'last' }, diagnose),
]

async function diagnose(context: ErrorContext) {
  const names = [...new Set(context.message.match(/\b[A-Z][A-Z\d]*(?:_[A-Z\d]+)+\b/g))]
  const [name] = names
  if (!name || !names.every(isUnset)) return undefined
  const disk = Disk.of(context.report.root)
  const isAboutEnv = /\benv/i.test(context.message)
  const hasFile = isAboutEnv && disk?.names(disk.root).some((file) => /^\.env(?:\.example)?$/.test(file))
  const isSchemas = isAboutEnv && context.message.includes('received undefined')
  // Other messages already say that it is not set, so speak only with something to add.
  if (!hasFile && !isSchemas && !nearest(name, envNames())) return undefined
  const solution = await unsetVariable(context, name)
  return names.length > 1
    ? advice(`The environment variables ${quoteAll(names)} are not set`, `For each: ${solution.description}`)
    : solution
}
