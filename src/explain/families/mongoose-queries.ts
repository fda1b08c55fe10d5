// mongoose's queries and documents.
import { advice, fixedRule, quote, rule } from '../rule.ts'
import { givenValues, pointAt } from '../values/given.ts'
import { appCall } from '../values/inputs.ts'
import { typeName } from '../values/lookup.ts'

export const mongooseQueries = [
  rule(/^([\w.]+)\(\) no longer accepts a callback/, (_, method) =>
    advice(
      'mongoose dropped callbacks in version 7',
      `Remove the callback, and \`await\` the result of ${quote(method.split('.').at(-1) ?? method)} in a \`try\` block.`,
    ),
  ),
  rule(/^Cannot populate path `([\w.]+)` because it is not in your schema/, (_, path) =>
    advice(
      `The schema has no path ${quote(path)}`,
      '`populate` takes the name of the field that has the `ref`, and not the name of the model. Check its spelling and letter case. If the `ref` is only in the other schema, declare a virtual in this one.',
    ),
  ),
  fixedRule(
    /^Parameter "filter" to \w+\(\) must be an object/,
    'The filter is a bare value',
    'Name its field, as in `{ email }`. For an id, use `findById` or `{ _id: id }`.',
  ),
  fixedRule(
    /^Query was already executed/,
    'The same query object ran twice',
    'Each `await` or `then` runs it. Await it once and keep the result, or call `clone()` for the second run.',
  ),
  fixedRule(
    /^Can't save\(\) the same doc multiple times in parallel/,
    '`save` was called again before the first had finished',
    'Await each `save`, or make all the changes and save once.',
  ),
  fixedRule(
    { name: /^VersionError$/ },
    'The document changed after it was loaded',
    'Load it again before saving, or change its arrays with an atomic update such as `$push`.',
  ),
  rule(
    {
      message:
        /^First argument to `Model` constructor must be an object|^Parameter "obj" to Document\(\) must be an object/,
      order: 'first',
    },
    async (context) => {
      const call = await appCall(context)
      const [given] = call && !/^mongoose\.Model$/.test(call.callee.text) ? givenValues(call) : []
      return call && given?.value && given.value.type !== 'object'
        ? advice(
            `${pointAt(call, given)} is ${typeName(given.value)}, and a document is made from an object`,
            'Name its field, as in `{ name }`. If it is JSON text, parse it first.',
          )
        : undefined
    },
  ),
  fixedRule(
    { name: /^DocumentNotFoundError$/ },
    'No stored document matched',
    'For `save`, it was deleted after it was loaded, or its `_id` is stored with another type than the schema has.',
  ),

  fixedRule(
    { message: /^sort\(\) (?:options argument|takes at most)/, from: 'mongoose' },
    '`sort` takes no callback, and no direction as a second argument',
    'Put the fields and directions in one object, as in `sort({ name: 1 })`. Await the query for its result.',
  ),
  fixedRule(
    { message: /^Invalid sort(?:\(\) argument| value)/, from: 'mongoose' },
    '`sort` cannot read its argument',
    "Pass one object such as `{ name: 1, age: -1 }`, or text such as `'name -age'`. A direction is `1`, `-1`, `'asc'` or `'desc'`, and an array must hold pairs.",
  ),
  rule({ message: /^Can't use (\$?\w+)(?: with (\w+))?\.?$/, from: 'mongoose' }, (_, operator, type) =>
    advice(
      `${quote(operator)} is not an operator for ${type ? `a field of type ${quote(type)}` : 'this field'}`,
      /regex|options|like/.test(operator)
        ? 'To search text, use `$regex`, on a field of type `String`.'
        : 'Check its name, and that the object has only operators. `$or` goes around the fields, and `$set` or `$push` in the update.',
    ),
  ),
  fixedRule(
    /^Arguments must be aggregate pipeline operators|^Aggregate has empty pipeline/,
    '`aggregate` takes an array of stages',
    'Each is an object with one key that starts with a dollar sign: `[{ $match: … }, { $group: … }]`.',
  ),
  fixedRule(
    /^Cannot pass an array to query updates|^Invalid update pipeline operator/,
    'The update is an array, which is read as a pipeline',
    'Pass an object, such as `{ $set: { items } }`. For a real pipeline, mongoose 9 needs the option `updatePipeline: true`.',
  ),
]
