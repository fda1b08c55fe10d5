// Looks for an undeclared name outside its scope: on objects, in the request, in packages and in other files.

import { shortPath } from '../report/walk.ts'
import type { Binding } from './code/bindings.ts'
import { bindingOf, bindingsOf, visibleAt } from './code/bindings.ts'
import { chainEndingAt } from './code/expressions.ts'
import { functionAround, functionsAround } from './code/functions.ts'
import { builtinModule, exportsOf, importOf, resolveFile } from './code/modules.ts'
import type { Site } from './code/site.ts'
import { argumentsAt, placeOf, siteOf } from './code/site.ts'
import type { Code } from './code/tokens.ts'
import { declaredPackages, loadedExports } from './packages.ts'
import type { ProjectFile } from './project.ts'
import { findCalls, findInProject, isWholeProjectRead, readProject } from './project.ts'
import { quote } from './rule.ts'
import { only } from './values/given.ts'
import { ownNames } from './values/lookup.ts'

const MAX_IMPORTS = 30
/** A file and a variable often share a name of this length, such as `app` or `user`, by chance. */
const SHORT_NAME = 4

/** Names that apps usually give to a package, or to what they make with it. */
const USUAL_NAMES: [name: RegExp, specifier: string, value?: string][] = [
  [/^app$/, 'express', 'express()'],
  [/^router$/, 'express', 'express.Router()'],
  [/^upload$/, 'multer', 'multer({ … })'],
  [/^pool$/, 'pg', 'new Pool({ … })'],
  [/^prisma$/, '@prisma/client', 'new PrismaClient({ … })'],
  [/^jwt$/, 'jsonwebtoken'],
  [/^_$/, 'lodash'],
  [/^z$/, 'zod'],
  [/^session$/, 'express-session'],
  [/^flash$/, 'connect-flash'],
  [/^bcrypt$/, 'bcryptjs'],
  [/^mysql$/, 'mysql2'],
  [/^LocalStrategy$/, 'passport-local'],
]

/** A sentence on a handler's parameter that is missing, or on an object in scope that has the name. */
export function nearby({ code, index, frame, context }: Site, name: string): string | undefined {
  const hasHandlerParameters = visibleAt(code, index).some(
    (binding) => binding.kind === 'parameter' && /^(?:req|res)$/.test(binding.name),
  )
  const [first = -1] =
    functionsAround(code, index).find(({ parameters }) => code.is(parameters[1] ?? -1, 'res'))?.parameters ??
    []
  if (name === 'req' && code.isVariable(first) && /^_?r/.test(code.at(first).text))
    return `The handler on line ${code.at(first).line} calls its first parameter ${quote(code.at(first).text)}.`
  const helper = functionsAround(code, index).find(({ parameters }) =>
    parameters.some((at) => code.is(at, 'req', 'res')),
  )
  const isHelper =
    helper?.name && helper.parameters.some((at) => !/^_?(?:req|res|next|err)/.test(code.at(at).text))
  if (/^(?:req|res|next)$/.test(name) && isHelper)
    return `${quote(helper.name ?? '')} has no parameter of that name. Add one, and pass it in the call.`
  if (/^(?:req|res|next)$/.test(name) && hasHandlerParameters)
    return 'Add it to the parameters of the handler: `(req, res, next)`.'
  const { params = {}, query = {}, body } = context.report.request ?? {}
  const parts = { params: Object.keys(params), query: Object.keys(query), body: body ? ownNames(body) : [] }
  const request = ['req', 'request'].find((each) => bindingOf(code, each, index))
  const [holder, ...others] = [
    ...(frame.variables ?? []).flatMap((each) => (ownNames(each.value).includes(name) ? each.name : [])),
    ...Object.entries(parts).flatMap(([part, names]) =>
      request && names.includes(name) ? `${request}.${part}` : [],
    ),
  ]
  return holder && others.length === 0 ? `There is ${quote(`${holder}.${name}`)}.` : undefined
}

/** A sentence for a function whose caller passes an argument of this name, and that has no parameter for it. */
export async function missingParameter(
  { code, index, context }: Site,
  name: string,
): Promise<string | undefined> {
  const fn = functionAround(code, index)
  const caller = await siteOf(context, context.node.frames[1])
  const position = caller ? argumentsAt(caller).findIndex((argument) => argument?.name === name) : -1
  return fn && caller && position >= fn.parameters.length
    ? `The call at ${placeOf(caller)} passes it as argument ${position + 1}. Add it to the parameters on line ${code.at(fn.first).line}.`
    : undefined
}

