// Includes, partials, helpers and filters that a template engine does not know.

import { shortPath } from '../../report/walk.ts'
import { appFrames, placeOf } from '../code/site.ts'
import { Disk, entryType } from '../disk.ts'
import { nearest } from '../nearest.ts'
import { projectPackages } from '../packages.ts'
import { findCalls, findInProject, readProject } from '../project.ts'
import { advice, type ErrorContext, fixedRule, quote, rule } from '../rule.ts'
import { appCall } from '../values/inputs.ts'

export const templateEngines = [
  rule(/Could not find the include file "([^"]+)"/, async (context, name) => {
    const from = context.node.frames.find((frame) => frame.template)?.file
    if (/^ejs:\d/.test(context.message))
      return advice(
        'A template that is given as text has no folder to include from',
        'Use `ejs.renderFile`, or pass its path as the `filename` option. A relative path in `views` starts from the working directory.',
      )
    const disk = Disk.of(context.report.root)
    const given = /^([^\n]+):\d+\n/.exec(context.message)?.[1]
    if (given && !entryType(given))
      return advice(
        "The `filename` option is not the template's path",
        'Includes are found from that file. Give its whole path, with the extension.',
      )
    if (from && disk && entryType(disk.path.resolve(disk.path.dirname(from), name)) === 'folder')
      return advice(`${quote(name)} is a folder`, 'Add the name of the template in it.')
    const file =
      from &&
      disk &&
      (disk.search([`${disk.path.basename(name, '.ejs')}.ejs`]) ??
        disk.correctPath(disk.path.resolve(disk.path.dirname(from), name), ['.ejs']))
    return advice(
      `There is no include at ${quote(name)}`,
      `The path starts from the folder of the template that includes it.${file ? ` Write ${quote(disk.specifier(from, file))}.` : ''}`,
    )
  }),
  rule(
    { code: /^ENOENT$/, message: /open '([\\/][^']*\.ejs)'$/, order: 'first' },
    ({ node, report }, file) =>
      node.frames[0]?.template && report.root && !file.startsWith(report.root)
        ? advice(
            'An include that starts with `/` is looked for at the root of the disk',
            "Leave the `/` out, and write the path from the including template's folder. Or set EJS's `root` option.",
          )
        : undefined,
  ),
  rule(/Missing helper: "([\w-]+)"/, async (context, name) => {
    const calls = await findCalls(context, 'registerHelper')
    const names = calls.map(({ code, index }) => code.literal(index + 2))
    const near = nearest(name, names)
    const [listed] = await findInProject(context, name, (code, at) => {
      const { parent } = code.at(at)
      return code.literal(at) === name && code.is(at - 1, '{', ',') && code.is(parent - 2, 'helpers')
    })
    if (listed) {
      const { code, index } = listed
      const isBeside = code
        .items(code.at(code.at(index).parent).parent)
        .some((at) => code.is(at, 'viewEngine'))
      return advice(
        `The helper at ${placeOf(listed)} did not reach the engine`,
        isBeside
          ? '`helpers` is beside `viewEngine`. Move it inside.'
          : 'Check that these `helpers` are in the options of the engine that renders this view, and that no later `app.engine` replaces it.',
      )
    }
    const registered = calls[names.indexOf(name)]
    return advice(
      `Handlebars has no helper ${quote(name)}`,
      near
        ? `The project registers ${quote(near)}. Check the spelling.`
        : registered
          ? `${placeOf(registered)} registers it. Check that this runs first, and on the copy of Handlebars that renders the view.`
          : 'A name followed by arguments is taken for a helper, and there are none built in for comparing or formatting. Register it with `registerHelper`, or in the `helpers` option of the engine. If a value is meant, its name can have no space in it.',
    )
  }),
  fixedRule(
    { message: /\b\w+\.(?:fn|inverse) is not a function/, from: 'handlebars', order: 'first' },
    'The helper is written for a block, and was not given one',
    'Use it as `{{#name a b}}…{{/name}}`, with as many arguments as it has before `options`. For `(name a b)`, return a value instead.',
  ),
  fixedRule(
    /^You must pass a string or Handlebars AST to Handlebars\.compile/,
    'The template is not a string',
    "If it comes from a file, read that with the encoding `'utf8'`, and await it.",
  ),
  rule({ name: /^Template render error$/, message: /filter not found: (\w+)/ }, (_, name) =>
    advice(
      `Nunjucks has no filter ${quote(name)}`,
      'Check its name, or add it with `addFilter` to the environment that `nunjucks.configure` returns.',
    ),
  ),
  rule(/template not found: (\S+)/, (context, name) => {
    const { report } = context
    if (!projectPackages(context).includes('nunjucks')) return undefined
    const disk = Disk.of(report.root)
    const base = disk?.path.basename(name)
    const file = disk?.search([`${base}`, `${base}.njk`, `${base}.html`])
    return file
      ? advice(
          `Nunjucks did not find ${quote(name)}`,
          `There is ${quote(shortPath(file, report.root))}. A name has its extension, and starts from the folder given to \`nunjucks.configure\`, which starts from the working directory.`,
        )
      : undefined
  }),
  rule(/The partial ([\w/.-]+) could not be found/, missingPartial),
  rule(
    { code: /^ENOENT$/, message: /open '([\w-][^':]*\.(?:pug|ejs))'$/, order: 'first' },
    async (context, name) => {
      const disk = Disk.of(context.report.root)
      const file = disk?.search([disk.path.basename(name)])
      const callee = (await appCall(context))?.callee
      return file && callee?.name?.endsWith('File')
        ? advice(
            `${quote(callee.text)} looks for ${quote(name)} in the working directory`,
            `There is ${quote(shortPath(file, context.report.root))}. Pass its whole path. Only \`res.render\` uses the \`views\` setting.`,
          )
        : undefined
    },
  ),
  rule({ message: /^pug_mixins\.([\w$]+) is not a function$/m, order: 'first' }, (_, name) =>
    advice(
      `The mixin ${quote(name)} is not defined here`,
      'Check its name, and define or `include` it above this line.',
    ),
  ),
]

async function missingPartial(context: ErrorContext, name: string) {
  const title = `The partial ${quote(name)} is not registered`
  const [compiled] = await findCalls(context, 'compile')
  if (compiled && appFrames(context)[0]?.file === compiled.file)
    return advice(
      title,
      `${placeOf(compiled)} uses Handlebars directly, which reads no folder of partials. Call \`registerPartial\` for each, or render through a view engine.`,
    )
  const { root } = context.report
  const base = name.split('/').at(-1)
  const file = Disk.of(root)?.search([`${base}.hbs`, `${base}.handlebars`])
  const mentions = (word: string) => readProject(context).sources.some(({ text }) => text.includes(word))
  if (file && mentions('express-handlebars')) {
    const found = `There is ${quote(shortPath(file, root))}`
    if (!/[\\/]partials[\\/]/.test(file) && !mentions('partialsDir'))
      return advice(
        title,
        `${found}, and partials are read from \`views/partials\`. Move it there, or set \`partialsDir\`.`,
      )
    if (file.endsWith('.hbs') && !mentions('extname'))
      return advice(
        title,
        `${found}, and the engine reads only \`.handlebars\` files. Give it \`extname: '.hbs'\`.`,
      )
  }
  return advice(
    title,
    'Name its folder with `partialsDir` or `hbs.registerPartials`, and use its path from there, without the extension.',
  )
}
