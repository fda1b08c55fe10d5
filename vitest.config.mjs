import { defineConfig } from 'vitest/config'
import { EMBED, embeddedModule } from './scripts/embed.mjs'

export default defineConfig({
  plugins: [
    {
      name: 'embed',
      enforce: 'pre',
      // The suffix keeps Vite's own CSS handling away from the stylesheet.
      async resolveId(id, importer) {
        if (EMBED.test(id)) return `\0${(await this.resolve(id.replace(EMBED, ''), importer)).id}.embedded`
      },
      async load(id) {
        if (!id.endsWith('.embedded')) return
        return embeddedModule(id.slice(1, -'.embedded'.length))
      },
    },
  ],
  test: {
    include: ['src/**/*.test.ts', 'test/**/*.test.{js,ts}'],
    testTimeout: 60_000,
    hookTimeout: 180_000,
    // The built package is loaded by Node itself, as a user's program would load it.
    server: { deps: { external: [/\/dist\//] } },
  },
})
