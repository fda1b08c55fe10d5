// The arguments and options of Sequelize's queries.

import { placeOf } from '../code/site.ts'
import { findInProject } from '../project.ts'
import { advice, type ErrorContext, fixedRule, quote, quoteAll, rule } from '../rule.ts'
import { givenValues } from '../values/given.ts'
import { appCall } from '../values/inputs.ts'

export const sequelizeQueries = [
  rule(/^Missing where (?:attribute in the options parameter|or truncate attribute)/, missingWhere),
  rule(
    {
      message:
        /^Invalid value \{(?: '?(\$\w+|(?:eq|ne|[gl]te?|in|notIn|i?[lL]ike|between|not|or|and)(?=:)))?/,
      from: 'sequelize',
    },
    objectInCondition,
  ),
  rule(/^The argument passed to (find\w+) must be an options object/, (_, method) =>
    advice(
      `${quote(method)} takes only an object of options`,
      'For an id, use `findByPk(id)` or `{ where: { id } }`. It takes no callback: await its result.',
    ),
  ),
  fixedRule(
    { message: /^Argument passed to findByPk is invalid/, order: 'last' },
    '`findByPk` takes the key itself',
    'Write `findByPk(id)`, or `findOne({ where: { id } })`.',
  ),
  fixedRule(
    { message: /^this\.build\(\.\.\.\)\.save is not a function/, from: 'sequelize' },
    '`create` was given an array',
    'It makes one record. Use `bulkCreate` for a list.',
  ),
  fixedRule(
    / is not a valid attribute definition/,
    'An array in `attributes` is not a pair',
    "Each computed column needs an array of its own with exactly two items: `[[fn(…), 'count'], [fn(…), 'total']]`.",
  ),
  fixedRule(
    { message: /reading '_modelAttribute'|^Unknown structure passed to order/, from: 'sequelize' },
    'An item of `order` or `group` is not a column or a direction',
    "Each item of `order` is a pair such as `['name', 'DESC']`. If its parts come from the request, give them defaults.",
  ),
  rule({ message: /^(values?)\.map is not a function/, from: 'sequelize' }, (_, name) =>
    name === 'values'
      ? advice(
          'An attribute of type `ARRAY` was given a single value',
          'Pass an array. To search for one item, write `{ [Op.contains]: [item] }`.',
        )
      : advice(
          'An operator that takes a list was given a single value',
          '`Op.in` and `Op.notIn` need an array. Split text such as `1,2` first.',
        ),
  ),
  rule({ message: /^result\.get is not a function/, from: 'sequelize' }, async (context) => {
    const [raw] = await findInProject(
      context,
      'raw',
      (code, at) => code.is(at, 'raw') && code.is(at + 2, 'true'),
    )
    return (
      raw &&
      advice(
        'The include needs records, and got plain rows',
        `Remove the \`raw: true\` at ${placeOf(raw)}, or set \`raw: false\` in this query.`,
      )
    )
  }),
  rule(
    {
      name: /^SequelizeDatabaseError$/,
      message: /column ["']nan["']|(?:near|variable:) '?NaN/i,
      order: 'first',
    },
    ({ node }) =>
      /\b(?:LIMIT|OFFSET) (?:\d+, )?NaN/.test(node.query?.statement ?? '')
        ? advice(
            '`limit` or `offset` is `NaN`',
            'It was worked out from a value that is missing or is not a number. Give the page and its size defaults.',
          )
        : undefined,
  ),
  rule(
    {
      name: /^SequelizeDatabaseError$/,
      message: /^column "([\w>-]+)\.\w+" must appear in the GROUP BY/,
      order: 'first',
    },
    ({ node }, alias) =>
      node.query?.statement.includes(`AS "${alias}" ON`)
        ? advice(
            `The include of ${quote(alias)} selects columns that the query does not group by`,
            `Give that include \`attributes: []\`, or add ${quote(`'${alias}.id'`)} to \`group\`.`,
          )
        : undefined,
  ),
  rule(
    {
      message: /must be unique|^Duplicate entry|^duplicate key value|UNIQUE constraint failed/,
      from: 'sequelize',
      order: 'first',
    },
    hiddenRow,
  ),
  fixedRule(
    /^Order must be type of array/,
    '`order` is a list of pairs',
    "Write `order: [['name', 'DESC']]`.",
  ),
  fixedRule(
    /^Support for (?:`\{where: 'raw query'\}`|literal replacements in the `where` object) has been removed|^Expected plain object, array or sequelize method in the options\.where/,
    '`where` must be an object',
    'Write `where: { id }`, or wrap SQL in `sequelize.literal`.',
  ),
  rule(/^Named (?:replacement|(?:bind )?parameter) "[:$](\w+)" has no/, async (context, name) => {
    const call = await appCall(context)
    const keys = (call ? givenValues(call) : []).flatMap(({ keys }) => keys[1] ?? [])
    return keys.length > 0 && !keys.includes(name)
      ? advice(`The values have no key ${quote(name)}`, `They have ${quoteAll([...new Set(keys)])}.`)
      : advice(
          `The value for ${quote(name)} is ${keys.includes(name) ? '' : 'missing or '}undefined`,
          'Sequelize takes `undefined` for no entry. Check where it comes from, or pass `null` for SQL `NULL`.',
        )
  }),
  fixedRule(
    /^You attempted to save an instance with no primary key/,
    'The record has no value for its primary key',
    'If its query has `attributes`, add the key there. Otherwise check that the model marks the right column with `primaryKey: true`.',
  ),
]

async function missingWhere(context: ErrorContext) {
  const title = 'The options have no `where`'
  if (context.message.includes('truncate'))
    return advice(title, 'Write `destroy({ where: { id } })`. For every row, pass `where: {}`.')
  const method = /passed to (find\w+)/.exec(context.message)?.[1]
  if (!method)
    return advice(title, 'Write `Model.update(values, { where: { id } })`. For every row, pass `where: {}`.')
  const call = await appCall(context)
  const hasSecond = call?.callee.name === method && call.site.code.items(call.callee.last + 1).length > 1
  return advice(
    hasSecond
      ? `${quote(method)} refuses a second argument`
      : `${quote(method)} needs one object, with a \`where\``,
    'Put everything in the first: `{ where, defaults, transaction }`.',
  )
}

async function objectInCondition(context: ErrorContext, named?: string) {
  const call = await appCall(context)
  const keys = (call ? givenValues(call) : []).flatMap((given) => given.keys)
  const written = named ?? keys.find((key) => /^\$[a-z]+$/i.test(key))
  if (written)
    return advice(
      'Sequelize no longer reads operators from strings',
      `Write ${quote(`[Op.${written.replace('$', '')}]`)} in place of ${quote(written)}, with \`Op\` from \`sequelize\`.`,
    )
  if (/^Invalid value \{ (?:model|association):/.test(context.message))
    return advice(
      'An included model stands among the conditions',
      '`include` goes beside `where`, and not inside it: `{ where: { … }, include: [ … ] }`.',
    )
  const [computed] = await findInProject(
    context,
    /equelize\.(?:or|and)\]/,
    (code, at) =>
      code.is(at, 'or', 'and') && code.is(at - 2, 'Sequelize', 'sequelize') && code.is(at + 2, ':'),
  )
  return computed
    ? advice(
        `The key at ${placeOf(computed)} is a function, and not an operator`,
        `Write ${quote(`[Op.${computed.code.at(computed.index).text}]`)}, with \`Op\` from \`sequelize\`.`,
      )
    : advice(
        'A whole object stands where the query needs one value',
        'Pass the property that the column holds. The keys of a condition must be operators, such as `[Op.gt]`.',
      )
}

/** `findOrCreate` inserts when its search misses the row that holds the unique value. */
async function hiddenRow(context: ErrorContext) {
  const call = await appCall(context)
  if (call?.callee.name !== 'findOrCreate') return undefined
  const fields = [context.node, ...context.wrappers].flatMap(({ invalidFields }) => invalidFields ?? [])
  const searched = givenValues(call).map(({ keys }) => keys.join('.'))
  return fields.some(({ field }) => searched.includes(`where.${field}`))
    ? advice(
        '`findOrCreate` did not find the row that has this unique value',
        'So it tried to insert another. Keep only the unique columns in `where`, and put the rest in `defaults`. An `include` with a `where` needs `required: false`, and a soft-deleted row needs `paranoid: false`.',
      )
    : undefined
}
