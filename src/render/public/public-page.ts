import { html, raw } from '../markup.ts'
import css from './public.css?embed'
import type { PublicError } from './public-error.ts'
import { defaultWording, type Wording } from './wording.ts'

export const PUBLIC_PAGE_POLICY =
  "default-src 'none'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'"

export function publicPage(error: PublicError, words: Partial<Wording> = {}): string {
  const standard = defaultWording(error)
  const word = (name: keyof Wording) => words[name] ?? standard[name]
  const fields = error.errors?.map(
    ({ field, message }) => html`<li>${field && html`<b>${field}</b>: `}${message}</li>`,
  )
  return html`<!doctype html>
<html lang="${word('lang')}">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="robots" content="noindex">
<link rel="icon" href="data:,">
<title>${word('title')}</title>
<style>${raw(css)}</style>
</head>
<body>
<main dir="auto">
<p class="status">${error.status}</p>
<h1>${word('heading')}</h1>
<p>${error.message ?? word('text')}</p>
${fields && html`<ul>${fields}</ul>`}
<p class="reference">${word('reference')} <code>${error.id}</code></p>
</main>
</body>
</html>
`.text
}
