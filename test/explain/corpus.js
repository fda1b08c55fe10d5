// Reads and runs the corpus. docs/diagnosis.md describes the format of its files.
import { fork } from 'node:child_process'
import { once } from 'node:events'
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { cleanEnv, REPO, run } from '../support/programs.js'
import { Databases } from './databases.js'

const NODE = process.env.CORPUS_NODE ?? process.execPath
const PROBE = new URL('probe.js', import.meta.url).href
const BATCH = fileURLToPath(new URL('batch.js', import.meta.url))
const PROGRAMS_PER_PROCESS = 120
const PACKAGE_FOLDERS = ['test/full/advice', 'test/full/prisma', 'test/full/queries', 'test']

export const readSets = (folder) =>
  readdirSync(folder)
    .filter((name) => name.endsWith('.txt'))
    .map((name) => ({ name, programs: readSet(new URL(name, folder)) }))

/** Splits text into what comes before its first file, and its files by path. */
function splitFiles(text) {
  const [head, ...parts] = text.split(/^--- (.+)\n/m)
  const files = {}
  for (let index = 0; index < parts.length; index += 2) files[parts[index]] = parts[index + 1]
  return { head, files }
}

export function readSet(file) {
  const [preamble, ...blocks] = readFileSync(file, 'utf8').split(/^=== /m)
  const common = splitFiles(preamble).files
  return blocks.map((block) => {
    const { head, files } = splitFiles(block)
    const [name, ...lines] = head.trim().split('\n')
    const values = (key) =>
      lines.flatMap((line) => (line.startsWith(`${key}: `) ? line.slice(key.length + 2) : []))
    for (const [path, content] of Object.entries(common)) files[path] ??= content
    return {
      name,
      files,
      cause: values('cause')[0],
      says: values('says'),
      isSilent: lines.includes('silent'),
      never: values('never'),
      marks: values('marks')[0],
      needsVariables: lines.includes('needs variables'),
      isAlone: lines.includes('alone'),
      env: Object.fromEntries(values('env').map((pair) => pair.split(/=(.*)/, 2))),
      uses: values('uses').flatMap((names) => names.split(' ')),
      schemas: { postgres: values('postgres'), mariadb: values('mariadb'), redis: lines.includes('redis') },
    }
  })
}

/** Runs programs, one at a time. Most share a process, and all share the database servers. */
export class Runner {
  #root = realpathSync(mkdtempSync(join(tmpdir(), 'whoops-corpus-')))
  #databases = new Databases()
  #batch
  #batched = 0

  async run({ files, uses, env: ownEnv, isAlone, schemas }) {
    const [entry] = Object.keys(files)
    const isCompiled = /\.tsx?$/.test(entry)
    const cwd = this.#createProject(files, uses, isCompiled)
    const env = { ...(await this.#databases.prepare(schemas)), ...ownEnv }
    if (isAlone || isCompiled) {
      const args = [...(isCompiled ? ['--import', 'tsx'] : []), '--import', PROBE, entry]
      const { stdout, stderr } = await run(NODE, args, { cwd, env })
      return JSON.parse(/^OUTCOME (.*)/m.exec(stdout)?.[1] ?? 'null') ?? { crash: stdout + stderr }
    }
    // Programs leave servers and async contexts behind, which slow every later one.
    if (++this.#batched % PROGRAMS_PER_PROCESS === 0) {
      this.#batch?.kill('SIGKILL')
      this.#batch = undefined
    }
    this.#batch ??= fork(BATCH, { execPath: NODE, execArgv: [], env: cleanEnv(), stdio: 'ignore' })
    const exited = new AbortController()
    const onExit = () => exited.abort()
    this.#batch.once('exit', onExit).send({ cwd, entry, env })
    try {
      const [outcome] = await once(this.#batch, 'message', exited)
      this.#batch.off('exit', onExit)
      return outcome
    } catch {
      this.#batch = undefined
      return { crash: 'The shared process ended' }
    }
  }

  stop() {
    this.#batch?.kill('SIGKILL')
    this.#databases.stop()
    rmSync(this.#root, { recursive: true, force: true })
  }

  /** `uses` may rename a package, as in `express=express4`. */
  #createProject(files, uses, isCompiled) {
    const root = mkdtempSync(join(this.#root, 'app-'))
    const place = (name) => {
      mkdirSync(dirname(join(root, name)), { recursive: true })
      return join(root, name)
    }
    const packages = uses.map((use) => use.split('='))
    const dependencies = Object.fromEntries(packages.map(([name]) => [name, '*']))
    const manifest = JSON.stringify({ name: 'app', type: 'module', ...(uses.length > 0 && { dependencies }) })
    for (const [name, content] of Object.entries({ 'package.json': manifest, ...files }))
      writeFileSync(place(name), content)
    for (const [name, installed = name] of [['ts-whoops'], ...packages, ...(isCompiled ? [['tsx']] : [])]) {
      const places = PACKAGE_FOLDERS.map((folder) => join(REPO, folder, 'node_modules', installed))
      symlinkSync([places.at(-1), ...places].find(existsSync), place(`node_modules/${name}`), 'junction')
    }
    return root
  }
}
