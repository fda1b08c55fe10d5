// Code or a native package that needs another Node than the one that is running.

import { runtime } from '../../platform/host.ts'
import { dataField } from '../../report/reflect.ts'
import { installedPackage, withVersion } from '../packages.ts'
import { advice, fixedRule, quote, rule } from '../rule.ts'

/** The first major version of Node that has each of these with no flag. */
const ADDED_IN: [name: RegExp, version: number][] = [
  [/^(?:Object|Map)\.groupBy$|^navigator$/, 21],
  [
    /^(?:Array\.fromAsync|Promise\.withResolvers|WebSocket|Iterator|node:sqlite)$|^fs\w*\.glob(?:Sync)?$|\.(?:isSubsetOf|isSupersetOf|isDisjointFrom|symmetricDifference)$|\.(?:keys|values|entries)\(\.\.\.\)\.(?:map|filter|forEach|flatMap|toArray|find|some|every|reduce)$/,
    22,
  ],
  [/^(?:Promise\.try|CloseEvent)$/, 23],
  [/^(?:RegExp\.escape|Error\.isError|URLPattern|Float16Array|DisposableStack)$/, 24],
]

/** Functions that Node has removed, with what to use in their place. */
const REMOVED: [name: RegExp, fix: string][] = [
  [/^util\w*\.is(?:Date|RegExp|Error)$/, 'Use `instanceof`, or `util.types`.'],
  [
    /^util\w*\.is(?:Boolean|Buffer|Function|Null|NullOrUndefined|Number|Object|Primitive|String|Symbol|Undefined)$/,
    'Use `typeof`, or compare the value.',
  ],
  [/^util\w*\.(?:print|puts|log)$/, 'Use `console.log`.'],
  [/^os\.tmpDir$/, 'Use `os.tmpdir`.'],
  [/^path\.exists(?:Sync)?$/, 'Use `fs.existsSync`.'],
]

const runningMajor = (): number => {
  const { name, version = '' } = runtime()
  return name === 'node' ? Number(/\d+/.exec(version)?.[0]) : Number.NaN
}

export const nodeVersion = [
  rule(/^(?:\(0 ?, )?((?:util|os|path)\w*\.\w+)\)? is not a function$/, ({ node }, name) => {
    const fix = REMOVED.find(([names]) => names.test(name))?.[1]
    const owner = node.frames[0]?.package?.name
    return fix
      ? advice(
          `Node has removed ${quote(name)}`,
          owner ? `${quote(owner)} still uses it. Update that package.` : fix,
        )
      : undefined
  }),
  rule(
    {
      name: /^(?:Syntax|Reference|Type)Error$/,
      message:
        /^\S+ is not (?:defined|a function|a constructor)$|^Unexpected token '[^']+'$|^Invalid regular expression flags|^The requested module 'node:/,
      order: 'last',
    },
    (context) => {
      const [top] = context.node.frames
      const owner = top?.package?.name
      // A call that fails after loading is more likely to be about the app's arguments.
      const isLoading =
        context.node.name !== 'TypeError' ||
        (context.node.frames.some(({ file }) => file?.startsWith('node:internal/modules')) &&
          context.node.frames.findIndex(({ origin }) => origin === 'runtime') <
            context.node.frames.findIndex(({ origin }) => origin === 'app'))
      const range = owner && dataField(installedPackage(context, owner, top.file)?.engines, 'node')
      const needed =
        typeof range === 'string'
          ? Math.min(...range.split('||').map((part) => Number(/\d+/.exec(part)?.[0])))
          : 0
      return owner && isLoading && runningMajor() < needed
        ? advice(
            `${withVersion(context, owner, top.file)} needs Node ${needed} or later`,
            `This is Node ${runtime().version}. Upgrade it, or install an older version of the package.`,
          )
        : undefined
    },
  ),
  rule(
    {
      message: /^(\S{1,100}) is not (?:a function|defined)$|^No such built-in module: (\S+)/,
      order: 'first',
    },
    (_, name) => {
      const needed = ADDED_IN.find(([names]) => names.test(name))?.[1]
      return needed &&
        runningMajor() < needed &&
        !name.startsWith('Object.entries') &&
        !name.startsWith('Object.keys')
        ? advice(
            `${quote(name)} needs Node ${needed} or later`,
            `This is Node ${runtime().version}. Upgrade it, or do without.`,
          )
        : undefined
    },
  ),
  fixedRule(
    /was compiled against a different Node\.js version/,
    'A native package was built for another version of Node',
    'Run `npm rebuild` with the Node that runs the app.',
  ),
  fixedRule(
    /invalid ELF header|is not a valid Win32 application|not a mach-o file|incompatible architecture|Error loading shared library .{0,200}\.node/i,
    'A native package was built for another system',
    'If `node_modules` was copied from another machine, or into a container, install it there, and list it in `.dockerignore`. Otherwise run `npm rebuild`.',
  ),
  fixedRule(
    {
      message: /^Could not locate the bindings file|^Cannot find module '[^']{1,300}\.node'/,
      order: 'first',
    },
    'The compiled part of a native package was not found',
    'If its install script did not run, or ran under another Node, run `npm rebuild`, or `pnpm approve-builds` under pnpm. If the app is bundled, leave the package out of the bundle.',
  ),
]
