// Views that Express cannot find, or has no engine for.

import { dataField } from '../../report/reflect.ts'
import { shortPath } from '../../report/walk.ts'
import { readBytes } from '../../source/disk.ts'
import type { Site } from '../code/site.ts'
import { placeOf } from '../code/site.ts'
import { Disk, entryType } from '../disk.ts'
import { nearest } from '../nearest.ts'
import { projectPackages } from '../packages.ts'
import { findCalls, findInProject } from '../project.ts'
import { advice, type ErrorContext, fixedRule, passedThrough, quote, quoteAll, rule } from '../rule.ts'

const MAX_LAYOUT_SIZE = 200_000
const ENGINES = ['ejs', 'pug', 'hbs']
const TEMPLATE_FILE = /\.(?:ejs|pug|jade|hbs|handlebars|njk|html|eta|liquid|mustache)$/

export const views = [
  rule(/^Failed to lookup view "([^"]+)" in views director(?:y|ies) "([^"]+)"/, missingView),
  rule(/^No default engine was specified/, async (context) => {
    const [misspelt] = await findInProject(
      context,
      /view.{0,3}engine/i,
      (code, at) =>
        code.is(code.at(at).parent - 1, 'set') &&
        /^\W*views?\W?_?engines?\W*$/i.test(code.at(at).text) &&
        !(code.literal(at) === 'view engine' && code.is(at - 1, '(')),
    )
    if (misspelt)
      return advice(
        'The view engine setting is misspelt',
        `At ${placeOf(misspelt)}, the first argument must be exactly \`'view engine'\`.`,
      )
    const [setting] = await findCalls(context, 'set', 'view engine')
    if (setting)
      return advice(
        'The app that renders this view has no view engine',
        `${placeOf(setting)} sets one. Check that this line runs, with a value, and on the same \`express()\` app as the route.`,
      )
    const engine = projectPackages(context).find((name) => ENGINES.includes(name))
    return advice(
      '`res.render` was called, and no view engine is set',
      `${engine ? 'Add' : 'The project has none. For templates, install one and add'} ${quote(`app.set('view engine', '${engine ?? 'ejs'}')`)}. To send data or a plain file, use \`res.json\` or \`res.sendFile\`.`,
    )
  }),
  rule(
    {
      code: /^MODULE_NOT_FOUND$/,
      message: /^Cannot find module '([\w-]+)'\nRequire stack:\n.*express\w*[\\/]lib[\\/]view\.js/,
      order: 'first',
    },
    async (context, extension) => {
      const near = nearest(extension, ENGINES)
      if (near)
        return advice(
          `There is no view engine ${quote(extension)}`,
          `Check the spelling: it may be ${quote(near)}.`,
        )
      if (/^(?:html?|handlebars|njk)$/.test(extension)) return noEngine(extension)
      if (
        TEMPLATE_FILE.test(`.${extension}`) ||
        (await findCalls(context, 'set', 'view engine')).some(
          ({ code, index }) => code.literal(index + 4) === extension,
        )
      )
        return undefined
      return advice(
        `Express took ${quote(`.${extension}`)} in the view's name for its extension`,
        'So it looked for an engine of that name. Check the name that `render` is given, and add the real extension if it has a dot.',
      )
    },
  ),
  fixedRule(
    { message: /^View is not a constructor/, from: 'express', order: 'first' },
    'The `view` setting was overwritten',
    "The folder goes in `app.set('views', …)`, and the engine in `app.set('view engine', …)`.",
  ),
  rule({ message: /^(?:callback|done|cb)(?:\.apply)? is not a function/, order: 'last' }, async (context) => {
    if (context.node.frames[0]?.origin === 'app') return undefined
    const call = (await findCalls(context, 'render')).find(
      ({ code, index }) => code.is(index - 2, 'res') && code.is(code.items(index + 1)[2] ?? -1, '{'),
    )
    return (
      call &&
      advice(
        `The \`res.render\` at ${placeOf(call)} is given two objects`,
        'The third argument is taken for a callback. Put all the data in one object.',
      )
    )
  }),
  rule(
    { code: /^ERR_INVALID_ARG_TYPE$/, message: /^The "path" argument/, from: 'express', order: 'first' },
    (context) =>
      context.node.frames.some((frame) => frame.function?.endsWith('View')) &&
      !/Received undefined/.test(context.message)
        ? advice(
            'The first argument of `render` is not the name of a view',
            "Write `res.render('name', data)`, or send the data alone with `res.json`.",
          )
        : undefined,
  ),
  fixedRule(
    { message: /^callback function required/, from: 'express' },
    'The second argument of `app.engine` is not a function',
    "Pass the engine's own function, such as `ejs.renderFile`, or `engine()` from `express-handlebars`.",
  ),
  rule(
    { message: /reading 'apply'|^(?:done|callback) is not a function/, order: 'last' },
    async (context) => {
      // Express renders in a later tick, so the call is seldom on the stack.
      if (
        context.node.frames.some((frame) => frame.origin === 'app' && !frame.async) &&
        !passedThrough(context, 'express')
      )
        return undefined
      const lacksCallback = ({ code, index }: Site) =>
        code.is(index - 2, 'app') &&
        code.items(index + 1).every((item, position) => position === 0 || code.is(item, '{'))
      const call = (await findCalls(context, 'render')).find(lacksCallback)
      return (
        call &&
        advice(
          `The \`app.render\` at ${placeOf(call)} sends nothing, and needs a callback`,
          'To answer the request, use `res.render`.',
        )
      )
    },
  ),
  rule(/^Module "(\w+)" does not provide a view engine/, (_, extension) => noEngine(extension)),
  rule(
    { code: /^ENOENT$/, message: /layouts[\\/]main\.(handlebars|hbs)'$/, order: 'first' },
    ({ report }, extension) => {
      const found = Disk.of(report.root)?.search(['main.handlebars', 'main.hbs'])
      // A view may be called `main` too. Only a layout has a place for the body.
      const isLayout =
        found &&
        /\{\{\{\s*body\b|layout/i.test(
          `${shortPath(found, report.root)} ${readBytes(found, MAX_LAYOUT_SIZE)}`,
        )
      const file = isLayout ? found : undefined
      const option = file?.endsWith(extension) ? '`layoutsDir`' : '`extname`'
      return advice(
        'The default layout is missing',
        `express-handlebars wraps every view in \`layouts/main\`. ${file ? `There is ${quote(shortPath(file, report.root))}: move or rename it, or set the engine's ${option} option.` : 'Create that file with `{{{body}}}` in it, or set `defaultLayout: false`.'}`,
      )
    },
  ),
]

const noEngine = (extension: string) =>
  advice(
    `No engine is registered for ${quote(`.${extension}`)} views`,
    extension === 'html'
      ? "Send a plain page with `res.sendFile`, or register one: `app.engine('html', ejs.renderFile)`. If the view has another extension, leave `.html` out of its name."
      : `Register one with ${quote(`app.engine('${extension}', …)`)}, under the same name as \`view engine\`.`,
  )

async function missingView(context: ErrorContext, name: string, folder: string) {
  const disk = Disk.of(context.report.root)
  if (!disk) return undefined
  const { path } = disk
  const given = dataField(context.read('view'), 'ext')
  const extension = path.extname(name) ? '' : typeof given === 'string' ? given : ''
  const wanted = path.resolve(folder, name + extension)
  const named = (file: string) => quote(shortPath(file, disk.root))
  const viewName = (file: string) =>
    quote(path.relative(folder, file).replaceAll(path.sep, '/').replace(TEMPLATE_FILE, ''))
  const title = `${named(wanted)} does not exist`
  if (/[<|!]|\s.*\s/.test(name))
    return advice(
      "`render` takes a view's name, and was given text",
      'To answer with text or HTML, use `res.send`.',
    )
  if (name.startsWith('/') && !name.startsWith(disk.root))
    return advice(
      title,
      "A view's name is a file under the views folder, and not a URL. Leave out the leading `/`, or use `res.redirect` to go to another route.",
    )
  if (
    name === 'layout' &&
    projectPackages(context).includes('express-ejs-layouts') &&
    !disk.search([path.basename(wanted)])
  )
    return advice(
      title,
      "express-ejs-layouts wraps every view in it. Create it, or name yours with `app.set('layout', …)`.",
    )
  const near = disk.correctPath(wanted)
  const templates = disk.files().files.filter((file) => TEMPLATE_FILE.test(file))
  const sameName = templates.filter((file) => path.parse(file).name === path.parse(wanted).name)
  const sibling =
    disk.files().files.find((file) => file.startsWith(`${wanted}.`)) ??
    sameName.find((file) => path.dirname(file) === path.dirname(wanted))
  if (sibling) return advice(title, `${named(sibling)} does. Its extension must match the view engine's.`)
  if (near?.startsWith(folder))
    return advice(title, `There is the view ${viewName(near)}. Check the spelling.`)
  if (near) return advice(title, `${named(near)} does. Check the spelling and the letter case.`)
  const [moved] = sameName
  if (moved?.startsWith(folder + path.sep))
    return advice(title, `There is the view ${viewName(moved)}. Give its path from the views folder.`)
  const [setting, ...later] = moved ? await findCalls(context, 'set', 'views') : []
  const last = later.findLast(
    ({ file, code, index }) => file === setting?.file && code.is(index - 2, code.at(setting.index - 2).text),
  )
  if (moved && setting && last)
    return advice(
      title,
      `${named(moved)} does. \`views\` is set at ${placeOf(setting)} and again at ${placeOf(last)}, and only the last counts. For several folders, pass one array.`,
    )
  if (moved)
    return advice(
      title,
      `${named(moved)} does. Point \`app.set('views', …)\` at its folder, with an absolute path.`,
    )
  if (!entryType(folder))
    return advice(
      `The views folder ${named(folder)} does not exist`,
      "Point `app.set('views', …)` at the right one. A build does not copy templates by itself.",
    )
  const present = templates
    .filter((file) => file.startsWith(folder + path.sep))
    .map((file) => viewName(file).slice(1, -1))
  return advice(title, `Create it${present.length > 0 ? `, or use one of ${quoteAll(present)}` : ''}.`)
}
