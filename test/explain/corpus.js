// Reads and runs the corpus. docs/diagnosis.md describes the format of its files.
import { readdirSync, readFileSync } from 'node:fs'
import { project, run } from '../support/programs.js'

const FOLDER = new URL('corpus/', import.meta.url)
const PROBE = new URL('probe.js', import.meta.url).href

export const sets = () => readdirSync(FOLDER).map((file) => ({ name: file, programs: readSet(file) }))

function readSet(file) {
  const [, ...blocks] = readFileSync(new URL(file, FOLDER), 'utf8').split(/^=== /m)
  return blocks.map((block) => {
    const [head, ...parts] = block.split(/^--- (.+)\n/m)
    const [name, ...lines] = head.trim().split('\n')
    const values = (key) =>
      lines.flatMap((line) => (line.startsWith(`${key}: `) ? line.slice(key.length + 2) : []))
    const files = {}
    for (let index = 0; index < parts.length; index += 2) files[parts[index]] = parts[index + 1]
    const [says, isSilent] = [values('says'), lines.includes('silent')]
    if (isSilent === says.length > 0) throw new Error(`"${name}" needs either "says" or "silent"`)
    const env = Object.fromEntries(values('env').map((pair) => pair.split('=')))
    const [marks] = values('marks')
    const needsVariables = lines.includes('needs variables')
    return {
      name,
      files,
      says,
      isSilent,
      marks,
      env,
      needsVariables,
      never: values('never'),
      uses: values('uses'),
    }
  })
}

/** Runs a program in a project and a process of its own. Its first file is the entry. */
export async function runProgram({ files, uses, env }) {
  const [entry] = Object.keys(files)
  const isCompiled = /\.tsx?$/.test(entry)
  const cwd = project(files, isCompiled ? [...uses, 'tsx'] : uses)
  const args = [...(isCompiled ? ['--import', 'tsx'] : []), '--import', PROBE, entry]
  const { stdout, stderr } = await run(process.env.CORPUS_NODE ?? process.execPath, args, { cwd, env })
  const outcome = /^OUTCOME (.*)/m.exec(stdout)?.[1]
  if (!outcome) throw new Error(`The program did not fail as a report:\n${stdout}${stderr}`)
  return JSON.parse(outcome)
}
