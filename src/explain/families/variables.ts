// A name that is not defined.

import { bindingOf, bindingsOf, visibleAt } from '../code/bindings.ts'
import { thisAt } from '../code/definitions.ts'
import { callbackUse, functionsAround } from '../code/functions.ts'
import { builtinNames, keyAt } from '../code/modules.ts'
import type { Site } from '../code/site.ts'
import {
  missingImport,
  missingParameter,
  nearby,
  nowhere,
  outOfReach,
  usualPackage,
} from '../declared-elsewhere.ts'
import { nearest } from '../nearest.ts'
import { declaredPackages } from '../packages.ts'
import { advice, type ErrorContext, fixedRule, quote, rule } from '../rule.ts'
import {
  builtInClass,
  calledCallback,
  longerOrShorter,
  propertyInFile,
  usualSource,
  variableWithMethod,
  writtenOtherwise,
} from '../undeclared.ts'
import { namesIn } from '../values/lookup.ts'
import { membersAround } from '../values/shapes.ts'
import { failedVariable } from '../values/variables.ts'

const BROWSER_ONLY =
  /^(?:window|document|FileReader|DOMParser|HTMLElement|Image|localStorage|sessionStorage|alert|XMLHttpRequest|requestAnimationFrame)$/
/** Node's modules whose names an app seldom uses for variables of its own. */
const USUAL_MODULES = /^(?:fs|path|os|http|https|util|zlib|assert|dns|net|tls|readline|querystring)$/
/** Uses that show a module, where its name is also a usual one for a variable. */
const MODULE_MEMBERS =
  /^(?:url\.(?:parse|format|resolve|\w*URL\w*)|(?:events|stream)\.(?:[A-Z]\w+|pipeline)|child_process\.\w+|cluster\.\w+)$/
/** Names that are commonly used for the same parameter. */
const SYNONYMS = [
  ['e', 'err', 'error'],
  ['req', 'request'],
  ['res', 'response'],
  ['c', 'ctx', 'context'],
  ['cb', 'callback'],
  ['opts', 'options'],
]
const LITERALS = ['true', 'false', 'null', 'undefined', 'this']

