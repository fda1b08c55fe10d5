import { execFileSync } from 'node:child_process'
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { build } from 'esbuild'
import { embedPlugin } from './embed.mjs'

process.chdir(fileURLToPath(new URL('..', import.meta.url)))

const readJson = (file) => JSON.parse(readFileSync(file, 'utf8'))
const manifest = readJson('package.json')

const publicFiles = [
  ...Object.values(manifest.exports).map((entry) => entry.default),
  manifest.bin['ts-whoops'],
]
const entryPoints = [
  ...publicFiles.filter(Boolean).map((file) => {
    const name = file.slice('./dist/'.length, -'.js'.length)
    return { in: `src/${name}.ts`, out: name }
  }),
  // A fixed name, so that register() can require it without waiting a tick.
  { in: 'src/process/variables/capture.ts', out: 'ts-whoops-variables' },
].filter((entry) => existsSync(entry.in))

rmSync('dist', { recursive: true, force: true })
const { metafile } = await build({
  entryPoints,
  outdir: 'dist',
  chunkNames: 'chunk-[name]-[hash]',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'neutral',
  mainFields: ['module', 'main'],
  external: ['node:*'],
  target: 'node20.19',
  metafile: true,
  plugins: [embedPlugin],
})

const bundledFolders = new Set(
  Object.keys(metafile.inputs).flatMap((file) => file.match(/^.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? []),
)
const licences = [...bundledFolders].sort().map((folder) => {
  const { name, version } = readJson(join(folder, 'package.json'))
  const licence = readdirSync(folder).find((file) => /^licen[cs]e/i.test(file))
  if (!licence) throw new Error(`${name} is bundled but has no licence file`)
  return `## ${name} ${version}\n\n${readFileSync(join(folder, licence), 'utf8').trim()}\n`
})
writeFileSync('dist/THIRD-PARTY-LICENSES.md', `# Bundled libraries\n\n${licences.join('\n')}`)

if (!process.argv.includes('--no-types')) {
  const tsc = join('node_modules/typescript', readJson('node_modules/typescript/package.json').bin.tsc)
  const flags = ['--noEmit', 'false', '--declaration', '--emitDeclarationOnly', '--outDir', 'dist/types']
  execFileSync(process.execPath, [tsc, '-p', 'tsconfig.json', ...flags], { stdio: 'inherit' })
}
