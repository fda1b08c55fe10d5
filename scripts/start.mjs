import { buildPackage, install } from './setup.mjs'

install('.', 'examples')
buildPackage()
await import('../examples/shop/server.js')
