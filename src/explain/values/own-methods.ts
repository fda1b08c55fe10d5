// Why one of the app's own classes or objects lacks a method, judged by its source.

import { namesOn } from '../../report/members.ts'
import { dataField, isObject } from '../../report/reflect.ts'
import { isBranch } from '../../report/walk.ts'
import { declarationOf } from '../code/bindings.ts'
import { classAround, classAt, fieldAssignments, membersOf } from '../code/classes.ts'
import { assignedMembers, baseOf, type Definition, definedAs, memberAs } from '../code/definitions.ts'
import type { Expression } from '../code/expressions.ts'
import { functionAround, resultsOf } from '../code/functions.ts'
import { builtinModule, importOf } from '../code/modules.ts'
import { lineOf, placeOf, type Site } from '../code/site.ts'
import { nearest } from '../nearest.ts'
import { loadedExports } from '../packages.ts'
import { findInProject } from '../project.ts'
import { quote, quoteAll } from '../rule.ts'
import { capturedValue, ownNames } from './lookup.ts'
import { exportAt, namesOf } from './shapes.ts'

const MAX_BASES = 4

/** Sentences on why `owner` has no method `name`. */
export async function ownMethodReason(
  site: Site,
  owner: Expression,
  name: string,
): Promise<string | undefined> {
  if (/^(?:then|catch|finally)$/.test(name)) return notPromise(site, owner)
  const holder = (await runningClass(site, owner)) ?? (await definedAs(site, owner))
  if (holder?.kind === 'class' || holder?.kind === 'instance') return classReason(holder, owner, name)
  if (holder?.kind === 'function') {
    const [result, ...others] = owner.kind === 'call' ? [] : resultsOf(holder.site.code, holder.fn)
    const made =
      result !== undefined &&
      others.length === 0 &&
      (await definedAs(site, { ...owner, kind: 'call', owner, last: -1 }))
    if (made && (await memberAs(made, name)))
      return `It is a function that returns the object with that method. Call it first: ${quote(`${owner.text}(…)`)}.`
  }
  const methods =
    holder?.kind === 'object' && importOf(site.code, owner) ? await namesOf(site, owner) : undefined
  const own = methods?.filter((each) => !(each in Object.prototype))
  if (holder && own?.length && !own.includes(name))
    return `The object ${lineOf(holder.site)} has ${quoteAll(own)}.`
  if (isImportedClass(site, owner, name))
    return `It is a class, and that method belongs to its instances. Make one with ${quote(`new ${owner.text}(…)`)}${holder ? ', or define the method on the class itself' : ''}.`
  return (await prototypeReason(site, owner, name)) ?? (await plainCopy(site, owner, name))
}

/** The subclass that `this` is an instance of, in a method that it inherits. */
export async function runningClass(site: Site, owner: Expression): Promise<Definition | undefined> {
  const captured = owner.text === 'this' ? capturedValue(site, owner) : undefined
  const name = isBranch(captured) ? captured.className : owner.text === 'this' ? site.frame.class : undefined
  if (!name || name === classAround(site.code, owner.first)?.name) return undefined
  const [place, ...others] = await findInProject(
    site.context,
    `class ${name}`,
    (code, at) => code.is(at, 'class') && code.is(at + 1, name),
  )
  const type = place && others.length === 0 && classAt(place.code, place.index)
  return type ? { kind: 'instance', site: place, owner: type, variable: name } : undefined
}

/** Whether the value is a class from the language, Node or a package, whose instances have the method. */
function isImportedClass({ code, file }: Site, owner: Expression, name: string): boolean {
  const { specifier, path = [] } = importOf(code, owner) ?? {}
  const isGlobal = owner.kind === 'variable' && !declarationOf(code, owner)
  const loaded = specifier
    ? (builtinModule(specifier) ?? loadedExports(file, specifier))
    : isGlobal && dataField(globalThis, owner.text)
  const value = exportAt(loaded, path)
  const prototype = typeof value === 'function' && dataField(value, 'prototype')
  return isObject(prototype) && !!namesOn(prototype)?.includes(name)
}

async function notPromise(site: Site, owner: Expression): Promise<string | undefined> {
  const callee = owner.kind === 'call' ? owner.owner : undefined
  const target = await definedAs(site, callee)
  if (callee?.name?.endsWith('Sync'))
    return `${quote(callee.name)} returns its result at once. Use that directly.`
  if (!callee || (target && target.kind !== 'function')) return undefined
  if (target && resultsOf(target.site.code, target.fn).length > 1)
    return `${quote(callee.name ?? callee.text)}, ${lineOf(target.site)}, did not return a promise this time. Make it \`async\`, so that each of its paths does.`
  return target
    ? `${quote(callee.name ?? callee.text)}, ${lineOf(target.site)}, does not return a promise. Use its result directly, or make it \`async\`.`
    : `${quote(callee.text)} does not return a promise. It may give its result at once, or take a callback.`
}

