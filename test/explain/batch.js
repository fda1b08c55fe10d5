// Runs programs one after another in this process, each with its own folder, environment and Whoops.
// Starting Node and loading the libraries for each of hundreds of programs would take minutes.
import { AsyncLocalStorage } from 'node:async_hooks'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { Whoops } from 'ts-whoops'
import { defineHelpers, outcomeOf, WITH_VARIABLES } from './outcome.js'

const ONLY_CAPTURE = { exceptions: false, rejections: false, warnings: false }
const DEADLINE = 30_000
const { cache } = createRequire(import.meta.url)
const startingEnv = { ...process.env }
const owner = new AsyncLocalStorage()
let current

// A socket or timer that an earlier program left behind may still fail.
const isCurrent = () => (owner.getStore() ?? current) === current
// With listeners here, the registered instance reports a crash and the process lives on.
for (const event of ['uncaughtException', 'unhandledRejection']) process.on(event, () => {})

/** Some libraries keep their state in the module, so each program must find them unused. */
function resetLibraries() {
  for (const [file, { exports }] of Object.entries(cache)) {
    if (/node_modules[\\/]dotenv[\\/]/.test(file)) delete cache[file]
    if (/node_modules[\\/]mongoose[\\/]index\.js$/.test(file)) exports.deleteModel(/./)
  }
}

async function run({ cwd, entry, env }) {
  for (const name of Object.keys(process.env)) if (!(name in startingEnv)) delete process.env[name]
  Object.assign(process.env, startingEnv, env)
  process.chdir(cwd)
  resetLibraries()
  let finish
  const finished = new Promise((resolve) => {
    finish = resolve
  })
  let isFirst = true
  function record(report, { thrown }) {
    if (!isFirst || !isCurrent()) return
    isFirst = false
    finish(outcomeOf(report, thrown))
  }
  const whoops = new Whoops({ ...WITH_VARIABLES, root: cwd, reporters: [record], limits: { hook: DEADLINE } })
  defineHelpers(whoops.register({ warnings: false }))
  current = { fail: async (thrown) => record(await whoops.inspect(thrown), { thrown }) }
  const timer = setTimeout(finish, DEADLINE, { crash: 'The program did not fail' })
  owner.run(current, () => import(pathToFileURL(join(cwd, entry))).catch(current.fail))
  const outcome = await finished
  clearTimeout(timer)
  whoops.unregister()
  return outcome
}

// This instance keeps the inspector session open between programs.
new Whoops({ ...WITH_VARIABLES, root: import.meta.dirname, reporters: [] }).register(ONLY_CAPTURE)
process.on('message', async (job) => process.send(await run(job)))
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'))
