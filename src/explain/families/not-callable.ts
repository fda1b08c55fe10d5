// Calling something that is not a function.

import type { Dump, Solution } from '../../report/types.ts'
import { isBranch } from '../../report/walk.ts'
import { advice, type Diagnose, quote } from '../clue.ts'
import { declarationOf, definitionOf } from '../code/bindings.ts'
import { callAfter, type Expression, endingAt, startingAt } from '../code/expressions.ts'
import { builtinModule, importOf } from '../code/modules.ts'
import { mark, pinpoint, type Site, throwSite } from '../code/site.ts'
import { nearest } from '../nearest.ts'
import { explainAbsence } from '../values/absence.ts'
import { badImport } from '../values/imported.ts'
import { heldBy, isNullish, namesIn, typeName, wayToItems } from '../values/lookup.ts'
import { missingAwait } from '../values/promises.ts'
import { misplacedParameter } from '../values/requests.ts'
import { namesOf } from '../values/shapes.ts'

/** What other languages and other collections call the same thing. */
const SYNONYMS = new Map([
  ['contains', ['includes', 'has']],
  ['includes', ['has']],
  ['has', ['includes']],
  ['append', ['push']],
  ['add', ['push']],
  ['push', ['add']],
  ['put', ['set']],
  ['remove', ['delete']],
  ['strip', ['trim']],
  ['lower', ['toLowerCase']],
  ['upper', ['toUpperCase']],
  ['toLower', ['toLowerCase']],
  ['toUpper', ['toUpperCase']],
  ['each', ['forEach']],
  ['flatten', ['flat']],
])
const BUILT_IN_TYPES: [string, object][] = [
  ['arrays', Array.prototype],
  ['strings', String.prototype],
  ['numbers', Number.prototype],
  ['dates', Date.prototype],
  ['promises', Promise.prototype],
]

export const diagnose: Diagnose = async (clue) => {
  const site = await throwSite(clue)
  const callee = site && failedCallee(site)
  if (!site || !callee) return undefined
  mark(site, callee)
  const { owner, name } = callee
  const held = heldBy(site, callee)
  if (held?.type === 'function') return undefined
  const found =
    (await badImport(site, callee)) ??
    (await missingAwait(site, callee)) ??
    (owner && name
      ? (misplacedParameter(site, owner) ??
        (await missingAwait(site, owner)) ??
        (await missingMethod(site, owner, name)))
      : undefined)
  if (found) return found
  if (held && !isNullish(held)) return wrongType(site, callee, held)
  // That an object lacks a method like no other is no more than the message says.
  const holder = heldBy(site, owner)
  if (holder && name && namesIn(holder)?.includes(name) === false) return undefined
  if (held) return explainAbsence(site, callee, held.type, owner ? undefined : 'So it cannot be called.')
  const source = definitionOf(site.code, callee)
  const imported = importOf(site.code, callee)
  const near =
    imported && nearest(imported.path[0] ?? '', Object.keys(builtinModule(imported.specifier) ?? {}))
  if (imported && near)
    return advice(`${quote(callee.text)} is undefined`, `${quote(imported.specifier)} has ${quote(near)}.`)
  return source?.owner && source.name ? missingMethod(site, source.owner, source.name) : undefined
}

function failedCallee(site: Site): Expression | undefined {
  const { code, clue, index } = site
  const subject = clue.message.slice(0, clue.message.indexOf(' is not a '))
  if (clue.message.includes(' is not a constructor')) {
    const keyword = pinpoint(site, (at) => code.is(at, 'new'))
    return keyword === undefined ? undefined : startingAt(code, keyword)?.owner
  }
  if (subject.endsWith(']')) {
    const computed = [index - 1, index, index + 1].find((at) => code.is(at, ']') && code.is(at + 1, '('))
    return computed === undefined ? undefined : endingAt(code, computed)
  }
  // A compiler may have turned `load()` into `(0, module.load)()`.
  const name = subject.replace(/\)$/, '').split(/[ .]/).at(-1) ?? ''
  const isCalled = (at: number) =>
    (code.is(at, name) || (name === 'default' && at === index)) && callAfter(code, at) !== undefined
  const last = pinpoint(site, isCalled)
  return last === undefined ? undefined : endingAt(code, last)
}

