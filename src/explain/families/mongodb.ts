// The MongoDB driver, and the server's own refusals.

import { chainEndingAt } from '../code/expressions.ts'
import { functionAt } from '../code/functions.ts'
import { placeOf } from '../code/site.ts'
import { databaseObject } from '../databases/objects.ts'
import { installedPackage } from '../packages.ts'
import { findCalls } from '../project.ts'
import { advice, type ErrorContext, fixedRule, quote, rule } from '../rule.ts'
import { explainAbsence } from '../values/absence.ts'
import { appCall, undefinedInputs } from '../values/inputs.ts'

export const mongodb = [
  fixedRule(
    /^input must be a 24 character hex string|^Argument passed in must be a (?:single String|string) of 12 bytes|Malformed ObjectID/,
    'The value is not an ObjectId',
    'An id has 24 hex digits. Check it with `ObjectId.isValid` first, and answer 404 if it is not one.',
  ),
  rule(
    {
      message: /^Cannot read properties of (?:undefined|null) \(reading '(?:collection|db)'\)/,
      order: 'first',
    },
    ignoredCallback,
  ),
  rule(
    /^E11000 duplicate key error.{0,200}? index: (\S+) dup key: \{ ?([\w.]*): (null)?/,
    (_, index, key, isNull) =>
      isNull
        ? advice(
            `Two documents have no ${quote(key)}, and its index is unique`,
            `If the field was renamed or removed, drop the old index ${quote(index)}. If it should have a value, check that the document and its schema have that name. If it is optional, drop the index and make it sparse, and store no \`null\` there.`,
          )
        : advice(
            `A document with this ${quote(key || index)} already exists`,
            key === '_id'
              ? 'If one object is inserted twice, it still has the `_id` from the first time: insert a copy without it. To change a stored document, use an update.'
              : `If that is expected, catch the error with code 11000 and answer 409, or use an upsert. If repeats are allowed, drop the index ${quote(index)}: changing a schema does not.`,
          ),
  ),
  rule(
    { name: /^MongoParseError$/, message: /^options? ([\w, ]{1,200}) (?:is|are) not supported/ },
    (_, options) =>
      advice(
        'The connection has options that the driver does not take',
        `Remove ${quote(options)}, or correct the spelling. Old options such as \`useCreateIndex\` need no replacement. If you passed no such option, look after the \`?\` in the URL.`,
      ),
  ),
  rule(/^Invalid scheme, expected connection string/, async (context) => {
    const call = await appCall(context)
    const [absent] = call
      ? await undefinedInputs(
          call.site,
          call.inputs.filter(({ key }) => !key),
        )
      : []
    return call && absent
      ? explainAbsence(call.site, absent.expression, 'undefined', 'The connection string is built from it.')
      : advice(
          'The connection string has something before `mongodb://`, or lacks it',
          "Look where it is set for quotes, a space or the variable's own name inside the value.",
        )
  }),
  fixedRule(
    {
      name: /^Mongo/,
      message:
        /^(?:Password|Username) contains unescaped characters|^Invalid connection string|^mongodb\+srv URI cannot have port number|^URI must include hostname, domain name, and tld/,
    },
    'The driver cannot split the connection string into its parts',
    'Encode the password with `encodeURIComponent`, since `@`, `:` and `/` divide a URL. A `mongodb+srv` address has a full host name and no port.',
  ),
  fixedRule(
    { name: /^Mongo/, message: /^bad auth|^Authentication failed/ },
    'MongoDB refused the user or password',
    'Check both: they are those of a database user, without the `<` and `>` of the sample string. A user made in `admin`, as in Docker, needs `?authSource=admin`.',
  ),
  fixedRule(
    /^querySrv E[A-Z]+ _mongodb/,
    "The cluster's name could not be looked up",
    'Check the host in the connection string, and that the cluster is not paused. Some networks block SRV lookups: try another DNS server, or the plain `mongodb://` string.',
  ),
  fixedRule(
    /^Transaction numbers are only allowed on a replica set/,
    'Transactions need a replica set',
    'Start the local server with `--replSet`, and run `rs.initiate()` once.',
  ),
  fixedRule(
    /^Client must be connected before running operations|^Cannot use a session that has ended|^Topology is closed/,
    'The MongoDB client is not connected',
    'Await `connect()` first, and every operation before `close()`. In a server, keep one client open.',
  ),
  fixedRule(
    /^Update document requires atomic operators/,
    'The update has no operator',
    'Wrap the fields in `{ $set: … }`, or use `replaceOne`.',
  ),
  fixedRule(
    /would modify the immutable field '_id'/,
    'The update includes another `_id`',
    'Pass only the changed fields as a plain object. `new Model()` makes a new id.',
  ),
  fixedRule(
    {
      name: /^Mongo/,
      message: /requires authentication|^not authorized on|^user is not allowed to do action/,
    },
    'This MongoDB user may not do that, or the client has not signed in',
    "Put the user and password in the connection string, and check the user's role on the database that the string names.",
  ),
  fixedRule(
    /^text index required for \$text query|unable to find index for \$geoNear query|^\$geoNear requires a 2d or 2dsphere index/,
    'The collection lacks the index that this query needs',
    "Create it, as with `schema.index({ name: 'text' })` or `{ location: '2dsphere' }`, and wait until it is built.",
  ),
  fixedRule(
    /^Can't extract geo keys/,
    'The location is not valid GeoJSON',
    "It must be `{ type: 'Point', coordinates: [longitude, latitude] }`, with numbers, and the longitude first.",
  ),
  fixedRule(
    /^Cannot do (?:inclusion|exclusion) on field \S+ in (?:exclusion|inclusion) projection|Projection cannot have a mix/,
    'The projection both includes and excludes fields',
    'List either the fields to keep or those to leave out. Only `_id` may differ.',
  ),
  fixedRule(
    /^The positional operator did not find the match needed/,
    '`$` needs the filter to match an item of that array',
    "Add a condition on the array, such as `{ 'items._id': id }`, or use `arrayFilters`.",
  ),
  fixedRule(
    /^Invalid BulkOperation, Batch cannot be empty|^Invalid Operation, no operations specified/,
    'The list to write is empty',
    'Skip the call when there are no documents.',
  ),
]

/** The app waits for a callback of `MongoClient.connect` to give it the database. */
async function ignoredCallback(context: ErrorContext) {
  if (!(Number.parseInt(String(installedPackage(context, 'mongodb')?.version), 10) >= 5)) return undefined
  for (const site of await findCalls(context, 'connect')) {
    const { code, index } = site
    const callee = chainEndingAt(code, index)
    const hasCallback = code.items(index + 1).some((at) => functionAt(code, at))
    if (
      callee &&
      hasCallback &&
      /MongoClient\.connect$/.test((await databaseObject(site, callee))?.path ?? '')
    )
      return advice(
        `The callback of \`connect\` at ${placeOf(site)} never runs`,
        'The MongoDB driver has ignored callbacks since version 5. Await `connect`, and then use the client.',
      )
  }
  return undefined
}
