// Code that a compiler or a bundler wrote for other settings than the ones that it runs with.
import { advice, fixedRule, rule } from '../rule.ts'

export const compilers = [
  rule(
    {
      name: /^ReferenceError$/,
      message: /^(?:exports|require|module) is not defined in ES module scope/,
      order: 'first',
    },
    async ({ node, sources }) => {
      const [top] = node.frames
      const file = top?.compiled?.file ?? top?.file
      const text = file && (await sources.text(file))
      return text?.includes('Object.defineProperty(exports, "__esModule"')
        ? advice(
            'The code was compiled to CommonJS, but Node runs it as an ES module',
            'Set `module` to `NodeNext` in `tsconfig.json`, or remove `"type": "module"` from `package.json`.',
          )
        : undefined
    },
  ),
  fixedRule(
    { message: /Top-level await is currently not supported with the "cjs" output format/, order: 'first' },
    'This file has top-level `await`, but is compiled as CommonJS',
    'Set `"type": "module"` in the nearest `package.json`, or name the file `.mts`.',
  ),
  fixedRule(
    /^Dynamic require of "[^"]+" is not supported/,
    'CommonJS code was bundled into an ES module, which has no `require`',
    'Leave packages out of the bundle, as with `--packages=external`, or bundle as CommonJS.',
  ),
  fixedRule(
    { code: /^ERR_UNSUPPORTED_TYPESCRIPT_SYNTAX$/ },
    'Node only removes types, and this syntax needs compiling',
    'Start with `--experimental-transform-types` or `--import tsx`, or write it in plain JavaScript.',
  ),
  rule(
    {
      name: /^TypeError$/,
      message: /^Cannot read properties of undefined \(reading 'constructor'\)|^$/,
      order: 'last',
    },
    ({ node: { frames } }) => {
      const caller = frames.findIndex((frame) =>
        /^__(?:decorateElement|esDecorate)$/.test(frame.function ?? ''),
      )
      return frames[caller - 1]?.origin === 'package'
        ? advice(
            "The package's decorators were compiled as standard ones",
            'They need `experimentalDecorators` in `tsconfig.json`. If that is on, check that `include` covers this file.',
          )
        : undefined
    },
  ),
]
