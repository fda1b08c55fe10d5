// Node's `crypto`.
import { definitionOf } from '../code/bindings.ts'
import { wholeChainAt } from '../code/expressions.ts'
import { functionAround } from '../code/functions.ts'
import { builtinModule } from '../code/modules.ts'
import { appSite } from '../code/site.ts'
import { nearest } from '../nearest.ts'
import { advice, type ErrorContext, fixedRule, quote, rule } from '../rule.ts'
import { appArgument, appCall, knownValue, textOf } from '../values/inputs.ts'

export const crypto = [
  rule({ code: /^ERR_CRYPTO_INVALID_KEYLEN$/ }, async (context) => {
    const algorithm = textOf((await appArgument(context, 0))?.value)
    const bytes = Number(/^aes-?(\d{3})/i.exec(algorithm ?? '')?.[1]) / 8
    const key = textOf((await appArgument(context, 1))?.value)
    const isHex = key?.length === bytes * 2 && /^[\da-f]+$/i.test(key)
    return advice(
      bytes
        ? `${quote(algorithm ?? '')} needs a key of exactly ${bytes} bytes`
        : 'The key must have the exact length of the cipher',
      isHex
        ? "This one is hex text. Decode it: `Buffer.from(key, 'hex')`."
        : key?.length === bytes
          ? 'This one has that many characters, but some take more than one byte. Keep the key as a `Buffer`.'
          : 'Decode a hex or base64 key with `Buffer.from`, or derive one from a password with `scryptSync`.',
    )
  }),
  rule(/:bad decrypt|:wrong final block length|unable to authenticate data/, cipherMistake),
  fixedRule(
    /^Cannot change encoding/,
    '`update` and `final` were asked for different encodings',
    'Give both the same one for their output. In `update`, that is the third argument.',
  ),
  fixedRule(
    /^Invalid digest: (?:hex|base64|utf-?8)/,
    'That is an encoding, where the name of a hash belongs',
    'Pass one such as `sha512`, and encode the result with `toString`.',
  ),
  rule(/^(?:Unknown cipher|Invalid digest|Digest method not supported)/, unknownAlgorithm),
  fixedRule(
    { code: /^ERR_CRYPTO_INVALID_IV$/ },
    'The IV has the wrong length',
    "CBC and CTR take 16 bytes, and ECB takes `null`. An IV that was stored as text must be decoded: `Buffer.from(iv, 'hex')`.",
  ),
  fixedRule(
    { code: /^ERR_OSSL_(?:EVP_)?BAD_DECRYPT$/ },
    'The data does not decrypt with this key and IV',
    'Check that they are the ones that encrypted it: a value from `randomBytes` is new at every start, so store it. Check too that both sides use the same encoding and padding.',
  ),
  fixedRule(
    { code: /^ERR_OSSL_(?:EVP_)?WRONG_FINAL_BLOCK_LENGTH$/ },
    'The encrypted data is not a whole number of blocks',
    'If it was stored as text, decrypt from the same encoding, such as `hex` or `base64`. If it is incomplete, join the results of `update` and `final` when encrypting. If it is empty or was never encrypted, skip it.',
  ),
  fixedRule(
    /^Unsupported state or unable to authenticate data/,
    'The data does not match its authentication tag',
    'Save `getAuthTag()` when encrypting, and call `setAuthTag` before `final()`, with the same key and IV.',
  ),
  fixedRule(
    /^Trying to add data in unsupported state/,
    'The cipher has already finished',
    'It cannot be used after `final()`. Make a new one for each message.',
  ),
  fixedRule(
    { code: /^ERR_CRYPTO_HASH_FINALIZED$/ },
    '`digest` was already called on this hash',
    'If it is kept for several values, call `createHash` or `createHmac` again for each. If a stream feeds it, call `digest` only on `end`: `finish` can come before the last `data`. If the result is needed twice, keep it in a variable.',
  ),
  fixedRule(
    { code: /^ERR_CRYPTO_TIMING_SAFE_EQUAL_LENGTH$/ },
    '`timingSafeEqual` throws when the lengths differ',
    'Compare the lengths first, and treat a difference as no match. Check too that both have the same encoding and prefix.',
  ),
  rule(/DECODER routines::unsupported|PEM routines:\w*:no start line/, async (context) => {
    const call = await appCall(context)
    const isPrivate = /^(?:create(?:Server|SecureServer|PrivateKey)|sign|privateDecrypt)$/.test(
      call?.callee.name ?? '',
    )
    const given = call?.inputs.find(
      ({ key = 'key', expression }) =>
        key === 'key' &&
        /^-+BEGIN (?:(?:RSA )?PUBLIC|CERT)/.test(textOf(knownValue(call.site, expression)) ?? ''),
    )
    return isPrivate && given
      ? advice(
          `${quote(given.expression.text)} is a public key or a certificate`,
          'The private key is needed here.',
        )
      : advice(
          'OpenSSL cannot read the key or certificate',
          "It needs PEM text of the right kind (private, public or certificate) with its `-----BEGIN` and `-----END` lines, and not a path or a plain secret. In an environment variable, line breaks often become `\\n`: restore them with `.replaceAll('\\\\n', '\\n')`.",
        )
  }),
  fixedRule(
    /digital envelope routines::unsupported$/,
    'OpenSSL 3 has turned this old algorithm off',
    'Move to a current one, or update the package that uses it. Until then, start Node with `--openssl-legacy-provider`.',
  ),
  fixedRule(
    /common libcrypto routines::interrupted or cancelled/,
    'The private key is encrypted',
    'Give its passphrase with it: `{ key, passphrase }`.',
  ),
  fixedRule(
    /rsa routines::(?:oaep decoding error|padding check failed|invalid padding)/,
    'The data does not decrypt with this RSA key',
    'Both sides need the same key pair, padding and `oaepHash`. `privateDecrypt` undoes `publicEncrypt`, and `publicDecrypt` undoes `privateEncrypt`.',
  ),
  fixedRule(
    /data too large for key size/,
    'RSA can encrypt only a few hundred bytes',
    'Encrypt the data with AES, and only its key with RSA.',
  ),
]

