import { envNames, envVar, permitted } from '../../platform/host.ts'
import type { Solution } from '../../report/types.ts'
import { advice, type Clue, quote } from '../clue.ts'
import { Disk } from '../disk.ts'
import { nearest } from '../nearest.ts'

export const isUnset = (name: string): boolean =>
  permitted({ name: 'env', variable: name }) && envNames().length > 0 && envVar(name) === undefined

export function unsetVariable({ report }: Clue, name: string): Solution {
  const near = nearest(name, envNames())
  const disk = Disk.of(report.root)
  const files = disk?.names(disk.root) ?? []
  const fix = near
    ? `${quote(near)} is set. Check the spelling.`
    : files.includes('.env')
      ? 'If it is in `.env`, that file was not loaded in time: start with `node --env-file=.env`. If not, add it there.'
      : files.includes('.env.example')
        ? 'There is a `.env.example` but no `.env`. Copy it, fill it in and start with `node --env-file=.env`.'
        : 'Set it before the app starts, or give it a default in the code.'
  return advice(`The environment variable ${quote(name)} is not set`, fix)
}
