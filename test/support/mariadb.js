import { execFile, spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, rmSync } from 'node:fs'
import { createServer } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { promisify } from 'node:util'
import mysql from 'mysql2/promise'
import { findProgram } from '../../scripts/setup.mjs'

/** MariaDB cannot choose a port by itself. */
async function freePort() {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address()
  await promisify(server.close).call(server)
  return port
}

function required(name) {
  const path = findProgram(name)
  if (!path) throw new Error(`${name} is not installed. On Debian it comes with mariadb-server.`)
  return path
}

function untilReady(child) {
  let log = ''
  return new Promise((resolve, reject) => {
    child.stderr.on('data', (text) => {
      log += text
      if (log.includes('ready for connections')) resolve()
    })
    child.on('error', reject).on('exit', () => reject(new Error(`MariaDB did not start:\n${log}`)))
  })
}

/**
 * Starts the system's MariaDB in a temporary folder, and runs `schema` in its database `test`. It is for the full
 * suite only. Starting takes a few seconds, so a test file should do it once, and call `stop` in `afterAll`.
 * The user `root` has no password.
 */
export async function startMariadb(schema) {
  const folder = mkdtempSync(join(tmpdir(), 'mariadb-'))
  const common = [
    '--no-defaults',
    `--datadir=${folder}`,
    // A server that starts clears its temporary folder, so two must not share one.
    `--tmpdir=${folder}`,
    '--skip-name-resolve',
    '--innodb-log-file-size=4M',
    '--innodb-flush-method=nosync',
    ...(process.getuid() === 0 ? ['--user=root'] : []),
  ]
  await promisify(execFile)(required('mariadb-install-db'), [
    ...common,
    '--auth-root-authentication-method=normal',
  ])
  const port = await freePort()
  const listening = ['--bind-address=127.0.0.1', `--port=${port}`, `--socket=${join(folder, 'socket')}`]
  const child = spawn(required('mariadbd'), [...common, ...listening, '--character-set-server=utf8mb4'], {
    stdio: ['ignore', 'ignore', 'pipe'],
  })
  function stop() {
    process.off('exit', stop)
    child.kill('SIGKILL')
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 })
  }
  process.on('exit', stop)

  const url = `mysql://root@127.0.0.1:${port}/test`
  async function query(sql, values) {
    const connection = await mysql.createConnection({ uri: url, multipleStatements: true })
    const [rows] = await connection.query(sql, values).finally(() => connection.end())
    return rows
  }
  try {
    await untilReady(child)
    if (schema) await query(schema)
  } catch (error) {
    stop()
    throw error
  }
  return { url, port, query, stop }
}
