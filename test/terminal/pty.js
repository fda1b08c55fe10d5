import { run } from '../support/programs.js'

const quote = (word) => `'${word.replaceAll("'", "'\\''")}'`

/** Runs Node in a real pseudo-terminal, and resolves to all that it wrote there. */
export async function runInTerminal(args, { cwd, env, columns = 80 }) {
  const command = `stty cols ${columns}; exec ${[process.execPath, ...args].map(quote).join(' ')}`
  const words =
    process.platform === 'linux' ? ['-qec', command, '/dev/null'] : ['-q', '/dev/null', 'sh', '-c', command]
  const { stdout } = await run('script', words, {
    cwd,
    env: { TERM: 'xterm-256color', FORCE_HYPERLINK: '0', ...env },
  })
  return stdout.replaceAll('\r\n', '\n')
}
