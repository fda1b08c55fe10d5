import { defineConfig } from 'vitest/config'
import { embedPlugin } from './scripts/embed.mjs'

export default defineConfig({
  plugins: [embedPlugin],
  test: {
    include: ['src/**/*.test.ts', 'test/**/*.test.{js,ts}'],
    testTimeout: 60_000,
    hookTimeout: 180_000,
    // The built package is loaded by Node itself, as a user's program would load it.
    server: { deps: { external: [/\/dist\//] } },
  },
})
