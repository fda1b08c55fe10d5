// TypeORM's find options, query builder and transactions.

import { nearest } from '../nearest.ts'
import { findInProject } from '../project.ts'
import { advice, type ErrorContext, fixedRule, quote, rule } from '../rule.ts'

export const typeormQueries = [
  fixedRule(
    /^You must provide selection conditions in order to find a single row/,
    '`findOne` needs a `where`',
    'Write `findOneBy({ id })`, or `findOne({ where: { id } })`. It no longer takes a bare id.',
  ),
  fixedRule(
    /^Cannot perform update query because update values are not defined/,
    'The update has no column to change',
    'The object is missing or empty, or all its values are undefined. Check where it comes from, and skip the update in that case.',
  ),
  fixedRule(
    { name: /^EntityNotFoundError$/ },
    'No row matched, and an `OrFail` method throws then',
    'If the row may be absent, catch `EntityNotFoundError` and answer 404, or use `findOne` and check for `null`. If it should be there, check the conditions, and whether it is soft-deleted.',
  ),
  rule(/^Property "([\w.]+)" was not found in "(\w+)"/, unknownProperty),
  rule(/^Cannot find alias for relation at (\w+)/, (_, relation) =>
    advice(
      `The condition uses ${quote(relation)}, which the query does not join`,
      '`update` and `delete` cannot join: find the rows first, and pass their ids. In a select, join the relation.',
    ),
  ),
  rule(/^Relation with property path (\w+) in entity was not found/, (_, relation) =>
    advice(
      `The entity has no relation ${quote(relation)}`,
      'A join takes `alias.property`, where the property has a decorator such as `@ManyToOne`. It is not the name of a table or a column.',
    ),
  ),
  rule(/^Cannot query across (?:one|many)-to-many for property (\w+)/, updatedRelation),
  rule(/^Query runner already released/, ({ node }) =>
    node.frames.some((frame) => frame.function?.endsWith('.rollbackTransaction'))
      ? advice(
          'The rollback failed, and hides the error that led to it',
          'The connection was lost, or `release()` had already run. Log the first error before rolling back, and release only in `finally`.',
        )
      : advice(
          'The transaction or its query runner had already ended',
          'Await every query before `release()`, or before the callback of `transaction` returns. `forEach` does not wait: use `for … of`.',
        ),
  ),
  fixedRule(
    /^An open transaction is required for pessimistic lock/,
    'This query runs outside any transaction',
    'Inside `transaction`, use the manager that the callback gets, as in `manager.getRepository(Entity)`. Other repositories use another connection.',
  ),
  rule(/^"(\w+)" alias was not found/, (_, alias) =>
    advice(
      `The query has no alias ${quote(alias)}`,
      'An alias is the argument of `createQueryBuilder`, or the second one of a join. With `skip` or `take`, order by `alias.property`, or by the name of an expression from `addSelect`.',
    ),
  ),
  fixedRule(
    { message: /column distinctAlias\.\w+ ?[-+*/(]/, order: 'first' },
    'With a join and `skip` or `take`, `orderBy` cannot hold an expression',
    "Select it under a name, as in `addSelect(expression, 'score')`, and order by that name.",
  ),
  rule(
    {
      name: /^QueryFailedError$/,
      message: /^missing FROM-clause entry for table "(\w+)"|^Unknown column '(\w+)\./,
      order: 'first',
    },
    unresolvedAlias,
  ),
  fixedRule(
    { name: /^CannotDetermineEntityError$/ },
    'The manager cannot tell which entity a plain object is',
    'Name it first, as in `manager.save(User, values)`, or use its repository.',
  ),
  fixedRule(
    { message: /^Empty criteria\(s\) are not allowed/, order: 'last' },
    'The id or the conditions are empty or undefined',
    'Check where they come from, and skip the call for an empty list. For every row, use `deleteAll` or `updateAll`.',
  ),
]

function updatedRelation(_: ErrorContext, relation: string) {
  return advice(
    `\`update\` cannot change the relation ${quote(relation)}`,
    'Leave it out of the values, or use `save`.',
  )
}

async function unknownProperty(context: ErrorContext, property: string, entity: string) {
  const list = /^(\w+)\.0$/.exec(property)?.[1]
  if (list && context.node.frames.some((frame) => frame.function?.startsWith('UpdateQueryBuilder.')))
    return updatedRelation(context, list)
  const title = `${quote(entity)} has no column or relation ${quote(property)}`
  if (/^(?:where|relations|select|order)$/.test(property))
    return advice(
      title,
      '`findBy`, `findOneBy`, `update` and `delete` take the conditions alone. For options, use `find` or `findOne`.',
    )
  const keys = await findInProject(
    context,
    new RegExp(`(?:class |name: ['"])${entity}\\b`),
    (code, at) => code.isVariable(at) && code.is(at + 1, ':', '!', '?'),
  )
  const near = nearest(
    property,
    keys.map(({ code, index }) => code.at(index).text),
  )
  return advice(
    title,
    near
      ? `There is ${quote(near)}.`
      : "Use the property's name in the entity, which may differ from the column's in the table. It needs a decorator such as `@Column`.",
  )
}

/** The query builder quotes each `alias.property` that it knows, and passes on the others as they were written. */
function unresolvedAlias({ node }: ErrorContext, reported: string) {
  const statement = node.query?.statement ?? ''
  const [written, alias] = new RegExp(`(?<![\\w"\`.])(${reported})\\.\\w+`, 'i').exec(statement) ?? []
  if (!written || !alias) return undefined
  if (/^(?:UPDATE|DELETE FROM) ["`][^ ]+ (?:SET|WHERE) /.test(statement))
    return advice(
      `An update or a delete has no alias ${quote(alias)}`,
      `Write the bare column in place of ${quote(written)}.`,
    )
  return new RegExp(`["\`]${alias}["\`]\\.["\`]`).test(statement) && /["`] AS ["`]/.test(statement)
    ? advice(
        `The entity has no property for ${quote(written)}`,
        "So TypeORM did not translate it. Check its spelling, and use the entity's name for it, which may differ from the column's.",
      )
    : undefined
}
