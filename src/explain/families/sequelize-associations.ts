// Sequelize's associations, and the includes that use them.
import { classAround } from '../code/classes.ts'
import { definedAs } from '../code/definitions.ts'
import type { Expression } from '../code/expressions.ts'
import { placeOf, type Site } from '../code/site.ts'
import { nearest } from '../nearest.ts'
import { findInProject } from '../project.ts'
import { advice, type ErrorContext, fixedRule, quote, quoteAll, rule } from '../rule.ts'
import { explainAbsence } from '../values/absence.ts'
import { givenValues, only } from '../values/given.ts'
import { appArgument, appCall, undefinedInputs } from '../values/inputs.ts'

const ASSOCIATIONS = ['belongsTo', 'hasMany', 'hasOne', 'belongsToMany']

export const sequelizeAssociations = [
  rule(/^(\w+) is not associated to (\w+)!/, notAssociated),
  rule(
    /^\w+ is associated to \w+ using an alias\. You've included an alias \((\w+)\).*\(([\w, ]+)\)/,
    (_, used, declared) =>
      advice(
        `The association is not called ${quote(used)}`,
        `The \`as\` of the include must be the one that it was declared with: ${quote(declared)}.`,
      ),
  ),
  rule(/^(\w+) is associated to \w+ (?:using an alias|multiple times)/, async (context, included) => {
    const aliases = await declaredAliases(context, included)
    return advice(
      `The include of ${quote(included)} must name its association`,
      `Write ${quote(`{ model: ${included}, as: '${only(aliases) ?? '…'}' }`)}, with the same \`as\` that the association was declared with.${aliases.length > 1 ? ` Those that lead to it are ${quoteAll(aliases)}.` : ''}`,
    )
  }),
  rule(/^Association with alias "(\w+)" does not exist on (\w+)/, async (context, alias, model) => {
    const aliases = await declaredAliases(context)
    const near = nearest(alias, aliases)
    return advice(
      `${quote(model)} has no association ${quote(alias)}`,
      near
        ? `The project declares ${quote(near)}.`
        : aliases.includes(alias)
          ? 'The project declares one of that name. Check that it is on this model, and that it has run before the query.'
          : `Its name is its \`as\`, or else the other model's name, in the plural for a list.${aliases.length > 0 ? ` The project declares ${quoteAll(aliases)}.` : ''}`,
    )
  }),
  rule(/^Unknown attribute "\w+" passed as (sourceKey|targetKey)/, unknownKey),
  rule(
    /^\w+\.(\w+) called with something that's not a subclass of Sequelize\.Model/,
    async (context, method) => {
      const argument = await appArgument(context, 0)
      if (argument?.value?.type === 'undefined')
        return explainAbsence(
          argument.site,
          argument.expression,
          'undefined',
          `${quote(method)} needs a model.`,
        )
      const factory = argument && (await uncalledFactory(argument.site, argument.expression))
      if (factory) return factory
      return advice(
        `${argument ? quote(argument.expression.text) : `The argument of ${quote(method)}`} is not a model`,
        argument?.value?.type === 'string'
          ? 'Pass the model itself, and not its name.'
          : 'Check what its file exports. If model files import each other, one gets an empty object: declare the associations in one file, after all the models are defined.',
      )
    },
  ),
  fixedRule(
    /^Naming collision between attribute '\w+' and association/,
    'A column and an association have the same name',
    'Give the association another name with `as`.',
  ),
  rule(
    /^Include unexpected\. Element has to be either a Model|^include\.model\.\w+ is not a function/,
    async (context) => {
      const call = await appCall(context)
      const { code } = call?.site ?? {}
      const [typo] =
        call && code
          ? code.where(
              (at) => code.is(at + 1, ':') && !!nearest(code.at(at).text, ['model']),
              call.first,
              call.last,
            )
          : []
      if (code && typo !== undefined)
        return advice(`An include has the key ${quote(code.at(typo).text)}`, 'It must be `model`.')
      for (const { key, expression } of call?.inputs ?? []) {
        const found =
          call && /^(?:include|model)$/.test(key ?? '') && (await uncalledFactory(call.site, expression))
        if (found) return found
      }
      return advice(
        'An item in `include` names no model',
        'Each must be a model, or an object with `model` or `association`. Check that none is undefined, and that each is imported as the model itself.',
      )
    },
  ),
  rule(
    { name: /^TypeError$/, message: /^Cannot read properties of undefined/, from: 'sequelize' },
    async (context) => {
      const call = context.node.frames[0]?.origin === 'package' ? await appCall(context) : undefined
      if (!call || !ASSOCIATIONS.includes(call.callee.name ?? '')) return undefined
      if ((await undefinedInputs(call.site, call.inputs)).length > 0) return undefined
      const key = givenValues(call).find(({ keys }) => /^(?:source|target)Key$/.test(keys[0] ?? ''))?.keys[0]
      return key && context.message.endsWith("'field')")
        ? unknownKey(context, key)
        : advice(
            `${quote(call.callee.text)} needs two models that are ready`,
            'Check that `init` has run for both before this line. Declare associations after all the models are set up.',
          )
    },
  ),
  rule(/^You have used the alias (\w+) in two separate associations/, (_, alias) =>
    advice(
      `${quote(alias)} was declared twice on one model`,
      'Give each association an `as` of its own. If there is only one, its set-up ran twice: run it once, at start.',
    ),
  ),
  rule(/^Unable to find a valid association for model, '(\w+)'/, (_, model) =>
    advice(
      `\`order\` names ${quote(model)} in a way that matches no association`,
      "If the association has an alias, write `[{ model, as: '…' }, column, direction]`. For a nested include, list each model on the way.",
    ),
  ),
]

