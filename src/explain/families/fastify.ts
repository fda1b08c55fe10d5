// Fastify's plugins, hooks, schemas and replies.
import { placeOf } from '../code/site.ts'
import { installedPackage, projectPackages } from '../packages.ts'
import { findInProject } from '../project.ts'
import { advice, fixedRule, passedThrough, quote, rule } from '../rule.ts'
import { explainAbsence } from '../values/absence.ts'
import { appArgument, appCall } from '../values/inputs.ts'

const code = (names: string) => ({ code: new RegExp(`^(?:FST|AVV)_ERR_(?:${names})$`) })

export const fastify = [
  rule(code('CTP_INVALID_MEDIA_TYPE'), ({ report }) => {
    const type = report.request?.headers['content-type']?.split(';')[0]
    const plugin = {
      'application/x-www-form-urlencoded': '@fastify/formbody',
      'multipart/form-data': '@fastify/multipart',
    }[type ?? '']
    if (!type)
      return (
        report.request &&
        advice(
          'The request has a body but no `Content-Type`',
          'Send `Content-Type: application/json` with JSON.',
        )
      )
    return advice(
      `Fastify has no parser for ${quote(type)}`,
      typeof plugin === 'string'
        ? `Register ${quote(plugin)} before the route.`
        : 'Add one with `addContentTypeParser`, or send JSON.',
    )
  }),
  fixedRule(
    code('CTP_EMPTY_JSON_BODY'),
    'The client sends a JSON `Content-Type` with no body',
    'Leave that header out of requests that have no body, or send `{}`.',
  ),
  fixedRule(
    code('CTP_BODY_TOO_LARGE'),
    'The body is over `bodyLimit`',
    'The default is 1 MiB. Raise it in the options of the route or of `Fastify()`.',
  ),
  fixedRule(
    code('PLUGIN_TIMEOUT|PLUGIN_EXEC_TIMEOUT'),
    'A plugin never said that it was ready',
    'Make its function `async`, or call its `done` parameter. If it is async already, something that it awaits is hanging, such as a connection.',
  ),
  fixedRule(
    code('HOOK_INVALID_ASYNC_HANDLER|PLUGIN_INVALID_ASYNC_HANDLER'),
    'The function is `async` and also takes `done`',
    'Remove the `done` parameter and its call.',
  ),
  fixedRule(
    code('PLUGIN_VERSION_MISMATCH'),
    'The plugin is made for another major version of Fastify',
    'Install the version that its README lists for your Fastify, or upgrade both together.',
  ),
  rule(code('PLUGIN_NOT_VALID'), async (context) => {
    const argument = await appArgument(context, 0)
    if (argument?.value?.type === 'undefined')
      return explainAbsence(argument.site, argument.expression, 'undefined', '`register` needs a function.')
    return advice(
      `${argument ? quote(argument.expression.text) : 'The plugin'} is not a function`,
      'Its file must export the plugin function itself. Pass that to `register` without calling it.',
    )
  }),
  rule({ ...code('INVALID_URL'), message: /Received 'object'/ }, async (context) => {
    const call = await appCall(context)
    return call && call.callee.name !== 'route'
      ? advice(
          `${quote(call.callee.text)} takes the path first, and was given an object`,
          'Pass `(path, options, handler)`. One object with `method`, `url` and `handler` goes to `route`.',
        )
      : undefined
  }),
  rule(code('DEC_AFTER_START'), ({ report }) =>
    report.request
      ? advice(
          'A decorator is added while a request is handled',
          'Declare it once before the server starts, with `null`. For each request, assign it: `request.name = value`.',
        )
      : undefined,
  ),
  fixedRule(
    code('INSTANCE_ALREADY_LISTENING|ROOT_PLG_BOOTED|DEC_AFTER_START'),
    'This was added after the server had started',
    'Add every route, hook and plugin before `listen` or `ready`, and await any set-up that comes first.',
  ),
  fixedRule(
    code('DEC_ALREADY_PRESENT'),
    'Something has already added this name',
    'If a plugin is registered twice, keep one: autoload counts too. For a second `@fastify/static`, pass `decorateReply: false`. If the decorator is your own, rename it.',
  ),
  fixedRule(
    code('DEC_REFERENCE_TYPE'),
    'One object would be shared by every request',
    'Decorate with `null`, and assign the object in an `onRequest` hook.',
  ),
  fixedRule(
    code('DUPLICATED_ROUTE'),
    'Two routes have the same method and path',
    'Look for a route file that is registered twice, or for a missing `prefix`. A plugin wrapped in `fastify-plugin` ignores its prefix.',
  ),
  rule(code('REP_INVALID_PAYLOAD_TYPE'), async (context) => {
    const [custom] = await findInProject(context, /onSend|[sS]erializer/, (source, at) =>
      /^(?:onSend|serializer|setReplySerializer|setSerializerCompiler|serializerCompiler)$/.test(
        source.literal(at),
      ),
    )
    return advice(
      'The answer was not turned into text',
      `${custom ? `Check that the hook or serializer at ${placeOf(custom)} returns a string. ` : ''}Fastify serialises a value only as JSON: with another \`Content-Type\`, send a string.`,
    )
  }),
  fixedRule(
    code('CTP_INVALID_JSON_BODY'),
    'The client sent text that is not JSON',
    'Check that it builds the body with `JSON.stringify`: `fetch` does not do that for an object. A form needs its own `Content-Type`.',
  ),
  fixedRule(
    code('ROUTE_BODY_VALIDATION_SCHEMA_NOT_SUPPORTED'),
    'This method has no body to validate',
    'Put the schema under `querystring` or `params`, or make it a POST route.',
  ),
  fixedRule(
    code('LOG_INVALID_LOGGER_CONFIG'),
    'Fastify 5 takes a ready logger under another option',
    'Pass it as `loggerInstance`.',
  ),
  fixedRule(
    {
      message: /^Cannot create property '(?:host|cb)' on (?:number|string)/,
      from: 'fastify',
      order: 'first',
    },
    'Fastify 5 takes the port and the host as options',
    'Write `listen({ port, host })`.',
  ),
  rule(
    { message: /^(\w+)\.(?:status|code)\(\.\.\.\)\.json is not a function/, order: 'first' },
    (context, name) =>
      name === 'reply' ||
      passedThrough(context, 'fastify') ||
      projectPackages(context).includes('@nestjs/platform-fastify')
        ? advice('A Fastify reply has no `json`', 'Use `send`, which turns an object into JSON.')
        : undefined,
  ),
  rule(code('BAD_STATUS_CODE'), async (context) =>
    (await appCall(context))?.callee.name === 'redirect'
      ? advice('Fastify 5 takes the URL first', 'Write `reply.redirect(url, code)`.')
      : undefined,
  ),
  rule({ ...code('VALIDATION'), message: /must be object/ }, ({ message, report }) =>
    message.startsWith('body must') &&
    report.request &&
    !report.request.headers['content-type']?.includes('json')
      ? advice(
          'The request was not sent as JSON',
          'Send a body with `Content-Type: application/json`. For a multipart form, set `attachFieldsToBody`.',
        )
      : undefined,
  ),
  rule({ message: /^"([\w$-]+)" is required!$/, from: 'fast-json-stringify' }, (_, name) =>
    advice(
      `The handler's answer has no ${quote(name)}`,
      "The route's `response` schema requires it, so the request is not at fault. Add it to the answer, or take it out of `required`.",
    ),
  ),
  fixedRule(
    { message: /^The value .*(?:does not match schema definition|cannot be converted to)/s, from: 'fastify' },
    "The handler's answer does not fit the route's `response` schema",
    'The request is not at fault. Compare what the handler returns with the schema for that status.',
  ),
  rule(/^unable to determine transport target for "([\w@/-]+)"/, (context, name) =>
    installedPackage(context, name)
      ? undefined
      : advice(
          `${quote(name)} is not installed`,
          'The logger loads its transport by name. Install it, or use it only in development.',
        ),
  ),
  rule({ name: /^TypeError$/, from: 'avvio', order: 'last' }, ({ node: { frames } }) => {
    const name = frames[0]?.package?.name
    return name && /^(?:cors|helmet|morgan|cookie-parser|body-parser|express-session|compression)$/.test(name)
      ? advice(
          `${quote(name)} is Express middleware, and not a Fastify plugin`,
          'Register its counterpart from `@fastify`, or add `@fastify/middie` and pass it to `use`.',
        )
      : undefined
  }),
  rule(code('SCH_VALIDATION_BUILD|SCH_SERIALIZATION_BUILD'), (context) => {
    const { message } = context
    const keyword = /unknown keyword: "(\w+)"/.exec(message)?.[1]
    if (/data\/required must be array/.test(message) && projectPackages(context).includes('zod'))
      return advice(
        'The route has a zod schema, and Fastify expects JSON Schema',
        'Set the compilers from `fastify-type-provider-zod`, or convert it with `z.toJSONSchema`.',
      )
    if (/required must be array/.test(message))
      return advice(
        '`required` is in the wrong place',
        "In JSON Schema it is a list beside `properties`: `required: ['name']`.",
      )
    if (/nested under a valid status code/.test(message))
      return advice(
        'The `response` schema is not under a status',
        'Its keys are taken for statuses. Write `response: { 200: schema }`.',
      )
    const field = /properties\/([\w$-]+) must be object,boolean/.exec(message)?.[1]
    if (field)
      return advice(
        `${quote(field)} is under \`properties\`, and its value is not a schema`,
        /^(?:\$ref|required|additionalProperties)$/.test(field)
          ? 'Every key there is taken for a field. Move this keyword one level up.'
          : "Each field needs an object, such as `{ type: 'string' }`, or `{ $ref: 'name#' }` for a shared schema.",
      )
    if (keyword)
      return advice(
        `${quote(keyword)} is not a JSON Schema keyword`,
        "If it is a field, put it under `properties`, in a schema with `type: 'object'`. To allow an extra keyword, list it in `ajv.customOptions.keywords`.",
      )
    return /resolve reference|Cannot (?:find|resolve) ref/.test(message)
      ? advice(
          'A `$ref` names a schema that is not known here',
          'Call `addSchema` with that `$id` first, in this plugin or one above it.',
        )
      : undefined
  }),
]
