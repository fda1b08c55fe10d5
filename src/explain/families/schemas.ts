// Schemas for zod, Joi and Ajv that are written wrongly, or for another version.
import { bindingOf, definitionOf } from '../code/bindings.ts'
import { chainEndingAt, type Expression, rootOf, wholeChainAt } from '../code/expressions.ts'
import { failedCallNamed } from '../code/handlers.ts'
import { importOf, resolveFile } from '../code/modules.ts'
import { codeOf, mark, placeOf, type Site } from '../code/site.ts'
import type { Code } from '../code/tokens.ts'
import { findInProject } from '../project.ts'
import { advice, type ErrorContext, fixedRule, quote, rule } from '../rule.ts'

const BUILDERS =
  /^(?:string|number|boolean|date|any|unknown|email|url|uuid|optional|nullable|nullish|trim|int|positive|nonempty|required)$/

export const schemas = [
  rule(
    {
      message:
        /^Invalid element at key "[^"]*": expected a Zod schema|^(?:keyValidator|[\w.]*(?:type|schema|innerType))\._parse(?:Sync)? is not a function/i,
      order: 'first',
    },
    notASchema,
  ),
  rule(
    {
      message:
        /\.(min|max|length|email|url|uuid|regex|trim|int|positive|nonempty|required|partial|extend|merge|pick|omit|parse|safeParse|parseAsync|safeParseAsync|validate|validateAsync) is not a function$/,
      order: 'first',
    },
    missingMethod,
  ),
  fixedRule(
    { message: /[jJ]oi\w*(?:\.default)?\.validate is not a function/, order: 'first' },
    '`Joi.validate` was removed in version 16',
    'Make a schema with `Joi.object({ … })`, and call `schema.validate(value)`.',
  ),
  rule(
    { message: /failed custom validation because Cannot read properties of undefined/, order: 'first' },
    (context) => uncalledBuilder(context, 'joi'),
  ),
  fixedRule(
    /^Invalid undefined schema/,
    'A field of the Joi schema is undefined',
    'Look for a misspelt name, such as `Joi.String`, or for a schema that its module does not export.',
  ),
  fixedRule(
    /^Cannot apply rules to empty ruleset/,
    "Joi's `message` words the rule before it, and there is none",
    "A type, `required` and `valid` are not rules. Use `messages({ 'any.required': '…' })`.",
  ),
  fixedRule(
    /^Cannot set uncompiled validation rules without configuring a validator/,
    "A hapi route's `validate` has a plain object in place of a schema",
    'Wrap it in `Joi.object(…)`, or call `server.validator(Joi)` first.',
  ),
  rule(
    /^Invalid route options .*?\n {2}"(validate|auth|cors|payload|tags|description)" \S{0,6}\[1\]/s,
    (_, key) =>
      advice(
        `${quote(key)} is not a key at this level of a hapi route`,
        "The route's settings go under its `options`.",
      ),
  ),
  rule(/^Method no longer accepts array arguments: (\w+)/, (_, method) =>
    advice(
      `Joi's ${quote(method)} takes each value as an argument`,
      `Spread the array: ${quote(`${method}(...values)`)}.`,
    ),
  ),
  rule(
    {
      message: /^Cannot read properties of undefined \(reading '(?:_zod|_parse|_parseSync)'\)/,
      from: 'zod',
      order: 'first',
    },
    (context) =>
      context.node.frames[0]?.origin === 'package'
        ? advice(
            'A part of the schema is undefined',
            'Look for `z.array()` or `z.record()` with an argument left out, and for a schema that is imported in a cycle.',
          )
        : undefined,
  ),
  fixedRule(
    /^(?:Encountered Promise|Async refinement encountered) during synchronous parse/,
    'The schema has an async refinement or transform, and was run without waiting',
    'Await `parseAsync` or `safeParseAsync`. Other code may run it too: a validation pipe, a framework, or `isOptional()`.',
  ),
  rule(/^\.(\w+)\(\) cannot be used on object schemas containing refinements/, (_, method) =>
    advice(
      `${quote(method)} comes after \`refine\``,
      `Keep the plain object in a variable. Call ${quote(method)} on that, and refine the result.`,
    ),
  ),
  fixedRule(
    /^schema is invalid: \S*type must be equal to one of the allowed values/,
    'A `type` in the schema is not one that JSON Schema has',
    'Those are `string`, `number`, `integer`, `boolean`, `object`, `array` and `null`. A field called `type` goes under `properties`.',
  ),
  fixedRule(
    /^Must provide a valid Error object or a function|^error\(\) must return an Error object/,
    "Joi's `error` does not take text",
    "Pass `new Error('…')`, or set the wording with `messages({ 'any.required': '…' })`.",
  ),
  rule(/^unknown format "([\w-]+)" ignored in schema/, (_, format) =>
    advice(
      `Ajv does not have the format ${quote(format)} built in`,
      'Add the usual formats with `addFormats(ajv)`, from `ajv-formats`, or your own with `ajv.addFormat`.',
    ),
  ),
  rule(/^strict mode: unknown keyword: "([\w$-]+)"/, (_, keyword) =>
    advice(
      `${quote(keyword)} is not a JSON Schema keyword that Ajv knows`,
      `If it is a field, put it under \`properties\`. To allow it as a note, call ${quote(`ajv.addKeyword('${keyword}')`)}.`,
    ),
  ),
  fixedRule(
    /^schema is invalid: \S*required must be array/,
    '`required` is in the wrong place',
    "In JSON Schema it is a list beside `properties`: `required: ['name']`.",
  ),
  fixedRule(
    /^no schema with key or ref "https?:\/\/json-schema\.org/,
    "This Ajv class does not know the schema's draft",
    'Import `ajv/dist/2020` or `ajv/dist/2019` for those drafts, or use `ajv-draft-04`. The address of draft 7 starts with `http:`.',
  ),
  fixedRule(
    { message: /^Reflect\.(?:getMetadata|getOwnMetadata|defineMetadata) is not a function/, order: 'first' },
    '`reflect-metadata` has not been loaded',
    "Put `import 'reflect-metadata'` first in the entry file, before any class with decorators.",
  ),
]

