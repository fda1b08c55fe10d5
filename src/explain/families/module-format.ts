// Mix-ups between ES modules and CommonJS.

import type { Frame } from '../../report/types.ts'
import { shortPath } from '../../report/walk.ts'
import { settingOf } from '../code/aliases.ts'
import { codeOf, onLine, throwSite } from '../code/site.ts'
import type { Code } from '../code/tokens.ts'
import { Disk, entryType } from '../disk.ts'
import { LINKS } from '../links.ts'
import { packageName } from '../packages.ts'
import { findInProject } from '../project.ts'
import { advice, type ErrorContext, firstFrameLine, fixedRule, isEvaluated, quote, rule } from '../rule.ts'
import { configsAbove, packageAround } from './module-packages.ts'

const OR_COMMONJS = 'To keep the file as CommonJS, name it `.cjs`.'
const EXPORT = `Use \`export\` or \`export default\`. ${OR_COMMONJS}`
const IN_ES_MODULES: Record<string, string> = {
  require: `Use \`import\`, or make a \`require\` with \`createRequire(import.meta.url)\` from \`node:module\`. ${OR_COMMONJS}`,
  module: EXPORT,
  exports: EXPORT,
  __dirname: 'Use `import.meta.dirname`.',
  __filename: 'Use `import.meta.filename`.',
}

