// A URL that cannot be parsed. It is never quoted, because masking may miss the password in a malformed
// URL.
import { advice, type ErrorContext, errorField, rule } from '../rule.ts'

const SCHEME = /^[a-z][a-z\d+.-]*:\/\//i
const noScheme = () => advice('The URL has no scheme', 'Start it with `http://` or `https://`.')

export const url = [rule({ code: /^ERR_INVALID_URL$/ }, diagnose), rule(/^unknown scheme$/, diagnose)]

function diagnose(context: ErrorContext) {
  if (context.node.code === undefined)
    return advice(
      '`fetch` does not know the scheme of this URL',
      'Start it with `http://` or `https://`. Without that, a host before a colon is taken for the scheme.',
    )
  const input = errorField(context, 'input')?.trim()
  const base = errorField(context, 'base')
  if (input === undefined) return undefined
  if (base !== undefined && !SCHEME.test(input))
    return SCHEME.test(base)
      ? undefined
      : advice(
          'The base URL is not absolute',
          'The second argument of `new URL` must start with a scheme, such as `http://`.',
        )
  if (context.node.frames.some((frame) => frame.function?.endsWith('fileURLToPath')))
    return advice(
      '`fileURLToPath` takes a `file:` URL',
      'Pass `import.meta.url`. A path needs no converting.',
    )
  if (input === '') return advice('The URL is empty', 'Check where it should get its value.')
  if (/^(?:undefined|null)\b|:undefined\b/.test(input))
    return advice(
      'The URL was built from a value that is not set',
      'It has the word `undefined` or `null` where its host or port should be.',
    )
  if (/^["']/.test(input))
    return advice('The URL has quotes around it', 'They are part of the text. Remove them where it is set.')
  if (/^(?:\.{0,2}\/|\?)/.test(input))
    return advice(
      'The URL is relative',
      "A server has no page to resolve it against. Give the whole URL, or a base: `new URL(path, 'http://localhost')`.",
    )
  if (/^https?(?:\/\/|;)/.test(input))
    return advice('The scheme of the URL is mistyped', 'It must be followed by `://`.')
  if (!SCHEME.test(input))
    return /^[\w-]+(?:(?:\.[\w-]+)+(?:[:/?]|$)|\/)|^localhost$/.test(input) ? noScheme() : undefined
  const rest = input.replace(SCHEME, '')
  if (/^[^/:@]*:[^@#/?]*[#/?][^@]*@/.test(rest) && !/^[^/:@]*:\d+\//.test(rest))
    return advice(
      'The password in the URL has a reserved character',
      'Encode it with `encodeURIComponent`: `#`, `/` and `?` end that part of a URL.',
    )
  const port = /^(?:[^/@]*@)?[^/:@[]+:([^/?#]+)/.exec(rest)?.[1]
  return port && !(/^\d+$/.test(port) && Number(port) < 65_536)
    ? advice(
        'The port in the URL is not valid',
        'It must be a number up to 65535, followed by `/` or nothing.',
      )
    : undefined
}