const packageOf = (code: Code, chain: Expression): string | undefined =>
  /^(?:zod|(?:@hapi\/)?joi)(?=\/|$)/.exec(importOf(code, rootOf(chain))?.specifier ?? '')?.[0]

/** zod finds the mistake only when it parses, which may be far from the schema. */
async function notASchema(context: ErrorContext) {
  return (
    (await uncalledBuilder(context, 'zod')) ??
    advice(
      'A field of the schema is not a zod schema',
      'Look for a nested object with no `z.object(…)` around it, an import that is undefined, or a schema from another version of zod.',
    )
  )
}

async function uncalledBuilder(context: ErrorContext, library: string) {
  const [found] = await findInProject(context, library, (code, at) => {
    const isEnd = BUILDERS.test(code.at(at).text) && code.isProperty(at) && code.is(at + 1, ',', '}', ')')
    const chain = isEnd ? chainEndingAt(code, at) : undefined
    return !!chain && !!packageOf(code, chain)?.endsWith(library)
  })
  const name = found?.code.at(found.index).text
  return found && name
    ? advice(
        `${quote(name)} is not called at ${placeOf(found)}`,
        `So that field is a function and not a schema. Write ${quote(`${name}()`)}.`,
      )
    : undefined
}

async function missingMethod(context: ErrorContext, method: string) {
  const failed = await failedCallNamed(context, method)
  const owner = failed?.callee.owner
  const written = failed && owner && (await definitionBehind(failed.site, owner))
  if (!failed || !owner || !written) return undefined
  const found = whyNoMethod(written.code, written.chain, method, quote(owner.text))
  if (found) mark(failed.site, failed.callee)
  return found
}

function whyNoMethod(code: Code, chain: Expression, method: string, name: string) {
  if (code.is(chain.first, '{')) {
    const values = code.items(chain.first).flatMap((item) => wholeChainAt(code, item + 2) ?? [])
    const [library] = values.flatMap((value) => packageOf(code, value) ?? [])
    return library && /parse|validate/i.test(method)
      ? advice(
          `${name} is a plain object, and not a schema`,
          `Wrap it in ${library === 'zod' ? '`z.object(…)`' : '`Joi.object(…)`'}.`,
        )
      : undefined
  }
  if (packageOf(code, chain) !== 'zod') return undefined
  if (chain.kind === 'variable')
    return /^(?:email|url|uuid|int)$/.test(method)
      ? advice(
          `${quote(`${chain.text}.${method}`)} needs zod 4`,
          `In zod 3, write ${quote(`${chain.text}.${method === 'int' ? 'number' : 'string'}().${method}()`)}.`,
        )
      : undefined
  if (method.startsWith('validate')) return advice(`${name} is a zod schema`, 'Use `parse` or `safeParse`.')
  if (method === 'required')
    return advice(
      `${name} is required already`,
      'That is the default in zod. To refuse an empty string, use `min(1)`.',
    )
  const last = chain.kind === 'call' ? chain.owner?.name : undefined
  return last &&
    /^(?:optional|nullable|nullish|default|refine|superRefine|transform|pipe|catch)$/.test(last) &&
    !/parse/i.test(method)
    ? advice(
        `After ${quote(last)}, the schema no longer has ${quote(method)}`,
        `${quote(last)} wraps it in another kind of schema. Call ${quote(method)} first.`,
      )
    : undefined
}

/** The expression that gives a value, followed through a variable and into the module that exports it. */
async function definitionBehind(site: Site, value: Expression) {
  const imported = importOf(site.code, value)
  const file = imported?.path.length === 1 && resolveFile(site.file, imported.specifier)
  const code = file ? await codeOf(site.context, file) : undefined
  if (!code) return { code: site.code, chain: (!imported && definitionOf(site.code, value)) || value }
  const start = bindingOf(code, imported?.path[0], 0)?.value
  const chain = start === undefined ? undefined : wholeChainAt(code, start)
  return chain && { code, chain }
}
