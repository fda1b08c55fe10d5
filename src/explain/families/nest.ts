// Nest's dependency injection. Its messages list every possible cause, and the modules' source shows which it is.
import { declarationOf } from '../code/bindings.ts'
import { chainEndingAt, wholeChainAt } from '../code/expressions.ts'
import { cycleThrough, importOf } from '../code/modules.ts'
import { placeOf, type Site } from '../code/site.ts'
import { findInProject } from '../project.ts'
import { advice, type ErrorContext, fixedRule, quote, rule } from '../rule.ts'

const UNRESOLVED =
  /^Nest can't resolve dependencies of the (\w+) .{0,500}?argument (?:"?([\w:-]+)"? )?at index \[\d+\] is available in the (\w+) /s
/** Providers that come from a package's module, with the import that supplies each. */
const FROM_PACKAGES: [token: RegExp, module: string][] = [
  [/^(\w+)Repository$/, 'TypeOrmModule.forFeature([$1])'],
  [/^(\w+)Model$/, 'MongooseModule.forFeature([…])'],
  [/^JwtService$/, 'JwtModule.register({ … })'],
  [/^ConfigService$/, 'ConfigModule'],
  [/^HttpService$/, 'HttpModule'],
  [/^CACHE_MANAGER$/, 'CacheModule.register()'],
  [/^DataSource$/, 'TypeOrmModule.forRoot({ … })'],
]

interface NestModule {
  name: string
  site: Site
  /** The names in one of its lists, such as `providers`. */
  list(key: string): string[]
}