async function classReason(
  holder: Extract<Definition, { owner: unknown }>,
  owner: Expression,
  name: string,
): Promise<string | undefined> {
  const isStatic = holder.kind === 'class'
  const className = holder.owner.name ?? owner.text
  const methods: string[] = []
  let type: Definition | undefined = holder
  for (let depth = 0; depth < MAX_BASES && (type?.kind === 'class' || type?.kind === 'instance'); depth++) {
    const { code } = type.site
    const members = membersOf(code, type.owner)
    const named = members.filter((member) => member.name === name)
    const member = named.find((each) => each.isStatic === isStatic)
    const [field] = fieldAssignments(code, type.owner, name)
    if (member?.kind === 'getter') return 'It is a getter. Read it without brackets.'
    if (member?.kind === 'method' && field !== undefined)
      return `The field that is assigned ${lineOf(type.site, field)} hides the method of the same name. Rename one of them.`
    if (member || (field !== undefined && !isStatic)) return undefined
    if (named.length > 0)
      return isStatic
        ? `It belongs to instances: call it on ${quote(`new ${className}()`)}, or make it \`static\`.`
        : `It is static: call ${quote(`${className}.${name}()`)}.`
    methods.push(
      ...members.flatMap((each) => (each.kind === 'method' && each.isStatic === isStatic ? each.name : [])),
    )
    if (!type.owner.base) {
      const listed = methods.filter((each) => each !== 'constructor' && !each.startsWith('#'))
      const near = nearest(name, listed)
      if (assignedMembers(holder).some((at) => holder.site.code.is(at, name))) return undefined
      if (/^(?:emit|on|once)$/.test(name) && !near)
        return `The class ${lineOf(holder.site)} does not define it. To get it from Node, write \`extends EventEmitter\`.`
      if (near) return `It has ${quote(near)}. Check the spelling.`
      return `The class ${lineOf(holder.site)} does not define it.${listed.length > 0 ? ` It has ${quoteAll(listed)}.` : ''}`
    }
    type = await baseOf(type)
  }
  return undefined
}

/** A method that is added to a constructor's prototype, and is called too early or on the constructor. */
async function prototypeReason(site: Site, owner: Expression, name: string): Promise<string | undefined> {
  const captured = capturedValue(site, owner)
  const className = isBranch(captured)
    ? captured.className
    : captured?.type === 'function'
      ? owner.name
      : undefined
  const [added] = className
    ? await findInProject(
        site.context,
        `${className}.prototype.${name}`,
        (code, at) => code.is(at, name) && code.is(at - 4, className) && code.is(at + 1, '='),
      )
    : []
  if (!added) return undefined
  if (captured?.type === 'function')
    return `It belongs to instances: call it on ${quote(`new ${owner.text}()`)}.`
  return `It is added at ${placeOf(added)}, which has not run yet. Move that above the code that uses it.`
}

/** A plain object was given a call that one of the app's classes would have understood. */
async function plainCopy(site: Site, owner: Expression, name: string): Promise<string | undefined> {
  const captured = capturedValue(site, owner)
  const isData =
    isBranch(captured) &&
    captured.type === 'object' &&
    !captured.className &&
    captured.entries.every(({ value }) => value.type !== 'function' && value.type !== 'opaque')
  if (!isData || name in Array.prototype || name in Map.prototype || name in String.prototype)
    return undefined
  const [method, ...others] = await findInProject(
    site.context,
    `${name}(`,
    (code, at) =>
      code.is(at, name) &&
      !code.is(at - 1, 'static') &&
      !code.is(at - 2, 'static') &&
      code.at(at).parent === classAround(code, at)?.body &&
      functionAround(code, at)?.name === name,
  )
  const type = method && others.length === 0 ? classAround(method.code, method.index) : undefined
  const className = type?.name
  // A method's name alone could belong to any class, so the variable or its keys must fit that class too.
  const isRelated =
    method &&
    type &&
    (className?.toLowerCase().includes(owner.name?.toLowerCase() ?? ' ') ||
      owner.name?.toLowerCase().includes(className?.toLowerCase() ?? ' ') ||
      ownNames(captured).some(
        (key) =>
          method.code.where((at) => method.code.is(at, key), type.body, method.code.after(type.body)).length >
          0,
      ))
  return className && isRelated
    ? `It is a plain object, and that method belongs to instances of ${quote(className)}. Parsing JSON, spreading and casting do not make an instance: use \`new\`.`
    : undefined
}
