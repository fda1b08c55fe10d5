import { createHash } from 'node:crypto'
import { resolve } from 'node:path'
import { build } from 'esbuild'

export const EMBED = /\?embed$/

/** Turns `file.css?embed` or `file.ts?embed` into a module with the text that the page carries inline. */
export async function embeddedModule(id) {
  const { outputFiles } = await build({
    entryPoints: [id.replace(EMBED, '')],
    bundle: true,
    minify: true,
    write: false,
    format: 'iife',
    target: ['chrome111', 'firefox120', 'safari16.4'],
  })
  const text = outputFiles[0].text.trim()
  const sha256 = createHash('sha256').update(text).digest('base64')
  return `export default ${JSON.stringify(text)}\nexport const sha256 = '${sha256}'`
}

export const embedPlugin = {
  name: 'embed',
  setup(bundler) {
    bundler.onResolve({ filter: EMBED }, ({ path, resolveDir }) => ({
      path: path.slice(path.lastIndexOf('/') + 1),
      namespace: 'embed',
      pluginData: resolve(resolveDir, path),
    }))
    bundler.onLoad({ filter: EMBED, namespace: 'embed' }, async ({ pluginData }) => ({
      contents: await embeddedModule(pluginData),
      loader: 'js',
    }))
  },
}
