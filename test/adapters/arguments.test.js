import { Whoops } from 'ts-whoops'
import { expect, test } from 'vitest'

test.each(['fastify', 'koa', 'hono', 'h3', 'hapi', 'nest', 'elysia'])(
  'attach for %s names what is wrong with its arguments',
  async (name) => {
    const { attach } = await import(`ts-whoops/${name}`)
    const expected = new RegExp(`second argument must be an? ${name} (app|server), but got`, 'i')
    for (const app of [undefined, null, {}, 'app']) expect(() => attach(new Whoops(), app)).toThrow(expected)
    expect(() => attach({ use() {} }, new Whoops())).toThrow(/first argument must be a Whoops instance/)
  },
)
