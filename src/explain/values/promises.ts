// A promise that was used as if it were its result.

import type { Solution } from '../../report/types.ts'
import { declarationOf, definitionOf } from '../code/bindings.ts'
import { definedAs } from '../code/definitions.ts'
import type { Expression } from '../code/expressions.ts'
import { callbackOf, listOf } from '../code/functions.ts'
import { importOf } from '../code/modules.ts'
import { lineOf, type Site } from '../code/site.ts'
import { isQuery } from '../databases/objects.ts'
import { advice, quote } from '../rule.ts'
import { capturedValue, isPromise } from './lookup.ts'

/** Advice for an expression that is a promise, and was used as its result. */
export async function missingAwait(site: Site, expression: Expression): Promise<Solution | undefined> {
  const { code } = site
  const captured = capturedValue(site, expression)
  const source = definitionOf(code, expression) ?? expression
  // Prisma's promises are proxies, which are never looked into.
  const isKnown = captured && !(captured.type === 'opaque' && captured.value === 'Proxy')
  if (!(isKnown ? isPromise(captured) : await givesPromise(site, source))) return undefined
  const title = `${quote(expression.text)} is a promise: \`await\` is missing`
  const mapped = asyncMapBehind(site, expression)
  if (mapped)
    return advice(
      title,
      `The \`map\` ${lineOf(site, code.at(mapped.last).pair)} has an async function, so it gives an array of promises. Put \`await Promise.all(…)\` around it.`,
    )
  const fix =
    source.kind !== 'call' || source.owner?.text === 'require'
      ? `Use ${quote(`await ${expression.text}`)} to get its result.`
      : source === expression
        ? `Write ${quote(`(await ${source.text})`)} to get its result.`
        : `Write ${quote(`await ${source.text}`)} ${lineOf(site, source.first)}.`
  return advice(title, fix)
}

/** The call `list.map(async …)` whose result the expression is an item of. */
function asyncMapBehind({ code }: Site, item: Expression): Expression | undefined {
  const list = listOf(code, item) ?? (definitionOf(code, item) ?? item).owner
  const made = list && (definitionOf(code, list) ?? list)
  return made?.owner?.name === 'map' && callbackOf(code, made)?.isAsync ? made : undefined
}

async function givesPromise(site: Site, call: Expression): Promise<boolean> {
  const { kind, owner: callee } = call
  if (kind !== 'call' || !callee) return false
  const { code } = site
  const { owner, name = '' } = callee
  if (/^(?:this\.)?(?:prisma|db|tx)\w*\.\w+\.(?:find(?:Unique|First|Many)\w*)$/.test(callee.text)) return true
  if (await isQuery(site, call)) return true
  const target = await definedAs(site, callee)
  if (target) return target.kind === 'function' && target.fn.isAsync && !target.fn.isGenerator
  const imported = importOf(code, callee)
  if (imported) {
    const path = [imported.specifier, ...imported.path.filter((step) => step !== 'default')].join('/')
    return /^(?:node:)?(?:fs|dns)\/promises\/(?!watch|glob)\w+$/.test(path)
  }
  if (!owner) return !declarationOf(code, callee) && (name === 'fetch' || name === 'import')
  if (owner.text === 'Promise') return /^(?:all|allSettled|any|race|resolve)$/.test(name)
  if (name === 'then') return true
  const isFetched = /^await fetch\(/.test(definitionOf(code, owner)?.text ?? '') || owner.text === 'c.req'
  return isFetched && /^(?:json|text|formData|arrayBuffer|blob)$/.test(name)
}
