// Imports that name one of the project's own files without a relative path, such as `@/users` or `lib/db`.
import { builtin, orUndefined } from '../../platform/host.ts'
import { readBytes } from '../../source/disk.ts'
import { entryType } from '../disk.ts'
import { packageName } from '../packages.ts'
import { Code } from './tokens.ts'

const MAX_CONFIG_SIZE = 100_000
const MAX_DEPTH = 20

/** These files may have comments, trailing commas and a byte order mark, so they are read as tokens. */
function readConfig(config: string): Code {
  const bytes = readBytes(config, MAX_CONFIG_SIZE)
  return new Code(bytes?.toString(bytes[0] === 0xff ? 'utf16le' : 'utf8') ?? '', false)
}

/** The value of an option in such a file, if it is a string. */
export function settingOf(config: string, key: string, code = readConfig(config)): string | undefined {
  const [value] = code.where((at) => code.literal(at - 2) === key && code.is(at - 1, ':'))
  return value === undefined ? undefined : code.literal(value)
}

/** The folder that `baseUrl` names in a `tsconfig.json` or `jsconfig.json`. */
export function baseUrlOf(config: string, code = readConfig(config)): string | undefined {
  const path = builtin('node:path')
  const value = settingOf(config, 'baseUrl', code)
  return value === undefined ? undefined : path?.resolve(path.dirname(config), value)
}

/** The paths that `paths` in such a file maps a specifier to. Nothing if no pattern matches. */
export function mappedPaths(config: string, specifier: string): string[] | undefined {
  const path = builtin('node:path')
  if (!path) return undefined
  const code = readConfig(config)
  const base = baseUrlOf(config, code) ?? path.dirname(config)
  const isPattern = (at: number) => code.is(at + 1, ':') && code.literal(code.at(at).parent - 2) === 'paths'
  for (const at of code.where(isPattern)) {
    const [prefix = '', suffix] = code.literal(at).split('*')
    // A bare `*` matches every package too, so it proves nothing.
    const matches =
      suffix === undefined ? specifier === prefix : prefix !== '' && `${specifier}/`.startsWith(prefix)
    const rest = specifier.slice(prefix.length)
    if (matches)
      return code.items(at + 2).map((item) =>
        path.resolve(
          base,
          code.literal(item).replace('*', () => rest),
        ),
      )
  }
  return undefined
}

/** The paths, perhaps without an extension, that a specifier may stand for if it names no installed package. */
export function aliasedPaths(importer: string, specifier: string): string[] {
  const path = builtin('node:path')
  const module = builtin('node:module')
  if (!path || !module || module.isBuiltin(specifier) || /[\\/]node_modules[\\/]/.test(importer)) return []
  if (specifier.startsWith('#'))
    return orUndefined(() => [module.createRequire(importer).resolve(specifier)]) ?? []
  const folders = [path.dirname(importer)]
  while (folders.length < MAX_DEPTH) folders.push(path.dirname(folders.at(-1) as string))
  const name = packageName(specifier)
  const root = folders.find((folder) => entryType(path.join(folder, 'package.json')))
  if (!root || (name && folders.some((folder) => entryType(path.join(folder, 'node_modules', name)))))
    return []
  const mapped = ['tsconfig.json', 'jsconfig.json'].flatMap(
    (config) => mappedPaths(path.join(root, config), specifier) ?? [],
  )
  // `baseUrl` and `NODE_PATH` make a path start at the project's root or its `src`.
  return mapped.length > 0 ? mapped : [path.join(root, specifier), path.join(root, 'src', specifier)]
}