async function unknownAlgorithm(context: ErrorContext) {
  const module = builtinModule('node:crypto') as typeof import('node:crypto') | undefined
  const isCipher = context.message.includes('cipher')
  const names = (isCipher ? module?.getCiphers() : module?.getHashes()) ?? []
  const [first, second] = await Promise.all(
    [0, 1].map(async (at) => textOf((await appArgument(context, at))?.value)),
  )
  if (names.includes(second ?? ''))
    return advice('The arguments are the wrong way round', 'The algorithm comes first, and the key second.')
  const near = first && nearest(first, names)
  return advice(
    `Node has no ${isCipher ? 'cipher' : 'hash'} of this name`,
    near ? `It has ${quote(near)}.` : `${isCipher ? '`getCiphers()`' : '`getHashes()`'} lists the names.`,
  )
}

/** Looks in the file that fails to decrypt for a step that is lost or made afresh. */
async function cipherMistake(context: ErrorContext) {
  const site = await appSite(context)
  if (!site) return undefined
  const { code } = site
  const fn = functionAround(code, site.index)
  const [made] = code.where(
    (at) => code.is(at, 'createDecipheriv') && code.is(at + 1, '('),
    fn?.first,
    site.index,
  )
  const encrypts = code.where((at) => code.is(at, 'createCipheriv'), fn?.first, fn?.last).length > 0
  for (const start of made === undefined || encrypts ? [] : code.items(made + 1).slice(1, 3)) {
    const argument = wholeChainAt(code, start)
    const source = argument && (definitionOf(code, argument) ?? argument)
    if (source?.owner?.name === 'randomBytes' && source.first > (fn?.first ?? -1))
      return advice(
        `Line ${code.at(source.first).line} makes a new random ${start === code.items((made ?? 0) + 1)[1] ? 'key' : 'IV'} for decrypting`,
        'It must be the one that encrypted the data. Keep that one, and pass it in.',
      )
  }
  const [dropped] = code.where((at) => {
    const call = code.is(at + 2, 'update') && code.isVariable(at) ? wholeChainAt(code, at) : undefined
    const cipher = call?.owner?.owner && definitionOf(code, call.owner.owner)
    const isStatement = code.is(at - 1, ';', '{', '}') || code.endsValue(at - 1)
    return isStatement && cipher?.owner?.name === 'createCipheriv'
  })
  return dropped === undefined
    ? undefined
    : advice(
        `The result of \`update\` on line ${code.at(dropped).line} is thrown away`,
        'It is the first part of the encrypted data, and `final` gives only the rest. Join the two, when decrypting too.',
      )
}
