// The packages that the project declares and has installed.
import { builtin, orUndefined } from '../platform/host.ts'
import { isObject } from '../report/reflect.ts'
import { readManifest } from '../source/disk.ts'
import { Disk, entryType } from './disk.ts'
import { type ErrorContext, quote } from './rule.ts'

const LOCK_FILES = { 'pnpm-lock.yaml': 'pnpm', 'yarn.lock': 'yarn', 'bun.lock': 'bun', 'bun.lockb': 'bun' }

/** The dependencies in the project's `package.json` files above `file`. */
export function declaredPackages({ report }: ErrorContext, file: string): string[] {
  const disk = Disk.of(report.root)
  if (!disk) return []
  return disk
    .foldersAbove(file)
    .filter((folder) => !folder.includes('node_modules'))
    .flatMap((folder) => {
      const manifest = readManifest(folder)
      const lists = [manifest?.dependencies, manifest?.devDependencies, manifest?.optionalDependencies]
      return lists.flatMap((list) => (isObject(list) ? Object.keys(list) : []))
    })
}

export function packageManager(disk: Disk): string {
  for (const folder of disk.ancestors(disk.root)) {
    for (const [file, manager] of Object.entries(LOCK_FILES))
      if (entryType(disk.path.join(folder, file))) return manager
  }
  return 'npm'
}

/** The manifest of the copy of a package that `importer` would load. */
export function installedPackage(
  { report }: ErrorContext,
  name: string,
  importer?: string,
): Record<string, unknown> | undefined {
  const disk = Disk.of(report.root)
  for (const folder of disk?.ancestors(importer ? disk.path.dirname(importer) : disk.root) ?? []) {
    const manifest = readManifest(`${folder}/node_modules/${name}`)
    if (manifest) return manifest
  }
  return undefined
}

/** A package's name and installed version, quoted for advice. */
export function withVersion(context: ErrorContext, specifier: string, importer?: string): string {
  const version = installedPackage(context, packageName(specifier) ?? specifier, importer)?.version
  return typeof version === 'string' ? `${quote(specifier)} ${version.slice(0, 20)}` : quote(specifier)
}

/** The package that an import names: `pg` for `pg/lib/client`. */
export const packageName = (specifier: string): string | undefined =>
  /^(?:@[\w.-]+\/)?\w[\w.-]*(?=\/|$)/.exec(specifier)?.[0]

/** The dependencies in the project's own `package.json`. */
export const projectPackages = (context: ErrorContext): string[] =>
  declaredPackages(context, `${context.report.root}/package.json`)

/** The exports of a package that `require` has already loaded. This never loads one. */
export function loadedExports(importer: string, specifier: string): unknown {
  return orUndefined(() => {
    const require = builtin('node:module')?.createRequire(importer)
    return require?.cache[require.resolve(specifier)]?.exports
  })
}
