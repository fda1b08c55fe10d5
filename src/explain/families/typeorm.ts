// TypeORM's entities and data source.

import { stringsIn } from '../code/calls.ts'
import { classAround } from '../code/classes.ts'
import { importOf } from '../code/modules.ts'
import { appFrames, onLine, placeOf, type Site, throwSite } from '../code/site.ts'
import { findCalls, findInProject, isWholeProjectRead } from '../project.ts'
import { advice, type ErrorContext, fixedRule, passedThrough, quote, rule } from '../rule.ts'
import { appCall } from '../values/inputs.ts'

export const typeorm = [
  rule(/^No metadata for "(\w+)" was found|^No repository for "(\w+)" was found/, unknownEntity),
  rule(/^Entity metadata for (\w+)#(\w+) was not found/, (_, entity, relation) =>
    advice(
      `The entity that ${quote(`${entity}.${relation}`)} points at is not registered`,
      "Add it to the data source's `entities`, and check that it has `@Entity()`.",
    ),
  ),
  rule(/^Column type for (\w+)#(\w+) is not defined and cannot be guessed/, untypedColumn),
  rule(/^Data type "Object" in "([\w.]+)" is not supported/, (_, column) =>
    advice(
      `TypeORM cannot work out the type of ${quote(column)}`,
      "A union such as `string | null` is recorded as `Object`: name the type, as in `@Column({ type: 'text', nullable: true })`. For an object, the type is `'json'`. A property with no type annotation needs one.",
    ),
  ),
  fixedRule(
    /^Driver not Connected|^Connection with \w+ database is not established/,
    'The data source is not connected',
    'Await `dataSource.initialize()` before the first query, and `destroy()` it only after the last.',
  ),
  fixedRule(
    { message: /^Cannot read properties of undefined \(reading 'joinColumns'\)/, from: 'typeorm' },
    'A relation has no owning side',
    '`@OneToMany` needs a second argument that names the `@ManyToOne` on the other entity. A one-to-one needs `@JoinColumn` on one side.',
  ),
  rule(
    {
      message:
        /^(?:\(0 ?, ?\w+\.|\w+\.)?(?:createConnection|get(?:Custom)?Repository|getConnection|getManager|EntityRepository)\)? is not a function/,
      order: 'first',
    },
    async (context) => {
      const call = await appCall(context)
      return call && importOf(call.site.code, call.callee)?.specifier === 'typeorm'
        ? removedGlobal(call.callee.name ?? '')
        : undefined
    },
  ),
  rule(
    {
      message:
        /module 'typeorm' does not provide an export named '(createConnection|get(?:Custom)?Repository|getConnection|getManager|EntityRepository)'/,
      order: 'first',
    },
    (_, name) => removedGlobal(name),
  ),
  rule({ name: /^SyntaxError$/, from: 'typeorm', order: 'first' }, (context) =>
    context.node.frames[0]?.file?.endsWith('.ts') && !passedThrough(context, 'tsx', 'ts-node')
      ? advice(
          'A glob in the data source made Node load a TypeScript file',
          'After a build, the globs in `entities` and `migrations` must match the compiled `.js` files. Start them from `__dirname`, or import the classes and list those.',
        )
      : undefined,
  ),
  rule({ message: /^Cannot access '(\w+)' before initialization/, order: 'first' }, async (context, name) => {
    const site = await throwSite(context)
    if (!site) return undefined
    const { code } = site
    const isType = (at: number) =>
      code.is(at, name) && (code.is(at - 1, ':') || code.literal(at - 2) === 'design:type')
    const relations = code.where((at) => code.is(at, 'OneToOne', 'ManyToOne'), site.index - 50, site.index)
    return relations.length > 0 && onLine(site, isType).length > 0
      ? advice(
          `\`emitDecoratorMetadata\` reads ${quote(name)} before its class is declared`,
          `Entities that refer to each other cannot both come first. Give the property the type ${quote(`Relation<${name}>`)}, with \`Relation\` from \`typeorm\`.`,
        )
      : undefined
  }),
  fixedRule(
    /is defined as enum, but missing "enum"/,
    'The enum column has no list of values',
    "Write `@Column({ type: 'enum', enum: Role })`. If it has that, the import of the enum is undefined here, as in an import cycle.",
  ),
  fixedRule(
    { name: /^MissingPrimaryColumnError$/ },
    'The entity that was loaded has no primary column',
    'Add `@PrimaryGeneratedColumn()`. If its source has one, a glob in `entities` may have loaded an old compiled file: delete the build folder, and build again.',
  ),
  rule(
    { message: /^Cannot (?:read properties|destructure)/, from: 'typeorm', order: 'first' },
    ({ node }) => {
      const [top, caller] = node.frames
      if (top?.function?.startsWith('new ') && caller?.function === 'EntityMetadata.create')
        return advice(
          'TypeORM makes its entities with no arguments',
          "Make the constructor's parameters optional, and allow for their absence in its body.",
        )
      return top?.package?.name === 'typeorm' && /[\\/]Repository\.[jt]s$/.test(top.file ?? '')
        ? advice(
            'The repository was made without an entity and a manager',
            'In a class that extends `Repository`, call `super(Entity, dataSource.manager)`. Or use `dataSource.getRepository(Entity).extend({ … })`.',
          )
        : undefined
    },
  ),
  fixedRule(
    /^Cannot initialize DataSource because it is already connected|^Cannot create a "\w+" connection because connection to the database already established/,
    '`initialize()` ran twice',
    'Call it once at start. After a hot reload, check `dataSource.isInitialized` first.',
  ),
  rule(
    /^Data type "(datetime|longtext|tinyint|double|blob)" in "([\w.]+)" is not supported by "postgres"/,
    (_, type, column) =>
      advice(
        `${quote(column)} has the MySQL type ${quote(type)}`,
        'Postgres has `timestamp`, `text`, `smallint`, `double precision` and `bytea`.',
      ),
  ),
  rule({ name: /^TypeError$/, message: /^$|reading 'constructor'/, from: 'typeorm' }, ({ node }) =>
    node.frames.some((frame) => /__decorateElement|__esDecorate/.test(frame.function ?? ''))
      ? advice(
          "The entity was compiled with standard decorators, and TypeORM needs TypeScript's older ones",
          'Set `experimentalDecorators` in `tsconfig.json`, and check that its `include` covers this file.',
        )
      : undefined,
  ),
  fixedRule(
    /^DataSource is not set for this entity/,
    'No data source has loaded this entity',
    'Put it in `entities`, and await `initialize()` before the first query.',
  ),
]

async function untypedColumn(context: ErrorContext, entity: string, column: string) {
  const name = quote(`${entity}.${column}`)
  const [relation] = await findInProject(context, `class ${entity}`, (code, at) => {
    if (!code.is(at, 'ManyToOne', 'OneToOne', 'OneToMany', 'ManyToMany') || !code.is(at + 1, '('))
      return false
    let next = code.after(at + 1)
    while (code.is(next, '@')) next = code.after(next + 2)
    return code.is(next, column) && classAround(code, at)?.name === entity
  })
  return relation
    ? advice(
        `${name} is a relation, and has \`@Column\` too`,
        'Remove `@Column`. A relation makes its own column.',
      )
    : advice(
        `The type of ${name} was not recorded`,
        "Name the type, as in `@Column('text')`. To have it worked out, the property needs a type annotation, and the build needs `emitDecoratorMetadata`, which tsx and esbuild ignore.",
      )
}

function removedGlobal(name: string) {
  return advice(
    `TypeORM no longer has a global ${quote(name)}`,
    'Make a `new DataSource(options)`, await its `initialize()`, and use its `getRepository` and `manager`. For custom methods, use `getRepository(Entity).extend({ … })`.',
  )
}

async function unknownEntity(context: ErrorContext, entity: string) {
  const title = `The data source does not know ${quote(entity)}`
  const [declared] = await findInProject(
    context,
    `class ${entity}`,
    (code, at) => code.is(at, entity) && code.is(at - 1, 'class'),
  )
  if (
    declared?.code.where(
      (at) => /^(?:View|Child)?Entity$/.test(declared.code.at(at).text) && declared.code.is(at + 1, '('),
    ).length === 0
  )
    return advice(title, `The class at ${placeOf(declared)} has no \`@Entity()\`.`)
  const [list, ...others] = await findInProject(
    context,
    'entities',
    (code, at) => code.is(at, '[') && code.is(at - 2, 'entities'),
  )
  const items = list && others.length === 0 ? list.code.items(list.index) : undefined
  const isListed = items?.some((at) => list?.code.is(at, entity))
  if (
    list &&
    !isListed &&
    items?.every((at) => /^[A-Z]/.test(list.code.at(at).text) && list.code.is(at + 1, ',', ']'))
  )
    return advice(title, `It is not in the \`entities\` at ${placeOf(list)}.`)
  const missed = list && items?.length === 1 && (await missedByGlob(list, entity))
  if (missed) return advice(title, missed)
  const [initialize] = await findCalls(context, 'initialize')
  const isNest = (await findCalls(context, 'forFeature')).length > 0
  if (
    !initialize &&
    !isNest &&
    isWholeProjectRead(context) &&
    (await findCalls(context, 'DataSource')).length > 0
  )
    return advice(
      title,
      'Nothing calls `initialize()`, which loads the entities. Await it before the first query.',
    )
  const start = initialize
    ? `that the \`initialize()\` at ${placeOf(initialize)} has finished before this query`
    : 'that `await dataSource.initialize()` has run'
  return advice(
    title,
    isListed
      ? `It is in \`entities\`, so check ${start}.`
      : `Check that it is in \`entities\`, and ${start}. A glob there must match the files that run, which are \`.js\` after a build.`,
  )
}

/** A sentence on why the only pattern in `entities` does not match the entity's file. */
async function missedByGlob(list: Site, entity: string): Promise<string | undefined> {
  const { context, code, index } = list
  const glob = stringsIn(code, index + 1, code.after(index) - 2).trim()
  const [, folder, suffix] = /(?:(\w+)\/)?(?:\*\*\/)?\*(\.entity)?[^/]*$/.exec(glob) ?? []
  const [declared] = await findInProject(
    context,
    entity,
    (code, at) => code.literal(at) === entity && (code.is(at - 1, 'class') || code.is(at - 2, 'name')),
  )
  if (!declared || !glob.includes('*')) return undefined
  const start = `The glob at ${placeOf(list)} does not match ${placeOf(declared)}`
  if (folder && !/^(?:dist|build|out|lib)$/.test(folder) && !declared.file.split(/[\\/]/).includes(folder))
    return `${start}: it looks in ${quote(folder)}.`
  if (suffix && !declared.file.includes(suffix)) return `${start}, whose name lacks ${quote(suffix)}.`
  const [running] = appFrames(context)
  const isBuilt = /\b(?:dist|build)\b/.test(running?.compiled?.file ?? '')
  return glob.endsWith('.js') && running?.file?.endsWith('.ts') && !isBuilt
    ? `${start}: the app runs from TypeScript files, and it takes only \`.js\`. List the entity classes there.`
    : undefined
}