export const nest = [
  rule(UNRESOLVED, unresolved),
  rule(/^Nest can't resolve dependencies of the (\w+) .{0,500}? at index \[(\d+)\]/s, badParameter),
  rule(
    /^Nest cannot create the (\w+) instance\.\s+The \w+ at index \[(\d+)\] of .*?"(\w+)" array is undefined/s,
    undefinedImport,
  ),
  fixedRule(
    { message: /^metatype is not a constructor/, order: 'first' },
    'Nest was given something other than a class to make',
    'Look in `providers` for an array that lacks its `...`, or a `useClass` that is not a class. `@UseGuards` needs a class too: `AuthGuard()`, with its brackets.',
  ),
  rule(/^Nest cannot export a provider.*whether the exported (\w+) is available/s, (_, name) =>
    advice(
      `${quote(name)} is exported by a module that does not provide it`,
      'Add it to the `providers` of that module. If another module provides it, export that module instead.',
    ),
  ),
]

/** A constructor parameter whose type gives Nest nothing to look a provider up by. */
async function badParameter(context: ErrorContext, consumer: string, position: string) {
  const [site] = await findInProject(
    context,
    consumer,
    (code, at) => code.is(at, consumer) && code.is(at - 1, 'class'),
  )
  if (!site) return undefined
  const { code } = site
  const [keyword] = code.where((at) => code.is(at, 'constructor') && code.is(at + 1, '('), site.index)
  const start = keyword === undefined ? undefined : code.items(keyword + 1)[Number(position)]
  if (start === undefined || code.is(start, '@')) return undefined
  const [colon] = code.where((at) => code.is(at, ':'), start, start + 4)
  const type = colon === undefined ? undefined : chainEndingAt(code, colon + 1)
  if (!type) return undefined
  const place = placeOf({ ...site, index: start })
  const decorator = { Repository: '@InjectRepository', Model: '@InjectModel' }[type.text]
  if (typeof decorator === 'string')
    return advice(
      `The ${quote(type.text)} parameter at ${place} has no ${quote(`${decorator}(…)`)}`,
      "A type's arguments are gone at run time, so only that decorator tells Nest which one to inject.",
    )
  if (/argument (?!Object|Function|dependency|at )\S+ at index/.test(context.message)) return undefined
  const imported = importOf(code, type)
  const cycle = imported && (await cycleThrough(context, site.file, imported.specifier))
  if (cycle)
    return advice(
      `An import cycle leaves ${quote(type.text)} undefined at ${place}`,
      `${cycle}. Remove the cycle, or use ${quote(`@Inject(forwardRef(() => ${type.text}))`)} on both sides.`,
    )
  const [declared] = await findInProject(
    context,
    type.text,
    (other, at) =>
      other.is(at, type.text) &&
      other.is(at - 1, 'interface', 'type') &&
      !other.is(at - 2, 'import', '{', ','),
  )
  if (declared || /^(?:string|number|boolean|any|object)$/.test(type.text))
    return advice(
      `${quote(type.text)} at ${place} is only a type, so Nest cannot inject by it`,
      'Use a class as the type, or provide the value under a token and add `@Inject(token)`.',
    )
  const name = declarationOf(code, type)?.index ?? -1
  return code.is(name - 1, 'type') || code.is(code.at(name).parent - 1, 'type')
    ? advice(
        `${quote(type.text)} is imported only as a type`,
        'Nest needs the class at run time. Remove `type` from its import.',
      )
    : undefined
}

async function undefinedImport(context: ErrorContext, name: string, position: string, list: string) {
  const site = (await readModules(context)).find((module) => module.name === name)?.site
  if (!site) return undefined
  const { code, index } = site
  const key = code.items(index + 2).find((at) => code.is(at, list))
  const start = key === undefined ? undefined : code.items(key + 2)[Number(position)]
  const item = start === undefined ? undefined : wholeChainAt(code, start)
  const imported = item && importOf(code, item)
  const cycle = imported && (await cycleThrough(context, site.file, imported.specifier))
  return item && cycle
    ? advice(
        `An import cycle leaves ${quote(item.text)} undefined`,
        list === 'imports'
          ? `${cycle}. Remove the cycle, or write ${quote(`forwardRef(() => ${item.text})`)} at ${placeOf(site)}, and the same on the other side.`
          : `${cycle}. Remove the cycle: import the class from its own file, and not through an index.`,
      )
    : undefined
}

async function unresolved(context: ErrorContext, consumer: string, token: string, host?: string) {
  if (!host || host === consumer || /^(?:Object|Function|dependency)$/.test(token)) return undefined
  const modules = await readModules(context)
  const hostModule = modules.find(({ name }) => name === host)
  if (!hostModule) return undefined
  const where = `${quote(host)}, at ${placeOf(hostModule.site)}`
  const title = `${quote(token)} is not available in ${quote(host)}`
  const home = modules.find((module) => module !== hostModule && module.list('providers').includes(consumer))
  if (home && hostModule.list('providers').includes(consumer))
    return advice(
      `${quote(consumer)} is provided twice`,
      `Listing it in ${where}, makes a second copy, without its dependencies. Remove it there, export it from ${quote(home.name)}, and import that module.`,
    )
  const provider = modules.find((module) => module.list('providers').includes(token))
  if (provider === hostModule) return undefined
  if (provider) {
    const steps = [
      !provider.list('exports').includes(token) &&
        `add it to the \`exports\` of ${quote(provider.name)}, at ${placeOf(provider.site)}`,
      !hostModule.list('imports').includes(provider.name) &&
        `add ${quote(provider.name)} to the \`imports\` of ${where}`,
    ].filter(Boolean)
    return steps.length > 0
      ? advice(title, `${quote(provider.name)} provides it: ${steps.join(', and ')}.`)
      : undefined
  }
  const [custom] = await findInProject(
    context,
    token,
    (code, at) => code.literal(at) === token && code.is(at - 2, 'provide'),
  )
  if (custom)
    return advice(
      title,
      `It is provided at ${placeOf(custom)}. The module that lists that provider must export it, and be in the \`imports\` of ${where}.`,
    )
  const [ownClass] = await findInProject(
    context,
    token,
    (code, at) => code.is(at, token) && code.is(at - 1, 'class'),
  )
  if (ownClass) return advice(title, `No module provides it. Add it to the \`providers\` of ${where}.`)
  const [pattern, module] = FROM_PACKAGES.find(([tokens]) => tokens.test(token)) ?? []
  return pattern && module
    ? advice(title, `Add ${quote(token.replace(pattern, module))} to the \`imports\` of ${where}.`)
    : undefined
}

async function readModules(context: ErrorContext): Promise<NestModule[]> {
  const sites = await findInProject(
    context,
    '@Module',
    (code, at) => code.is(at, 'Module') && code.is(at - 1, '@') && code.is(at + 2, '{'),
  )
  return sites.map((site) => {
    const { code, index } = site
    const end = code.after(index + 1)
    const [keyword = end] = code.where((at) => code.is(at, 'class'), end, end + 10)
    const list = (key: string) => {
      const item = code.items(index + 2).find((at) => code.is(at, key))
      return item === undefined
        ? []
        : code.tokens.slice(item + 2, code.endOf(item) + 1).map(({ text }) => text)
    }
    return { name: code.at(keyword + 1).text, site, list }
  })
}