export const variables = [
  fixedRule(
    /^primordials is not defined/,
    'A package relies on internals that Node 12 removed',
    'It is usually `graceful-fs` 3, which comes with gulp 3 or `unzip`. `npm ls graceful-fs` shows the package to update.',
  ),
  rule({ name: /^ReferenceError$/, message: /^([^\s']+) is not defined$/, order: 'last' }, diagnose),
]

async function diagnose(context: ErrorContext, name: string) {
  const site = await failedVariable(context, name)
  if (!site) return undefined
  const { code, index } = site
  const fix = bindingOf(code, name, index)
    ? writtenOtherwise(site, name)
    : (writtenOtherwise(site, name) ??
      calledCallback(site, name) ??
      undeclaredFix(site, name) ??
      nearby(site, name) ??
      (await missingParameter(site, name)) ??
      (await missingImport(site, name)) ??
      (await outOfReach(site, name)) ??
      (await usualSource(site, name)) ??
      usualPackage(site, name) ??
      longerOrShorter(site, name) ??
      variableWithMethod(site) ??
      (await nowhere(site, name)))
  return fix ? advice(`${quote(name)} is not declared here`, fix) : undefined
}

function undeclaredFix(site: Site, name: string): string | undefined {
  const { code, index, context, file } = site
  if (BROWSER_ONLY.test(name) && !bindingsOf(code).some((binding) => binding.name === name))
    return 'It exists in browsers, and this code runs on the server.'
  if (
    /^(?:Exception|error)$/.test(name) &&
    (code.is(index - 1, 'new', 'extends') || (code.is(index - 1, 'throw') && code.is(index + 1, '(')))
  )
    return 'JavaScript calls it `Error`.'
  const isUsedAsObject = code.is(index + 1, '.')
  const isModule = USUAL_MODULES.test(name) || MODULE_MEMBERS.test(`${name}.${code.at(index + 2).text}`)
  if (isUsedAsObject && isModule && builtinNames().includes(name))
    return `Import it: ${quote(importLine(code.where((at) => code.is(at, 'require')).length > 0 || file.endsWith('.cjs'), name, `node:${name}`))}.`
  if (membersAround(code, index).some((at) => code.is(at, name) && !code.is(at - 1, 'static')))
    return `The class has a member of that name. Write ${quote(`this.${name}`)}.`

  const [exported] = code.where(
    (at) => code.is(at, name) && code.is(at - 2, 'exports') && code.is(at + 1, '='),
  )
  if (exported !== undefined)
    return `Line ${code.at(exported).line} makes it a property of \`exports\`, and not a variable. Write ${quote(`exports.${name}`)}.`
  const holder = thisAt(site, index)
  if (
    holder?.kind === 'object' &&
    code.items(holder.site.index).some((at) => code.is(keyAt(code, at), name) && !code.is(at + 1, ',', '}'))
  )
    return `It is a property of the object around it, and not a variable. Write ${quote(`this.${name}`)}.`
  const executor = functionsAround(code, index).find((fn) => callbackUse(code, fn)?.callee.text === 'Promise')
  if (executor && /^(?:resolve|reject)$/.test(name) && executor.parameters.length < 2)
    return 'Add it to the parameters: `new Promise((resolve, reject) => …)`.'

  const endedBlock = bindingsOf(code).findLast((binding) => {
    if (binding.name !== name || binding.to > index || !/^(?:const|let)$/.test(binding.kind)) return false
    const header = code.is(binding.from - 1, ')')
      ? (code.at(binding.from - 1).pair ?? 0) - 1
      : binding.from - 1
    const around = code.at(binding.from).parent
    return code.is(header, 'if', 'else', 'try', 'for', 'while') && (around < 0 || code.after(around) > index)
  })
  if (endedBlock)
    return `The one declared on line ${code.at(endedBlock.index).line} ends with its block. Declare it with \`let\` before that block.`

  const visible = visibleAt(code, index)
  const others = SYNONYMS.find((names) => names.includes(name))
  const [match, ...alternatives] = visible.filter(
    (binding) => binding.kind === 'parameter' && others?.includes(binding.name),
  )
  if (match && alternatives.length === 0)
    return `The parameter on line ${code.at(match.index).line} is called ${quote(match.name)}.`
  const variable = visible.find((binding) => others?.includes(binding.name) && binding.index < index)
  if (variable && !match)
    return `Line ${code.at(variable.index).line} declares ${quote(variable.name)}. Check whether you mean that.`
  const proper = builtInClass(site, name)
  if (proper) return `There is ${quote(proper)}. Letter case counts.`
  const near =
    nearest(
      name,
      visible.map((binding) => binding.name),
    ) ??
    nearest(
      name,
      [...LITERALS, 'require', ...Object.getOwnPropertyNames(globalThis)].filter(couldBeTypoFor(name)),
    )
  const nearValue = site.frame.variables?.find((each) => each.name === near)?.value
  const method = code.is(index + 1, '.') && code.is(index + 3, '(') && code.at(index + 2).text
  if (near && method && nearValue && namesIn(nearValue)?.includes(method) === false)
    return `The nearest name is ${quote(near)}, but that has no ${quote(method)}. Import or declare what you mean.`
  // `dataSource` is as likely to mean the instance `AppDataSource` as the class `DataSource`.
  const longer = near && visible.find((binding) => binding.name !== near && binding.name.endsWith(near))
  if (longer) return `The nearest names are ${quote(longer.name)} and ${quote(near)}.`
  if (near) return `There is ${quote(near)}. Check the spelling.`
  const packages = declaredPackages(context, file)
  const packageNamed = [name, name.toLowerCase(), name.replace(/(?<=[a-z])[A-Z]/g, '-$&').toLowerCase()].find(
    (each) => packages.includes(each),
  )
  if (packageNamed) {
    const path = propertyInFile(site, name)
    return path
      ? `This file has it as ${quote(path)}.`
      : `The project has the package ${quote(packageNamed)}. Import it in this file.`
  }
  const isAssigned = code.is(index + 1, '=') || (code.is(index + 1, 'of', 'in') && code.is(index - 2, 'for'))
  return isAssigned ? 'To make a new variable, put `const` or `let` in front of it.' : undefined
}

/**
 * Filters the globals that `name` may be a typo for. `request` is no typo for `Request`, nor `Events` for
 * `Event`.
 */
const couldBeTypoFor = (name: string) => (global: string) =>
  global.toLowerCase() === name.toLowerCase()
    ? /^(?:json|math|object|promise|console|true|false|null|undefined|parse\w+|set\w+|is\w+)$/i.test(name)
    : (global[0] === name[0] || (global.slice(1) === name && name.length > 5)) &&
      !name.startsWith(global) &&
      `${global}s` !== name

const importLine = (isCommonJs: boolean, name: string, specifier: string) =>
  isCommonJs ? `const ${name} = require('${specifier}')` : `import ${name} from '${specifier}'`
