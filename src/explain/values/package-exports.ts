// A package that was imported in a way that does not fit what it exports.

import { builtin, orUndefined } from '../../platform/host.ts'
import { namesOn } from '../../report/members.ts'
import { dataField, isObject } from '../../report/reflect.ts'
import type { Solution } from '../../report/types.ts'
import { isBranch, shortPath } from '../../report/walk.ts'
import { declarationOf } from '../code/bindings.ts'
import { callAfter, type Expression } from '../code/expressions.ts'
import { callbackUse } from '../code/functions.ts'
import { builtinModule, importOf, isRelative, resolveFile } from '../code/modules.ts'
import type { Site } from '../code/site.ts'
import { nearest } from '../nearest.ts'
import { declaredPackages, installedPackage, loadedExports, withVersion } from '../packages.ts'
import { advice, quote, quoteAll } from '../rule.ts'
import { capturedValue, namesIn } from './lookup.ts'

/** What a module holds, as far as it shows without loading it. */
interface ModuleShape {
  names: string[]
  functions: string[]
  /** The members of its `default` export. */
  defaultNames: string[]
}

/** Advice for a value from a package that is undefined, or that cannot be called. */
export function badPackageImport(site: Site, expression: Expression): Solution | undefined {
  const imported = importOf(site.code, expression)
  if (!imported || builtinModule(imported.specifier)) return undefined
  const { specifier } = imported
  const hiding = hidingFile(site, specifier)
  if (hiding)
    return advice(
      `${quote(specifier)} is the project's own ${quote(hiding)}, and not the package`,
      'With `baseUrl` or `NODE_PATH`, a file of that name comes first. Rename the file.',
    )
  // In `require('name').member`, the module is the call and not the variable `require`.
  let root = expression
  while (root.kind === 'member' && root.owner) root = root.owner
  const binding = declarationOf(site.code, root)
  const isImport = binding?.kind === 'import'
  const isNamespace = isImport && binding.path.length === 0
  const asDefault = `Write ${quote(`import ${root.text} from '${specifier}'`)}.`
  if (isNamespace && expression === root)
    return advice(
      `${quote(root.text)} is a module namespace, which cannot be called`,
      `\`import * as\` always gives an object. ${asDefault}`,
    )

  const path = isImport && binding.path[0] === 'default' ? imported.path.slice(1) : imported.path
  const isWhole = path.length === (expression === root ? 0 : 1)
  const shape = (isWhole && binding && shapeInVariables(site, root)) || shapeInCache(site, specifier)
  const [name] = path
  if (!shape || path.length > 1) return undefined
  const underDefault = isNamespace
    ? asDefault
    : `Use ${quote(`${root.text}.default`)}, or take \`default\` where you import it.`
  if (name && !shape.names.includes(name) && shape.defaultNames.includes(name))
    return advice(`${quote(name)} is under the \`default\` export of ${quote(specifier)}`, underDefault)
  if (resolveFile(site.file, specifier))
    return !name && shape.functions.includes('default')
      ? advice(
          `${quote(root.text)} is the whole module, and the function is its \`default\` export`,
          underDefault,
        )
      : undefined

  const isCalled = callAfter(site.code, expression.last) !== undefined
  const label = withVersion(site.context, specifier, site.file)
  if (name) {
    if (shape.names.includes(name) || (expression !== root && !isCalled)) return undefined
    const near = nearest(name, shape.names)
    if (near && expression !== root) return undefined
    if (
      root.text !== specifier &&
      expression !== root &&
      declaredPackages(site.context, site.file).includes(root.text)
    )
      return advice(
        `${quote(root.text)} is imported from ${quote(specifier)}`,
        `That has no ${quote(name)}. The project also has a package called ${quote(root.text)}.`,
      )
    const whole = loadedExports(site.file, specifier)
    // `import { jwt } from 'jsonwebtoken'` shows itself by going on to read `jwt.sign`.
    const next = site.code.is(expression.last + 1, '.') ? site.code.at(expression.last + 2).text : ''
    const isItself =
      (name === 'default' && typeof whole === 'function') ||
      (specifier.replace(/\W/g, '') === name.toLowerCase() && (!near || typeof whole === 'function')) ||
      (!near && expression === root && shape.names.includes(next) && !(next in Function.prototype))
    return advice(
      `${label} does not export ${quote(name)}`,
      isItself
        ? `The package itself is ${typeof whole === 'function' ? 'the function' : 'what you need'}. Take it without braces.`
        : near
          ? `It exports ${quote(near)}.`
          : `${typeof whole === 'function' ? `The package itself is a function. If you mean what that makes, call it first: ${quote(`${root.text}(…)`)}. Otherwise the` : 'The'} code may be written for another version, and the changelog will have the new name.`,
    )
  }
  // A class is no answer for a call without `new`.
  const isClassWanted = site.code.is(root.first - 1, 'new', 'extends') || /^[A-Z]/.test(root.text)
  const fitting = shape.functions.filter((other) => isClassWanted || !/^[A-Z]/.test(other))
  const taker = callbackUse(site.code, expression)?.callee.name
  const sameName = fitting.find((other) => other.toLowerCase() === root.text.toLowerCase() || other === taker)
  const title = `${label} exports an object, not a function`
  if (sameName) return advice(title, `Take the function by name, in braces: ${quote(`{ ${sameName} }`)}.`)
  if (shape.functions.includes('default'))
    return advice(title, `The function is its \`default\` export. ${underDefault}`)
  return shape.functions.length > 0
    ? advice(title, `Call one of its exports: ${quoteAll(fitting.length > 0 ? fitting : shape.functions)}.`)
    : undefined
}

/** The app's file that an import loaded in place of the installed package of the same name. */
function hidingFile({ context, file }: Site, specifier: string): string | undefined {
  if (isRelative(specifier) || !installedPackage(context, specifier, file)) return undefined
  const loaded = orUndefined(() => builtin('node:module')?.createRequire(file).resolve(specifier))
  const path = loaded && shortPath(loaded, context.report.root)
  return path?.replace(/^src[\\/]|\.\w+$/g, '') === specifier ? path : undefined
}

function shapeInVariables(site: Site, root: Expression): ModuleShape | undefined {
  const captured = capturedValue(site, root)
  if (!isBranch(captured) || captured.omitted) return undefined
  const inner = captured.entries.find(({ name }) => name === 'default')?.value
  // Compilers define a module's exports as getters, which hide their type.
  const isCallable = ({ value }: (typeof captured.entries)[number]) =>
    value.type === 'function' || (value.type === 'opaque' && value.value === '[getter]')
  return {
    names: namesIn(captured) ?? captured.entries.map(({ name }) => name),
    functions: captured.entries.filter(isCallable).map(({ name }) => name),
    defaultNames: (inner && namesIn(inner)) ?? [],
  }
}

function shapeInCache({ file }: Site, specifier: string): ModuleShape | undefined {
  const loaded = loadedExports(file, specifier)
  const names = isObject(loaded) ? namesOn(loaded) : undefined
  if (!names || !isObject(loaded)) return undefined
  const inner = dataField(loaded, 'default')
  return {
    names,
    functions:
      typeof loaded === 'function'
        ? []
        : Object.keys(loaded).filter((name) => typeof dataField(loaded, name) === 'function'),
    defaultNames: (isObject(inner) && namesOn(inner)) || [],
  }
}
