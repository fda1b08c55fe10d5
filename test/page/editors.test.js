import { Whoops } from 'ts-whoops'
import { afterEach, expect, test, vi } from 'vitest'
import { attribute, documentOf, draw } from './document.js'
import { replyFor } from './harness.js'
import { errorNode, reportOf } from './reports.js'

const reportAt = (file) =>
  reportOf(errorNode('Error', 'failed', { frames: [{ file, line: 7, column: 3, origin: 'app' }] }))
const linkFor = async (options, file = '/app/a.js') =>
  attribute((await draw(reportAt(file), options)).all('.place')[0], 'href')

afterEach(() => vi.unstubAllEnvs())

test.each([
  ['vscode', 'vscode://file/app/a.js:7:3'],
  ['vscode-insiders', 'vscode-insiders://file/app/a.js:7:3'],
  ['vscodium', 'vscodium://file/app/a.js:7:3'],
  ['cursor', 'cursor://file/app/a.js:7:3'],
  ['windsurf', 'windsurf://file/app/a.js:7:3'],
  ['zed', 'zed://file/app/a.js:7:3'],
  ['webstorm', 'webstorm://open?file=/app/a.js&line=7&column=3'],
  ['idea', 'idea://open?file=/app/a.js&line=7&column=3'],
  ['phpstorm', 'phpstorm://open?file=/app/a.js&line=7&column=3'],
  ['goland', 'goland://open?file=/app/a.js&line=7&column=3'],
  ['sublime', 'subl://open?url=file:///app/a.js&line=7&column=3'],
  ['textmate', 'txmt://open?url=file:///app/a.js&line=7&column=3'],
  ['atom', 'atom://core/open/file?filename=/app/a.js&line=7&column=3'],
  ['nova', 'nova://open?path=/app/a.js&line=7&column=3'],
  ['vim', 'vim://open?url=file:///app/a.js&line=7&column=3'],
  ['macvim', 'mvim://open?url=file:///app/a.js&line=7&column=3'],
  ['emacs', 'emacs://open?url=file:///app/a.js&line=7&column=3'],
  ['x://%line/%column?f=%file', 'x://7/3?f=/app/a.js'],
  [(file, line, column) => `x://${file}@${line},${column}`, 'x:///app/a.js@7,3'],
  [() => undefined, undefined],
  [() => '\tjavascript:alert(1)', undefined],
  [false, undefined],
])('editor %s', async (editor, url) => {
  expect(await linkFor({ editor })).toBe(url)
})

test.each([
  [{ editor: 'vscode' }, 'D:\\my app\\a.js', 'vscode://file/D:/my%20app/a.js:7:3'],
  [
    { editor: 'idea' },
    '/50%line/a&b+#é.js',
    'idea://open?file=/50%25line/a%26b%2B%23%C3%A9.js&line=7&column=3',
  ],
  [{ editor: 'zed' }, '/a\ud800.js', 'zed://file/a%EF%BF%BD.js:7:3'],
  [{ editor: 'zed' }, 'node:events', undefined],
  [{ editor: 'zed' }, '\\\\host\\share\\a.js', undefined],
  [
    { editor: 'zed', pathMap: { '/app': '/x', '/app/lib/': 'C:\\lib' } },
    '/app/lib/a.js',
    'zed://file/C:/lib/a.js:7:3',
  ],
  [{ editor: 'zed', pathMap: { '/app': '/x' } }, '/apple/a.js', 'zed://file/apple/a.js:7:3'],
  [
    { editor: 'vscode-remote', pathMap: { '/': 'ssh-remote+box/' } },
    '/a.js',
    'vscode://vscode-remote/ssh-remote+box/a.js:7:3',
  ],
  [{ editor: 'kate', editors: { kate: 'kate://%file:%line' } }, '/a.js', 'kate:///a.js:7'],
])('%j links %s', async (options, file, url) => {
  expect(await linkFor(options, file)).toBe(url)
})

test.each([
  [{}, 'vscode://file/'],
  [{ WHOOPS_EDITOR: 'nova', VISUAL: 'zed' }, 'nova:'],
  [{ VISUAL: '"/opt/My Tools/subl" --wait', EDITOR: 'zed' }, 'subl:'],
  [{ EDITOR: 'C:\\JetBrains\\webstorm64.exe' }, 'webstorm:'],
  [{ EDITOR: 'nvim' }, 'vim:'],
  [{ EDITOR: 'vim', TERM_PROGRAM: 'zed' }, 'zed:'],
  [{ EDITOR: 'nano', TERMINAL_EMULATOR: 'JetBrains-JediTerm' }, 'webstorm:'],
  [{ TERM_PROGRAM: 'vscode', VSCODE_GIT_ASKPASS_MAIN: '/Applications/Cursor.app/askpass.js' }, 'cursor:'],
  [{ WSL_DISTRO_NAME: 'Ubuntu' }, 'vscode://vscode-remote/wsl+Ubuntu/app/a.js:7:3'],
])('the environment %j picks %s', async (env, start) => {
  const read = ['WHOOPS_EDITOR', 'VISUAL', 'EDITOR', 'TERM_PROGRAM', 'TERMINAL_EMULATOR', 'WSL_DISTRO_NAME']
  for (const name of [...read, 'VSCODE_GIT_ASKPASS_MAIN', '__CFBundleIdentifier']) vi.stubEnv(name, env[name])
  expect((await linkFor({})).slice(0, start.length)).toBe(start)
})

test('the policy lets the page call only the editors that listen on HTTP', async () => {
  const policy = async (options) =>
    (await replyFor(reportAt('/a.js'), options)).headers['content-security-policy']
  expect(await policy({})).toMatch(/^default-src 'none'; script-src 'sha256-[^ ]+'; (?!.*connect-src)/)
  const editors = {
    ide: { url: () => 'http://localhost:63342/api/file', background: true },
    vite: { url: '/__open-in-editor?file=%file', background: true },
    forge: 'https://forge.example/%file',
  }
  expect(await policy({ editors })).toMatch(/; connect-src http:\/\/localhost:63342 'self'$/)
})

test('an editor function that throws costs only its links', async () => {
  const editor = () => {
    throw new Error('no workspace')
  }
  const page = documentOf((await replyFor(reportAt('/a.js'), { editor })).body)
  expect(page.text('.place')).toBe('/a.js:7:3')
  expect(page.text('#failures')).toMatch(/editor failed.*no workspace/)
})

test.each([
  [{ editor: 'vscod' }, /options.editor must be one of "vscode"/],
  [{ editor: 'javascript:open("%file")' }, /options.editor must be/],
  [{ editors: { own: 'own://open' } }, /options.editors.own must be a URL with %file/],
  [{ pathMap: { '/app': 1 } }, /options.pathMap.\/app must be a string/],
])('%j is refused', (options, message) => {
  expect(() => new Whoops(options)).toThrow(message)
})