function unknownKey(_: ErrorContext, option: string) {
  return advice(
    `${quote(option)} names no attribute of its model`,
    'It is the attribute that the foreign key points at, so leave it out for the primary key. The column that holds the reference is `foreignKey`.',
  )
}

const isModel = (name: string, model: string): boolean =>
  name.toLowerCase().replace(/s$/, '') === model.toLowerCase().replace(/s$/, '')

/** The name of the model that an association is declared on. */
function sourceOf({ code, index }: Site): string {
  const { text } = code.at(index - 2)
  return (text === 'this' && classAround(code, index)?.name) || text
}

function isInClassMethods({ code, index }: Site): boolean {
  let at = code.at(index).parent
  while (at >= 0 && !code.is(at - 2, 'classMethods')) at = code.at(at).parent
  return at >= 0
}

async function notAssociated(context: ErrorContext, included: string, queried: string) {
  const title = `${quote(queried)} has no association to ${quote(included)}`
  const declarations = await findInProject(
    context,
    /\.(?:belongsTo|hasMany|hasOne)/,
    (code, at) =>
      code.is(at, ...ASSOCIATIONS) &&
      code.where((inner) => isModel(code.at(inner).text, included), at + 2, code.endOf(at + 2)).length > 0,
  )
  const declared = declarations.find((site) => isModel(sourceOf(site), queried))
  if (declared && isInClassMethods(declared))
    return advice(
      title,
      `It is declared at ${placeOf(declared)}, inside \`classMethods\`, which Sequelize has ignored since version 4. Assign \`associate\` to the model itself.`,
    )
  if (declared)
    return advice(
      title,
      `It is declared at ${placeOf(declared)}, which has not run. Load that file, or call each model's \`associate\`, before the query. If it has run, one of the models is defined twice.`,
    )
  const joins = await findInProject(context, 'through', (code, at) => {
    const value = code.is(at, 'through') ? code.where(() => true, at + 2, code.endOf(at + 2)) : []
    return value.some((inner) => isModel(code.literal(inner), included))
  })
  if (joins[0])
    return advice(
      title,
      `It is the join model at ${placeOf(joins[0])}. Include the model on its other side, which brings the join row with it. Or declare ${quote(`${queried}.hasMany(${included})`)} too.`,
    )
  const call = await appCall(context)
  const parent = declarations
    .map(sourceOf)
    .find((name) => call?.inputs.some(({ expression }) => expression.name === name))
  return advice(
    title,
    parent
      ? `${quote(parent)} has one. Nest the include: ${quote(`{ model: ${parent}, include: [${included}] }`)}. Or declare one on ${quote(queried)}.`
      : `Declare it on the model that you query, with ${quote(`${queried}.belongsTo(${included})`)} if it holds the foreign key, or else \`hasMany\`. One in the other direction is not enough.`,
  )
}

/** Advice for the function that a model's file exports, where the model that it returns belongs. */
async function uncalledFactory(site: Site, model: Expression) {
  const definition = await definedAs(site, model)
  return definition?.kind === 'function'
    ? advice(
        `${quote(model.text)} is a plain function, and not a model`,
        `Call the function at ${placeOf(definition.site)} with your Sequelize instance, and keep the model that it returns.`,
      )
    : undefined
}

/** The `as` of each association in the project, or of those that name one model. */
async function declaredAliases(context: ErrorContext, model?: string): Promise<string[]> {
  const sites = await findInProject(context, /\bas\s*:/, (code, at) => {
    const call = code.at(code.at(at).parent).parent
    const isTarget = (inner: number) => code.at(inner).text.toLowerCase() === model?.toLowerCase()
    return (
      code.is(at - 2, 'as') &&
      code.at(at).kind === 'string' &&
      code.is(call - 1, ...ASSOCIATIONS) &&
      (!model || code.where(isTarget, call, code.endOf(call + 1)).length > 0)
    )
  })
  return [...new Set(sites.map(({ code, index }) => code.literal(index)))]
}