async function missingMethod(site: Site, owner: Expression, name: string): Promise<Solution | undefined> {
  const names = await namesOf(site, owner)
  const held = heldBy(site, owner)
  const holder = quote(owner.text)
  if (!names) return undefined
  if (names.includes(name)) {
    const isCount = /^(?:length|size)$/.test(name) && (!held || !isBranch(held) || held.type !== 'object')
    return isCount
      ? advice(`${quote(name)} is a property, not a method`, 'Leave out the brackets.')
      : undefined
  }
  const title = `${holder} has no method ${quote(name)}`
  const type = held && typeName(held)
  const homes = BUILT_IN_TYPES.filter(([, prototype]) => Object.hasOwn(prototype, name)).map(([kind]) => kind)
  const isCollection = names.includes('forEach') || names.includes('charAt')
  const synonym = isCollection ? SYNONYMS.get(name)?.find((other) => names.includes(other)) : undefined
  if (synonym) return advice(title, `Use ${quote(synonym)}.`)
  // An object with behaviour of its own may lack a `find` or a `search` without being the wrong type.
  const isData =
    !isBranch(held) ||
    held.type !== 'object' ||
    (!held.className && held.entries.every(({ value }) => value.type !== 'function'))
  if (
    held &&
    type &&
    homes.length > 0 &&
    held.type !== 'function' &&
    (isData || /^(?:map|forEach|reduce)$/.test(name))
  ) {
    const way = homes[0] === 'arrays' ? wayToItems(owner, held) : ''
    return advice(`${holder} is ${type}`, `${quote(name)} is a method of ${homes.join(' and ')}.${way}`)
  }
  const near = nearest(name, names)
  if (near) return advice(title, `It has ${quote(near)}. Check the spelling.`)
  return held && placementOf(site, owner, held, name)
}

/** A method that is on the class where an instance was used, or the other way round. */
function placementOf({ code }: Site, owner: Expression, held: Dump, name: string): Solution | undefined {
  const title = `${quote(owner.text)} has no method ${quote(name)}`
  const declared = code.where((at) => code.is(at, name) && code.is(at + 1, '(') && !code.isProperty(at))
  const isIn = (at: number, className: string | undefined) =>
    code.at(code.at(at).parent - 1).text === className
  const isStatic = (at: number) => code.is(at - 1, 'static') || code.is(at - 2, 'static')
  if (isBranch(held) && declared.some((at) => isStatic(at) && isIn(at, held.className)))
    return advice(title, `It is static: call ${quote(`${held.className}.${name}()`)}.`)
  if (
    declarationOf(code, owner)?.kind === 'class' &&
    declared.some((at) => !isStatic(at) && isIn(at, owner.name))
  )
    return advice(
      title,
      `It belongs to instances: call it on ${quote(`new ${owner.text}()`)}, or make it \`static\`.`,
    )
  return undefined
}

function wrongType({ code }: Site, callee: Expression, held: Dump): Solution | undefined {
  const type = typeName(held)
  if (!type) return undefined
  const inner = ['default', callee.name].find(
    (name) => isBranch(held) && held.type === 'object' && name && namesIn(held)?.includes(name),
  )
  const opener = callAfter(code, callee.last)
  const hasGap = opener !== undefined && code.at(opener).line > code.at(callee.last).line
  const fix = inner
    ? `It has ${quote(inner)}: ${quote(`${callee.text}.${inner}`)} may be what you meant to call.`
    : hasGap
      ? 'The bracket on the next line calls it. End this line with a semicolon.'
      : 'Use it without calling it, or check what was put in it.'
  return advice(`${quote(callee.text)} is ${type}, not a function`, fix)
}
