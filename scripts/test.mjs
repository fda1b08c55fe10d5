import { buildPackage, install, installChromium, run } from './setup.mjs'

install('.')
buildPackage()
install('test', 'test/runtimes', 'examples')
installChromium()
run('npm', ['run', '--silent', 'lint'])
run('npm', ['run', '--silent', 'typecheck'])
run(process.execPath, ['node_modules/vitest/vitest.mjs', 'run', ...process.argv.slice(2)])
