import { buildPackage, install, run } from './setup.mjs'

const [script, ...args] = process.argv.slice(2)

install('.')
buildPackage()
install('bench')
run(process.execPath, [script, ...args], 'bench')
