// A program that could not be started, or a command that failed.

import { envVar, hostProcess } from '../../platform/host.ts'
import { PASTE_MARK, stringsIn } from '../code/calls.ts'
import { Disk, entryType } from '../disk.ts'
import { advice, type ErrorContext, errorField, fixedRule, quote, rule } from '../rule.ts'
import { appCall, knownValue, textOf } from '../values/inputs.ts'

const CHECK_PATH =
  'Check its path. A relative one starts from the working directory, or from the `cwd` option.'

export const childProcesses = [
  rule({ code: /^ENOENT$/, message: /^spawn/ }, missingProgram),
  rule({ code: /^EACCES$/, message: /^spawn/ }, (context) =>
    advice(
      `${quote(errorField(context, 'path') ?? 'The program')} may not be run`,
      'Check that it is a program and is executable: `chmod +x`.',
    ),
  ),
  fixedRule(
    { code: /^EINVAL$/, message: /^spawn/ },
    'The system refused to start the program',
    'On Windows, Node runs a `.cmd` or `.bat` script, such as `npm.cmd`, only with `shell: true`.',
  ),
  fixedRule(
    { code: /^ETIMEDOUT$/, message: /^spawnSync/ },
    'The command ran longer than its `timeout` option, and was stopped',
    'Check whether it waits for input, or raise that option.',
  ),
  fixedRule(
    { code: /^(?:ERR_CHILD_PROCESS_STDIO_MAXBUFFER|ENOBUFS)$/, message: /maxBuffer|^spawnSync/ },
    'The command printed more than `maxBuffer`',
    'Raise that option, or use `spawn` and read the output as a stream.',
  ),
  fixedRule(
    { code: /^ERR_INVALID_ARG_TYPE$/, message: /^The "args" argument must be .*Received type string/ },
    "The program's arguments go in an array",
    "Give each its own item: `spawn('ls', ['-l', folder])`.",
  ),
  fixedRule(
    { code: /^ERR_IPC_CHANNEL_CLOSED$/ },
    'The other process has exited or disconnected',
    'Check `connected` before `send`, and listen for its `exit` event to see why it ended.',
  ),
  rule(/^Command failed: /, failedCommand),
]

async function failedCommand(context: ErrorContext) {
  const status = errorField(context, 'status') ?? errorField(context, 'code')
  const split = await splitPath(context)
  if (split) return split
  if (status === '127')
    return advice(
      'The shell did not find the program',
      /: \S*\/\S+: (?:not found|No such file)/.test(context.message)
        ? CHECK_PATH
        : 'Check that it is installed and on `PATH`. Programs in `node_modules/.bin` are on it only in npm scripts.',
    )
  if (
    status === '1' &&
    /^Command failed: (?:.*\| *)?(?:grep|diff|git diff|pgrep) [^|;&\n]*\n?$/.test(context.message)
  )
    return advice(
      'The command ended with status 1, which Node treats as a failure',
      '`grep` does that when nothing matches, and `diff` when there are differences. Catch the error and check its status.',
    )
  if (!/\/bin\/sh: .*(?:[Ss]yntax error|Bad substitution)/.test(context.message)) return undefined
  const call = await appCall(context)
  return call && stringsIn(call.site.code, call.callee.last + 2, call.last).includes(PASTE_MARK)
    ? advice(
        'The shell could not read the command, which has a value pasted into it',
        'Quotes, brackets and spaces in a value break it, and allow command injection. Use `execFile` with an array of arguments.',
      )
    : advice(
        '`/bin/sh` could not read the command',
        "Check its quotes. For the syntax of Bash, pass `shell: '/bin/bash'`.",
      )
}

/** A path with a space was pasted into the command, and the program complains of its first part. */
async function splitPath(context: ErrorContext) {
  const call = await appCall(context)
  const complaint = context.message.slice(context.message.indexOf('\n') + 1 || context.message.length)
  const input = call?.inputs.find(({ expression }) => {
    const path = textOf(knownValue(call.site, expression)) ?? ''
    const [start = ''] = path.split(' ')
    return path.includes(' ') && complaint.includes(start) && !complaint.includes(path) && entryType(path)
  })
  return (
    input &&
    advice(
      `${quote(input.expression.text)} has a space in it, where the shell splits it`,
      'Use `execFile` with an array of arguments, which needs no quotes.',
    )
  )
}

function missingProgram(context: ErrorContext) {
  const command = errorField(context, 'path')
  if (!command) return undefined
  if (/^[\w.-]+ /.test(command))
    return advice(
      'The command and its arguments are in one string',
      '`spawn` and `execFile` take the program alone, then its arguments as an array.',
    )
  if (/^(?:cd|export|source|alias|dir|copy)$/.test(command))
    return advice(
      `${quote(command)} is part of the shell, and not a program`,
      'Use the `cwd` and `env` options, or pass `shell: true`.',
    )
  // Node blames the command when it is the `cwd` option that does not exist.
  if (isInstalled(context, command))
    return advice(
      `${quote(command)} is there, but could not be started`,
      'Node gives this error too when the folder given as `cwd` does not exist, when an `env` option leaves out `PATH`, or when the `#!` line of a script names a missing program or has a Windows line ending.',
    )
  const disk = Disk.of(context.report.root)
  if (disk && !/[\\/]/.test(command)) {
    const local = [`./${command}`, `./node_modules/.bin/${command}`].find(
      (file) => entryType(disk.path.resolve(disk.root, file)) === 'file',
    )
    if (local)
      return advice(
        `The program ${quote(command)} is not on \`PATH\``,
        `It is in the project. Give its path: ${quote(local)}.`,
      )
  }
  const isWindows = hostProcess?.platform === 'win32'
  const script = isWindows ? ' On Windows, a `.cmd` script such as `npm` needs `shell: true`.' : ''
  return advice(
    `The program ${quote(command)} was not found`,
    /[\\/]/.test(command) ? CHECK_PATH : `Check that it is installed and on \`PATH\`.${script}`,
  )
}

function isInstalled({ report }: ErrorContext, command: string): boolean {
  const path = Disk.of(report.root)?.path
  if (!path) return false
  const folders = /[\\/]/.test(command) ? [''] : (envVar('PATH') ?? '').split(path.delimiter)
  return folders.some((folder) =>
    ['', '.exe'].some((suffix) => entryType(path.resolve(folder, command + suffix)) === 'file'),
  )
}
