import { createHash } from 'node:crypto'
import { dirname, resolve } from 'node:path'
import { build } from 'esbuild'

const SUFFIX = '.embedded'

/** Turns `file.css?embed` or `file.ts?embed` into a module with the text that the page carries inline. */
async function embeddedModule(file) {
  const { outputFiles } = await build({
    entryPoints: [file],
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

/** For the build and for Vitest. The id's suffix keeps their own CSS handling away from a stylesheet. */
export const embedPlugin = {
  name: 'embed',
  enforce: 'pre',
  resolveId(id, importer) {
    if (id.endsWith('?embed'))
      return `\0${resolve(dirname(importer), id.slice(0, -'?embed'.length))}${SUFFIX}`
  },
  load(id) {
    if (id.endsWith(SUFFIX)) return embeddedModule(id.slice(1, -SUFFIX.length))
  },
}
