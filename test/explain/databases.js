// The database servers of the corpus. Each starts at first need, and is emptied before every program.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { createServer } from 'node:net'
import { promisify } from 'node:util'

async function startRedis() {
  const finder = createServer().listen(0, '127.0.0.1')
  await once(finder, 'listening')
  const { port } = finder.address()
  await promisify(finder.close).call(finder)
  const child = spawn('redis-server', ['--bind', '127.0.0.1', '--port', port, '--save', ''])
  for await (const text of child.stdout.iterator({ destroyOnReturn: false }))
    if (String(text).includes('Ready to accept')) break
  return { url: `redis://127.0.0.1:${port}`, stop: () => child.kill('SIGKILL') }
}

export class Databases {
  #servers = {}

  /** Gives the environment variables with the addresses of the servers that a program asks for. */
  async prepare({ postgres, mariadb, redis }) {
    const servers = this.#servers
    const env = {}
    if (postgres.length > 0) {
      servers.postgres ??= await (await import('../support/postgres.js')).startPostgres()
      await servers.postgres.query(
        `rollback; drop schema public cascade; create schema public; ${postgres.join(';')}`,
      )
      env.TEST_POSTGRES = servers.postgres.url
    }
    if (mariadb.length > 0) {
      servers.mariadb ??= await (await import('../support/mariadb.js')).startMariadb()
      // A transaction that an earlier program left open would block the drop for ever.
      const open = await servers.mariadb.query(
        'select trx_mysql_thread_id id from information_schema.innodb_trx',
      )
      for (const { id } of open) await servers.mariadb.query(`kill ${id}`)
      await servers.mariadb.query(`drop database test; create database test; use test; ${mariadb.join(';')}`)
      env.TEST_MARIADB = servers.mariadb.url
    }
    if (redis) {
      servers.redis ??= await startRedis()
      env.TEST_REDIS = servers.redis.url
    }
    return env
  }

  stop() {
    for (const server of Object.values(this.#servers)) server.stop()
  }
}
