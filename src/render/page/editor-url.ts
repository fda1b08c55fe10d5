// Shared by the server and the browser script, so that the picker makes the same links as the server.

/** Fills in a template. `%path` is `%file` with a leading slash, which a Windows path lacks. */
export function fillTemplate(template: string, file: string, line: number, column: number): string {
  let encoded = file.replaceAll('\\', '/')
  if (/[^\w/.-]/.test(encoded)) {
    // In a query a plus sign means a space; elsewhere it is part of a remote's name, as in `wsl+Ubuntu`.
    const harmless = template.includes('?') ? /%(?:2F|3A|40)/g : /%(?:2F|3A|40|2B)/g
    encoded = encodeURIComponent(encoded.replace(/\p{Surrogate}/gu, '\ufffd')).replace(
      harmless,
      decodeURIComponent,
    )
  }
  return template.replace(/%(?:file|path|line|column)/g, (placeholder) => {
    if (placeholder === '%line') return String(line)
    if (placeholder === '%column') return String(column)
    return placeholder === '%path' && !encoded.startsWith('/') ? `/${encoded}` : encoded
  })
}

/** Whether a link leads to an application or a server, and so cannot run script in the page. */
export const isEditorUrl = (url: unknown): url is string =>
  typeof url === 'string' && /^(?:\/|(?!(?:javascript|vbscript|data|blob):)[a-z][a-z\d+.-]*:)/i.test(url)
