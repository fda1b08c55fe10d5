// A mongoose query that runs with no connection.
import { chainEndingAt } from '../code/expressions.ts'
import { functionsAround } from '../code/functions.ts'
import { placeOf, type Site } from '../code/site.ts'
import type { Code } from '../code/tokens.ts'
import { databaseObject } from '../databases/objects.ts'
import { findCalls, findInProject, isWholeProjectRead } from '../project.ts'
import { advice, type ErrorContext, fixedRule, quote, rule } from '../rule.ts'
import { missingSetting } from '../values/environment.ts'

const URI = /^(?:MONGO\w*|(?:DB|DATABASE|ATLAS)\w*(?:URL|URI|CONNECT\w*))$/

export const mongooseConnection = [
  rule(/^Operation `[^`]+` buffering timed out|^Cannot call `[^`]+` before initial connection/, notConnected),
  rule(
    /^The `uri` parameter to `openUri\(\)` must be a string, got "(?!object|function)/,
    async (context) =>
      (await missingSetting(context, URI)) ??
      advice(
        'mongoose was given no connection string',
        'Check that the value is loaded before `connect` is called.',
      ),
  ),
  fixedRule(
    /^The `uri` parameter to `openUri\(\)` must be a string, got "(?:object|function)/,
    'The first argument of `connect` is not the connection string',
    'Pass the string itself, and any options after it. If it comes from a settings object, take the one property.',
  ),
]

async function notConnected(context: ErrorContext) {
  const title = 'mongoose is not connected'
  const connects = async (name: string) => {
    const found: Site[] = []
    for (const site of await findInProject(
      context,
      'mongoose',
      (code, at) => code.is(at, name) && code.is(at + 1, '('),
    )) {
      const callee = chainEndingAt(site.code, site.index)
      const path = callee && (await databaseObject(site, callee))?.path
      if (!path || path.startsWith('mongoose')) found.push(site)
    }
    return found
  }
  const [connect] = await connects('connect')
  const [separate] = await connects('createConnection')
  const name = connect && functionsAround(connect.code, connect.index).at(-1)?.name
  const isUse = (code: Code, at: number) =>
    code.is(at, name ?? '') && code.is(at + 1, '(', ')', '.') && !code.is(at - 1, 'function')
  const isImported = (code: Code, at: number) =>
    code.is(at, name ?? '') && (code.is(at + 1, 'from', '}') || code.is(at + 2, 'require'))
  if (
    connect &&
    name &&
    (await findInProject(context, name, isImported)).some(({ file }) => file !== connect.file) &&
    (await findInProject(context, name, isUse)).length === 0
  )
    return advice(
      title,
      `${quote(name)}, at ${placeOf(connect)}, connects, but nothing calls it. Await it before the first query.`,
    )
  if (connect)
    return advice(
      title,
      `The \`connect\` at ${placeOf(connect)} has not run, has not finished, or failed. Await it before the first query, and its own error will show the reason. If it succeeds, the connection was closed since, or this model is on another one.`,
    )
  if (separate)
    return advice(
      title,
      (await usesDefaultConnection(context))
        ? `${placeOf(separate)} opens a separate connection, which \`mongoose.model\` does not use. Define the model on that connection, or call \`mongoose.connect\`.`
        : `The connection at ${placeOf(separate)} has not opened. Await its \`asPromise()\`, and that error will show the reason.`,
    )
  return advice(
    title,
    `${isWholeProjectRead(context) ? 'The project never calls `mongoose.connect`. ' : ''}Await \`mongoose.connect\` before the first query.`,
  )
}

async function usesDefaultConnection(context: ErrorContext): Promise<boolean> {
  const models = await findCalls(context, 'model')
  return models.some(
    ({ code, index }) => !code.isProperty(index) || /^mongoose/i.test(code.at(index - 2).text),
  )
}
