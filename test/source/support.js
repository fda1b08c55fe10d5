import { Whoops } from 'ts-whoops'

export const whoopsIn = (root, options) =>
  new Whoops({ root, debug: true, variables: false, reporters: [], ...options })

/** An error whose stack names these places. */
export function errorAt(...places) {
  const error = new Error('boom')
  error.stack = ['Error: boom', ...places.map((place) => `    at ${place}`)].join('\n')
  return error
}

export const framesAt = async (whoops, ...places) => (await whoops.inspect(errorAt(...places))).error.frames
export const frameAt = async (whoops, place) => (await framesAt(whoops, place))[0]

/** A snippet's marked line, from the mark on. */
export function marked({ start, lines, mark }) {
  return lines[mark.line - start].slice(mark.from, mark.to)
}

/** The text of a program's last lines: prints the frames of whatever each `cases` function throws. */
export const PRINT_FRAMES = `
async function printFrames(Whoops, cases, options) {
  const whoops = new Whoops({ debug: true, variables: false, ...options })
  const frames = {}
  for (const [name, run] of Object.entries(cases)) {
    try {
      await run()
    } catch (error) {
      frames[name] = (await whoops.inspect(error)).error.frames
    }
  }
  console.log(JSON.stringify(frames))
}`

export function printed({ stdout, stderr, code }) {
  if (code !== 0) throw new Error(`The program failed: ${stderr}`)
  return JSON.parse(stdout)
}

/** Sends column 1 of line 1 to column 3 of line 2 in the first source. */
export const simpleMap = (fields) => ({
  version: 3,
  sources: ['../src/a.ts'],
  names: [],
  mappings: 'AACE',
  ...fields,
})
export const withMap = (url) => `fail()\n//# sourceMappingURL=${url}\n`
export const dataUrl = (map) =>
  `data:application/json;base64,${Buffer.from(JSON.stringify(map)).toString('base64')}`