/** A sentence on the import that the file lacks. */
export async function missingImport(site: Site, name: string): Promise<string | undefined> {
  const { code, context, file } = site
  const packages = code
    .where((at) => code.at(at).kind === 'string' && (code.is(at - 1, 'from') || code.is(at - 2, 'require')))
    .map((at) => code.literal(at))
  const isExportedBy = (specifier: string) =>
    Object.hasOwn(Object(builtinModule(specifier) ?? loadedExports(file, specifier)), name)
  const exporter = /^(?:name|length|version|default)$/.test(name)
    ? undefined
    : packages.slice(0, MAX_IMPORTS).find(isExportedBy)
  if (exporter) return `${quote(exporter)} exports it. Add it to the import.`
  const [imported] = await findInProject(
    context,
    name,
    (other, at) =>
      other.is(at, name) &&
      other.at(at).parent === -1 &&
      ((other.is(at - 1, 'import') && other.is(at + 1, 'from')) ||
        (other.is(at + 1, '=') && other.is(at + 2, 'require'))),
  )
  const declarations = (await topLevelDeclarations(site, name)).filter((other) =>
    exportsOf(other.code).names.concat(wholeExport(other.code)).includes(name),
  )
  const declared = only(declarations)
  if (declared) return `It is declared at ${placeOf(declared)}. Import it in this file.`
  if (imported && imported.file !== file)
    return `It is imported at ${placeOf(imported)}, but each file needs its own import.`
  const dependency =
    /^[A-Z][a-z]/.test(name) &&
    only(declaredPackages(context, file).slice(0, MAX_IMPORTS).filter(isExportedBy))
  return dependency ? `${quote(dependency)} exports it. Import it in this file.` : undefined
}

/** A sentence on a declaration that the failing line cannot see. */
export async function outOfReach(site: Site, name: string): Promise<string | undefined> {
  const { code, context } = site
  const binding = only(bindingsOf(code).filter((each) => each.name === name))
  if (binding)
    return `The one on line ${code.at(binding.index).line} exists only in its own function or block. Pass it as an argument, or declare it where both places can see it.`
  const [global] = await findInProject(
    context,
    name,
    (other, at) =>
      other.is(at, name) &&
      other.is(at + 1, '=') &&
      (other.is(at - 2, 'global', 'globalThis') ||
        (other.isVariable(at) && other.at(at).parent === -1 && !bindingOf(other, name, at))),
  )
  if (global)
    return `${placeOf(global)} makes it a global, and has not run yet. If this code is meant to run later, put it in a function. Otherwise run that first.`
  const declared = only(await topLevelDeclarations(site, name))
  if (declared)
    return `It is declared at ${placeOf(declared)}, and files do not share their variables. Export it there, and import it here.`
  const isNamesake = ({ file }: ProjectFile) =>
    file !== site.file && file.replace(/^.*[\\/]|\.\w+$|[._-]/g, '').toLowerCase() === name.toLowerCase()
  const namesake = only(readProject(context).sources.filter(isNamesake))
  const isLoaded = ({ name: other, index }: Binding) => {
    const variable = chainEndingAt(code, index)
    const specifier = other !== name && variable && importOf(code, variable)?.specifier
    return !!specifier && resolveFile(site.file, specifier) === namesake?.file
  }
  const loaded = namesake && bindingsOf(code).find(isLoaded)
  if (loaded)
    return `Line ${code.at(loaded.index).line} takes the file of that name as ${quote(loaded.name)}. Use that, or make this one from it.`
  if (namesake && name.length > SHORT_NAME)
    return `The project has ${quote(shortPath(namesake.file, context.report.root))}. If you mean what that exports, import it in this file.`
  const [stored] = bindingOf(code, 'req', site.index) ? await findCalls(context, 'set', name) : []
  return stored?.code.is(stored.index - 2, 'app')
    ? `${placeOf(stored)} stores it on the app. Read it with ${quote(`req.app.get('${name}')`)}.`
    : undefined
}

/** A sentence for a name that usually stands for one of the project's packages. */
export function usualPackage({ code, context, file, index }: Site, name: string): string | undefined {
  const packages = declaredPackages(context, file)
  const [, specifier, value] =
    USUAL_NAMES.find(([names, each]) => names.test(name) && packages.includes(each)) ?? []
  if (!specifier || !code.is(index + 1, '.', '(')) return undefined
  return value
    ? `Make it first, with ${quote(`const ${name} = ${value}`)}, or import it from the file that does.`
    : `The project has the package ${quote(specifier)}. Import it in this file.`
}

/** A sentence for a name that the whole project never declares. */
export async function nowhere({ context, code, index }: Site, name: string): Promise<string | undefined> {
  const request = ['req', 'request'].find((each) => bindingOf(code, each, index)?.kind === 'parameter')
  if (request && context.report.request && /^[a-z]/.test(name) && !code.is(index + 1, '(', '.'))
    return `Nothing in this handler declares it. If it comes with the request, take it from ${quote(`${request}.body`)}, \`params\` or \`query\` first.`
  const [first] = await findInProject(
    context,
    name,
    (code, at) => code.is(at, name) && bindingsOf(code).some(({ index }) => index === at),
  )
  if (first)
    return `Nothing in scope has that name. The one at ${placeOf(first)} is another variable: pass its value here, or declare this one.`
  return isWholeProjectRead(context)
    ? 'No file of the project declares or imports that name, and none in scope is like it. Add its declaration or its import.'
    : undefined
}

async function topLevelDeclarations({ context, file }: Site, name: string): Promise<Site[]> {
  const found = await findInProject(
    context,
    name,
    (code, at) =>
      code.is(at, name) &&
      code.at(at).parent === -1 &&
      code.is(at - 1, 'const', 'let', 'var', 'class', 'function'),
  )
  return found.filter((site) => site.file !== file)
}

/** The name in `module.exports = name` or `export default name`. */
const wholeExport = (code: Code): string[] =>
  code
    .where((at) => code.is(at - 1, 'default') || (code.is(at - 1, '=') && code.is(at - 2, 'exports')))
    .map((at) => code.at(at).text)
