import { parse } from 'parse5'
import { Whoops } from 'ts-whoops'

const descendants = (node) => (node.childNodes ?? []).flatMap((child) => [child, ...descendants(child)])

export const attribute = (node, name) => node.attrs?.find((attr) => attr.name === name)?.value

/** A node's text, with a space wherever a row or a cell starts. */
export const textOf = (node) =>
  descendants(node)
    .map((child) => child.value ?? (/^(?:d[dt]|p|h\d|li|div)$/.test(child.nodeName) ? ' ' : ''))
    .join('')
    .replace(/\s+/g, ' ')
    .trim()

/** The page as a browser would parse it. `all` takes a tag name, `#id` or `.class`. */
export function documentOf(source) {
  const elements = descendants(parse(source)).filter((node) => node.tagName)
  const matches = (node, selector) =>
    [
      node.tagName,
      `#${attribute(node, 'id')}`,
      ...(attribute(node, 'class') ?? '').split(' ').map((name) => `.${name}`),
    ].includes(selector)
  const all = (selector) => elements.filter((node) => matches(node, selector))
  const texts = (selector) => all(selector).map(textOf)
  return { source, elements, all, texts, text: (selector) => texts(selector)[0] }
}

export const draw = async (report, options, renderOptions) =>
  documentOf(await new Whoops(options).render(report, 'html', renderOptions))
