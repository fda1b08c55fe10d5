// An app's or a library's own complaint about a missing environment variable.
import { envNames } from '../../platform/host.ts'
import type { Diagnose } from '../clue.ts'
import { Disk } from '../disk.ts'
import { nearest } from '../nearest.ts'
import { isUnset, unsetVariable } from '../values/environment.ts'

export const diagnose: Diagnose = (clue) => {
  const [name, ...others] = new Set(clue.message.match(/\b[A-Z][A-Z\d]*(?:_[A-Z\d]+)+\b/g))
  if (!name || others.length > 0 || !isUnset(name)) return undefined
  const disk = Disk.of(clue.report.root)
  const hasFile =
    /\benv/i.test(clue.message) && disk?.names(disk.root).some((file) => /^\.env(?:\.example)?$/.test(file))
  // The message already says that it is missing, so speak only with something to add.
  return hasFile || nearest(name, envNames()) ? unsetVariable(clue, name) : undefined
}
