// Sequelize's set-up and the definitions of its models.

import { definitionOf } from '../code/bindings.ts'
import { classAt } from '../code/classes.ts'
import { definedAs } from '../code/definitions.ts'
import { chainEndingAt } from '../code/expressions.ts'
import { functionAround } from '../code/functions.ts'
import { appSite, onLine, placeOf, throwSite } from '../code/site.ts'
import { databaseMember } from '../databases/members.ts'
import { nearest } from '../nearest.ts'
import { installedPackage } from '../packages.ts'
import { findInProject } from '../project.ts'
import { advice, type ErrorContext, fixedRule, quote, rule } from '../rule.ts'
import { missingSetting } from '../values/environment.ts'
import { givenValues, only } from '../values/given.ts'
import { appCall } from '../values/inputs.ts'

/** The functions that first read a model's attributes, each with the way in which it fails when there are none. */
const READS_ATTRIBUTES = /_initValues .*'length'|findAll Cannot convert|'constructor'/

export const sequelize = [
  rule(
    /^Dialect needs to be explicitly supplied/,
    async (context) =>
      (await missingSetting(context, /DIALECT|^DATABASE_URL$/)) ??
      advice(
        'Sequelize got no `dialect` option',
        'The options are its fourth argument, after database, user and password. If they come from a config file, check that it has an entry for this `NODE_ENV`.',
      ),
  ),
  fixedRule(
    { message: /^Cannot read properties of undefined \(reading 'use_env_variable'\)/, order: 'first' },
    "Sequelize's config has no entry for this environment",
    '`NODE_ENV` must match one of its keys exactly, with no space after it. If it does, check that the file exports those keys directly, and not under `default`.',
  ),
  rule({ message: /^(\w+) has not been defined$/, from: 'sequelize' }, async (context, name) => {
    if (/^(?:undefined|null|false|true)$/.test(name)) return undefined
    const names = await findInProject(
      context,
      /define\(|modelName/,
      (code, at) => code.at(at).kind === 'string' && code.is(at - 2, 'define', 'modelName'),
    )
    const near = nearest(
      name,
      names.map(({ code, index }) => code.literal(index)),
    )
    return advice(
      `No model is called ${quote(name)} yet`,
      near
        ? `There is ${quote(near)}.`
        : 'Load the file that defines it before this code runs, on the same Sequelize instance.',
    )
  }),
  rule(/^Unrecognized datatype for attribute "([\w.]+)"/, async (context, attribute) => {
    const title = `The type of ${quote(attribute)} is undefined`
    const call = await appCall(context)
    const name = attribute.split('.').at(-1) ?? ''
    const given = (call ? givenValues(call) : []).flatMap(({ keys }) =>
      keys[0] === name ? (keys[1] ?? []) : [],
    )
    const keys = given.length > 0 ? given : await writtenKeys(context, name)
    if (keys.length > 0 && !keys.includes('type'))
      return advice(
        `${quote(attribute)} has no \`type\``,
        nearest('type', keys)
          ? `It has ${quote(nearest('type', keys) ?? '')}. Check the spelling.`
          : 'Each attribute needs one. Options of the model, such as `indexes` or `hooks`, go in the next argument.',
      )
    for (const { expression } of call?.inputs ?? []) {
      const reason =
        call && /^[A-Z]/.test(expression.name ?? '') && (await databaseMember(call.site, expression))
      if (reason) return advice(title, reason)
    }
    return advice(
      title,
      'Check that it has the key `type`, and that its value exists on `DataTypes`, as `STRING`, `INTEGER` and `BOOLEAN` do.',
    )
  }),
  fixedRule(
    /^No Sequelize instance passed/,
    'The options of `init` have no `sequelize`',
    'Write `Model.init(attributes, { sequelize })`, with that key in lower case, and check that its import is not undefined.',
  ),
  rule(
    { name: /^TypeError$/, message: /^Cannot (?:read properties of|convert) undefined/, from: 'sequelize' },
    notInitialised,
  ),
  rule(
    { message: /^Cannot read properties of null \(reading 'replace'\)/, from: 'sequelize' },
    async (context) =>
      /Sequelize$/.test((await appCall(context))?.callee.text ?? '')
        ? advice(
            'Sequelize took its first argument for a URL, and it is not one',
            'Pass a URL such as `postgres://host/database`, or all of `(database, user, password, options)`.',
          )
        : undefined,
  ),
  rule(
    {
      message:
        /^Class constructor (\w+) cannot be invoked without 'new'|^require\(\.\.\.\) is not a function/,
      order: 'first',
    },
    async (context, name) => {
      const site = await throwSite(context)
      const isLoader = (at: number) =>
        !!site?.code.is(at, 'sequelize') &&
        site.code.is(at - 1, '(') &&
        site.code.is(at - 2, ')') &&
        site.code.at(at - 3).kind !== 'string'
      return site && onLine(site, isLoader).length > 0
        ? advice(
            `${name ? `The file of ${quote(name)}` : 'A file in the models folder'} does not export a function that defines its model`,
            'This loader calls every file there. Each must export `(sequelize, DataTypes) => model`. Move other files out, and remove empty ones.',
          )
        : undefined
    },
  ),
  rule({ message: /^require\(\.\.\.\)\.default is not a function/, order: 'last' }, async (context) => {
    const site = await throwSite(context)
    const isComputed = (at: number) =>
      !!site?.code.is(at, 'require') && site.code.at(at + 2).kind !== 'string'
    return site && onLine(site, isComputed).length > 0
      ? advice(
          'A file that this line loads has no function as its `default`',
          'If it assigns the function to `module.exports`, leave `.default` out.',
        )
      : undefined
  }),
  rule(/Invalid validator function: (\w+)$/, (_, name) =>
    advice(
      `${quote(name)} is not a validator`,
      'Validators have names such as `isEmail`, `notEmpty` and `len`, or are functions. `allowNull` and `unique` go beside the `type`, outside `validate`.',
    ),
  ),
  fixedRule(
    /^Values for ENUM have not been defined/,
    'An `ENUM` attribute has no values',
    "Write `DataTypes.ENUM('a', 'b')`, or put `values` beside its `type`. If they come from a constant, check that it is a list that is not empty.",
  ),
  fixedRule(
    {
      message: /Unknown data type: 'UUIDV[14]'|type "uuidv[14]" does not exist|near 'UUIDV[14]/,
      order: 'first',
    },
    'That is a default value, and not a type',
    'Write `{ type: DataTypes.UUID, defaultValue: DataTypes.UUIDV4 }`.',
  ),
  rule({ name: /^SequelizeDatabaseError$/, message: /syntax/, order: 'first' }, async (context) => {
    if (!context.node.query?.statement.startsWith('CREATE TABLE')) return undefined
    const [type] = await findInProject(
      context,
      /sequelize/i,
      (code, at) =>
        code.is(at, 'String', 'Number', 'Boolean', 'Date') &&
        code.is(at - 2, 'type') &&
        code.is(at + 1, ',', '}'),
    )
    return (
      type &&
      advice(
        `The type at ${placeOf(type)} is a JavaScript constructor`,
        'Sequelize needs one of its own, such as `DataTypes.STRING` or `DataTypes.INTEGER`.',
      )
    )
  }),
  rule(/^Please install (\w+) package manually/, (context, driver) =>
    installedPackage(context, driver)
      ? advice(
          `${quote(driver)} is installed, but Sequelize cannot load it`,
          'A bundler leaves it out unless you import it and pass it as `dialectModule`. A native driver may need `npm rebuild`.',
        )
      : undefined,
  ),
  rule(
    { message: /^Cannot read properties of undefined \(reading 'name'\)/, order: 'first' },
    async (context) => {
      const site = await throwSite(context)
      const model = site && chainEndingAt(site.code, site.index - 2)
      const source = model && definitionOf(site.code, model)
      return source && /^require\(.*\)\(sequelize\b/.test(source.text)
        ? advice("A model file's function returns nothing", 'End it with `return Model`.')
        : undefined
    },
  ),
  rule(/^Invalid scope (\w+) called/, async (context, scope) => {
    const declared = await findInProject(
      context,
      'scopes',
      (code, at) => code.is(code.at(at).parent - 2, 'scopes') && code.is(at - 1, '{', ','),
    )
    const near = nearest(
      scope,
      declared.map(({ code, index }) => code.literal(index)),
    )
    return advice(
      `The model has no scope ${quote(scope)}`,
      near
        ? `There is ${quote(near)}.`
        : "Declare it in `scopes` among this model's options, beside `defaultScope` and not inside it, or call `addScope` before this line.",
    )
  }),
  rule(
    { message: /^(?:next|done|cb|callback|fn) is not a function/, from: 'sequelize', order: 'first' },
    ({ node }) =>
      node.frames[0]?.origin === 'app' && /runHooks$/.test(node.frames[1]?.function ?? '')
        ? advice(
            'Sequelize passes no callback to a hook',
            'Remove that parameter. A hook may be async, and fails when it throws.',
          )
        : undefined,
  ),
  rule(
    { message: /^Maximum call stack size exceeded/, from: 'sequelize', order: 'first' },
    async (context) => {
      const site = await appSite(context)
      const accessor = site && functionAround(site.code, site.index)?.name
      return accessor === 'get' || accessor === 'set'
        ? advice(
            `The attribute's ${quote(accessor)} calls itself`,
            `Inside it, use ${quote(`this.${accessor}DataValue(…)`)} in place of the attribute.`,
          )
        : undefined
    },
  ),
]

/** The keys of the only attribute of this name that the project writes out. */
async function writtenKeys(context: ErrorContext, attribute: string): Promise<string[]> {
  const site = only(
    await findInProject(
      context,
      /DataTypes|Sequelize\./,
      (code, at) => code.is(at, '{') && code.is(at - 1, ':') && code.literal(at - 2) === attribute,
    ),
  )
  const keys = site?.code.items(site.index).map((at) => site.code.literal(at)) ?? []
  return keys.includes('...') ? [] : keys
}

/** A class that extends `Model` has no attributes until `init` has run. */
async function notInitialised(context: ErrorContext) {
  const call = context.node.frames[0]?.origin !== 'app' ? await appCall(context) : undefined
  const definition =
    call && call.callee.name !== 'init'
      ? await definedAs(call.site, call.callee.owner ?? call.callee)
      : undefined
  // When a record is being made, the app's innermost frame is the class itself.
  const site = await appSite(context)
  const made = site?.frame.function?.startsWith('new ') ? classAt(site.code, site.index) : undefined
  const { name = '', base } = (definition?.kind === 'class' ? definition.owner : made) ?? {}
  if (base?.name !== 'Model') return undefined
  const [init] = await findInProject(
    context,
    '.init(',
    (code, at) =>
      code.is(at, 'init') &&
      code.isProperty(at) &&
      code.is(at + 1, '(') &&
      (code.is(at - 2, name) || !/^(?:[A-Z]|super|this)/.test(code.at(at - 2).text)),
  )
  if (!init)
    return advice(
      `Nothing calls ${quote(`${name}.init`)}`,
      'A class that extends `Model` cannot be used before `init(attributes, { sequelize })` has run.',
    )
  const top = context.node.frames.find(({ origin }) => origin === 'package')
  return READS_ATTRIBUTES.test(`${top?.function} ${context.message}`)
    ? advice(
        `${quote(`${name}.init`)} has not run`,
        `Check that the call at ${placeOf(init)} runs before this line, and for this model: its file must be imported at start.`,
      )
    : undefined
}
