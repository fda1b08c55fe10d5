// Methods that are called on a web framework's object, and belong to a relative of it or to another framework.

export type Relative = [method: RegExp, members: string[], fix: string]

const EXPRESS_RESPONSE = /^(?:status|json|send|render|redirect|sendFile|sendStatus|cookie)$/

/** Each row has the method that was called, the members that identify the object, and the fix. */
export const WEB_RELATIVES: Relative[] = [
  [
    /^use$/,
    ['addHook', 'register'],
    'Fastify has no Express-style middleware built in. Use `addHook`, or register `@fastify/middie` first.',
  ],
  [
    /^listen$/,
    ['stack', 'route', 'params'],
    'It is a router. Mount it on an app with `app.use`, and call `listen` on the app.',
  ],
  [
    /^(?:send|broadcast)$/,
    ['handleUpgrade', 'clients'],
    'It is the server. Send on one connection, or on each in its `clients`.',
  ],
  [/^(?:close|address)$/, ['listen', 'render'], 'That belongs to the server, which `app.listen()` returns.'],
  [
    /^(?:json|sendStatus|end)$/,
    ['code', 'serializer'],
    'It is a Fastify reply. Use `send`, which turns an object into JSON, or return the value.',
  ],
  [
    /^(?:set|header|get|type|append|location)$/,
    ['writeHead', 'setHeader'],
    'It is a plain `node:http` response, and Express adds that method. Use `setHeader` and `getHeader`.',
  ],
  [
    EXPRESS_RESPONSE,
    ['writeHead', 'setHeader'],
    'It is a plain `node:http` response, and Express adds that method. Use `statusCode`, `setHeader` and `end`.',
  ],
  [
    EXPRESS_RESPONSE,
    ['rawHeaders', 'originalUrl'],
    'It is the request. That method belongs to the response.',
  ],
  [
    /^(?:setHeader|set|writeHead|write)$/,
    ['code', 'serializer'],
    "It is a Fastify reply. Set a header with `header(name, value)`. Node's own response is in `raw`.",
  ],
  [
    /^(?:authenticate|createStrategy|register|(?:de)?serializeUser)$/,
    ['findOne', 'modelName'],
    'The `passport-local-mongoose` plugin adds it. Call `schema.plugin(…)` before `mongoose.model`.',
  ],
  [
    /^mv$/,
    ['fieldname', 'originalname'],
    'That belongs to express-fileupload. multer stores the file itself, where its `dest` or `storage` option says.',
  ],
  [
    /^param$/,
    ['rawHeaders', 'originalUrl'],
    'Express 5 removed it. Read `req.params`, `req.body` or `req.query`.',
  ],
  [
    /^(?:formData|text|arrayBuffer)$/,
    ['rawHeaders', 'pipe'],
    "It is Node's request, and not a standard `Request`. A parser such as `express.json()` or multer puts the body in `req.body`.",
  ],
  [
    /^(?:getHeaders|getBoundary|getLength\w*)$/,
    ['append', 'getAll', 'entries'],
    'It is the built-in `FormData`, and only the `form-data` package has that method. Leave the call out: the client sets the headers.',
  ],
  [
    /^(?:single|array|fields|any|none)$/,
    ['_handleFile', '_removeFile'],
    'It is a storage engine. Pass it to `multer({ storage })`, and use the result.',
  ],
  [/^send(?:Email|mail)?$/, ['sendMail', 'verify'], "Nodemailer's method is `sendMail`."],
]