export const moduleFormat = [
  rule(
    {
      name: /^ReferenceError$/,
      message: /^(?:(?:require|module|exports|__dirname|__filename) is not|Cannot determine intended)/,
    },
    diagnose,
  ),
  rule(
    {
      name: /^SyntaxError$/,
      message: /^(?:Cannot use '?import|Unexpected token 'export')/,
    },
    diagnose,
  ),
  rule(
    { code: /^ERR_(?:REQUIRE_(?:ESM|ASYNC_MODULE)|IMPORT_\w+_MISSING|UNKNOWN_FILE_EXTENSION)$/ },
    diagnose,
  ),
  fixedRule(
    { code: /^ERR_UNSUPPORTED_ESM_URL_SCHEME$/, message: /Received protocol '[a-zA-Z]:'/ },
    '`import` takes a URL, and was given a Windows path',
    'Convert it with `pathToFileURL(path).href`, from `node:url`.',
  ),
  rule(
    { code: /^ERR_UNSUPPORTED_ESM_URL_SCHEME$/, message: /Received protocol '(https?|npm|jsr):'/ },
    (_, scheme) =>
      advice(
        `Node does not import from ${quote(`${scheme}:`)} addresses`,
        'That works in Deno or a browser. Install the package, and import it by its name alone.',
      ),
  ),
  fixedRule(
    {
      code: /^ERR_INVALID_PACKAGE_CONFIG$/,
      message: /^Invalid package config (?!.*"exports")/,
    },
    'That `package.json` cannot be read as JSON',
    'Look for a trailing comma, a comment or the markers of a merge conflict. An empty file needs `{}`.',
  ),
]

async function diagnose(context: ErrorContext) {
  const { node, message } = context
  switch (node.code) {
    case 'ERR_REQUIRE_ESM': {
      const required = /^require\(\) of ES Module (.+?\.js) /.exec(message)?.[1]
      const code = required && (await codeOf(context, required))
      if (code && isCommonJs(code)) return markedAsModule(context, required)
      const requirer = packageName(
        / from \S*node_modules\/(\S+) not supported/.exec(message.replaceAll('\\', '/'))?.[1] ?? '',
      )
      if (requirer)
        return advice(
          `${quote(requirer)} uses \`require\` on an ES module`,
          'Node 20.19 and 22.12 allow that. Upgrade Node, or update that package.',
          LINKS.moduleSystem,
        )
      return advice(
        '`require` was used on an ES module',
        'Load it with `await import(…)`, or upgrade to Node 22.12, which allows this. If TypeScript turns your `import` into `require`, set its `module` to `NodeNext`.',
        LINKS.moduleSystem,
      )
    }
    case 'ERR_REQUIRE_ASYNC_MODULE':
      return advice(
        '`require` cannot load a module with top-level `await`',
        'Load it with `await import(…)`.',
      )
    case 'ERR_IMPORT_ASSERTION_TYPE_MISSING':
    case 'ERR_IMPORT_ATTRIBUTE_MISSING':
      return advice(
        'A JSON import must state its type',
        "Add `with { type: 'json' }` after the path; in `import()`, pass `{ with: { type: 'json' } }`.",
        LINKS.attributes,
      )
    case 'ERR_UNKNOWN_FILE_EXTENSION':
      if (
        /^Unknown file extension "\.(?:s?css|less|svg|png|jpe?g|html|txt|md|ya?ml|graphql|sql|vue)"/.test(
          message,
        )
      )
        return advice(
          'Only a bundler can import this kind of file',
          'Read it with `readFile`. If a package imports it, let the bundler process that package too.',
        )
      return /^Unknown file extension "\.(?:[cm]?ts|[jt]sx)"/.test(message)
        ? advice(
            'Node cannot run this file as it is',
            'Compile it first, or run it through a loader: `node --import tsx`.',
          )
        : undefined
  }
  if (node.name === 'ReferenceError') {
    // In a file with top-level `await`, Node 22 always blames `require`, so read the real name from the
    // source.
    const site = message.startsWith('Cannot determine') ? await throwSite(context) : undefined
    const name = site ? site.code.at(site.index).text : (message.split(' ', 1)[0] ?? '')
    const fix = Object.hasOwn(IN_ES_MODULES, name) && IN_ES_MODULES[name]
    const use = name === 'require' ? await throwSite(context) : undefined
    if (
      use &&
      onLine(use, (at) => use.code.is(at, 'main') && use.code.is(at - 2, 'require')).length > 0 &&
      message.includes('ES module')
    )
      return advice(
        '`require.main` does not exist in an ES module',
        'To tell whether this file is the entry, compare `process.argv[1]` with `import.meta.filename`.',
      )
    // Code run by `vm` or `eval` lacks these names for another reason.
    const [frame] = node.frames
    const isModule =
      frame?.origin !== 'runtime' &&
      !isEvaluated(context) &&
      (message.includes('ES module') ||
        firstFrameLine(context).includes('file://') ||
        /\.m?tsx?$/.test(frame?.file ?? ''))
    if (fix && isModule && frame?.package && frame.file) {
      const code = await codeOf(context, frame.file)
      return code && isCommonJs(code)
        ? markedAsModule(context, frame.file)
        : advice(
            `${quote(frame.package.name)} uses ${quote(name)}, which does not exist in an ES module`,
            'Update the package, or load its CommonJS build with `require`.',
          )
    }
    return fix && isModule
      ? advice(`${quote(name)} does not exist in an ES module`, fix, LINKS.moduleSystem)
      : undefined
  }
  if (!node.frames.some((frame) => frame.file?.startsWith('node:internal/modules'))) return undefined
  // Neither a script that `vm` compiles nor a malformed `export` in an ES module is a matter of the format.
  const isOtherParse = ({ file, function: name = '' }: Frame) =>
    (file === 'node:vm' && name.includes('Script')) || name === 'compileSourceTextModule'
  if (node.frames.some(isOtherParse)) return undefined
  const owner = node.frames[0]?.package?.name
  if (owner)
    return advice(
      `${quote(owner)} has ES module syntax, but is marked as CommonJS`,
      (await isDeepImport(context, owner))
        ? `The import names a source file inside it. Import ${quote(owner)} itself, or a built file of it.`
        : 'The package is at fault, or is made for bundlers. Look for a newer version, or another entry of it.',
    )
  const file = node.frames[0]?.file ?? ''
  const title = 'This file has ES module syntax, but was loaded as CommonJS'
  const site = await throwSite(context)
  if (
    site?.code.is(site.index, 'import', 'export') &&
    !site.code.is(site.index + 1, '.') &&
    site.code.at(site.index).parent >= 0
  )
    return advice(
      `This ${quote(site.code.at(site.index).text)} is inside a function or a block`,
      'It works only at the top level of an ES module. In CommonJS, use `require` and `module.exports`.',
    )
  const config = emittingConfig(context, file)
  if (config)
    return advice(
      title,
      `The compiler keeps \`import\` and \`export\`, because of \`module\` in ${quote(shortPath(config, context.report.root))}. Set that to \`CommonJS\` for the server's code, and build again.`,
    )
  const code = await codeOf(context, file)
  const [required] =
    code?.where((at) => code.is(at, 'require') && code.isVariable(at) && code.is(at + 1, '(')) ?? []
  const fix =
    code && required !== undefined
      ? `Line ${code.at(required).line} uses \`require\`, and a file cannot mix the two. Use \`require\` and \`module.exports\` throughout. Or use \`import\` throughout, and then name the file \`.mjs\` or set \`"type": "module"\`.`
      : file.endsWith('.cjs')
        ? 'A `.cjs` file is always CommonJS. Name it `.mjs`, or use `require` and `module.exports`.'
        : `Set \`"type": "module"\` in the nearest \`package.json\`, or name the file \`.m${file.endsWith('.ts') ? 't' : 'j'}s\`. If the other files use \`require\`, write this one with \`require\` and \`module.exports\` instead.`
  return advice(title, fix, LINKS.moduleSystem)
}

const isCommonJs = (code: Code): boolean => {
  const has = (...words: string[]) =>
    code.where((at) => code.is(at, ...words) && !code.isProperty(at)).length > 0
  return has('module', 'exports') && !has('import', 'export')
}

function markedAsModule({ report }: ErrorContext, file: string) {
  const owner = packageAround(file)
  return advice(
    `${quote(owner ?? shortPath(file, report.root))} is written as CommonJS, but \`"type": "module"\` marks it as an ES module`,
    owner
      ? "That line in the package's own `package.json` is at fault. Use another version, or patch it out."
      : OR_COMMONJS,
  )
}

/** The `tsconfig.json` that has this file in its output, if it asks for ES modules. */
function emittingConfig({ report }: ErrorContext, file: string): string | undefined {
  const disk = Disk.of(report.root)
  if (!disk || !file.endsWith('.js')) return undefined
  const { path } = disk
  return configsAbove(disk, file).find((config) => {
    const folder = settingOf(config, 'outDir')
    const isOutput = folder
      ? file.startsWith(path.resolve(path.dirname(config), folder) + path.sep)
      : entryType(file.replace(/js$/, 'ts'))
    return isOutput && /^(?:es|preserve)/i.test(settingOf(config, 'module') ?? '')
  })
}

/** Whether the app names the very file of the package that failed, and not the package alone. */
async function isDeepImport(context: ErrorContext, owner: string): Promise<boolean> {
  const file = context.node.frames[0]?.file?.replaceAll('\\', '/') ?? ''
  const isPath = (text: string) => text.startsWith(`${owner}/`) && file.includes(`/node_modules/${text}`)
  return (await findInProject(context, `${owner}/`, (code, at) => isPath(code.literal(at)))).length > 0
}
