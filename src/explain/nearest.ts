// Finds the name that a misspelt one was meant to be.
import { distance } from 'fastest-levenshtein'

const MAX_NAME = 100
const MAX_CANDIDATES = 5000

/** The name that `wrong` is probably a typo for. Returns nothing if two names are equally close. */
export function nearest(wrong: string, names: Iterable<string>): string | undefined {
  if (wrong.length > MAX_NAME) return undefined
  const candidates = [...new Set(names)].slice(0, MAX_CANDIDATES)
  if (candidates.includes(wrong)) return undefined
  const wrongWords = wordsOf(wrong)
  let best: string[] = []
  let least = Number.POSITIVE_INFINITY
  for (const name of candidates) {
    const cost = Math.abs(name.length - wrong.length) > 4 ? undefined : typoCost(wrongWords, wordsOf(name))
    if (cost === undefined || cost > least) continue
    best = cost < least ? [name] : [...best, name]
    least = cost
  }
  // Some libraries have each name twice, as Redis clients have `expire` and `EXPIRE`.
  const isOneName = new Set(best.map((name) => name.toLowerCase())).size === 1
  const closest = isOneName && best.length > 1 ? best.filter((name) => distance(wrong, name) === 1) : best
  return closest.length === 1 ? closest[0] : undefined
}

const wordsOf = (name: string): string[] =>
  name
    .replace(/([a-z\d])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .split(/[ _.-]+/)

/**
 * How far apart two names are, if one could be a typo. Only the differing word counts, so `minPrice` is
 * not `maxPrice`.
 */
function typoCost(wrongWords: string[], rightWords: string[]): number | undefined {
  const [wrong, right] = [wrongWords.join(''), rightWords.join('')]
  if (wrong === right) return 0
  if (wrong.replace(/\D/g, '') !== right.replace(/\D/g, '')) return undefined
  if (isSwap(wrong, right)) return 1
  if (wrongWords.length !== rightWords.length)
    return distance(wrong, right) === 1 ? wordCost(wrong, right) : undefined
  const differing = wrongWords.flatMap((word, index) => (word === rightWords[index] ? [] : index))
  const [at] = differing
  if (at === undefined || differing.length > 1 || wrong.length < 2 || right.length < 3) return undefined
  return wordCost(wrongWords[at] as string, rightWords[at] as string)
}

function wordCost(wrong: string, right: string): number | undefined {
  // Letters between digits suggest an id, and two similar ids are not typos of each other.
  if (/\d[a-z]+\d/.test(wrong)) return undefined
  const edits = distance(wrong, right)
  const longest = Math.max(wrong.length, right.length)
  // Short words that differ by one letter are usually different words, such as `date` and `data`.
  if (wrong[0] !== right[0])
    return edits === 1 && wrong.length !== right.length && longest > 5 ? 1.5 : undefined
  if (edits === 1) return longest > (wrong.length === right.length ? 4 : 2) ? 1.5 : undefined
  // A different last letter makes a different word too, as in `created` and `creator`.
  return edits === 2 && longest > 6 && wrong.at(-1) === right.at(-1) ? 2 : undefined
}

function isSwap(wrong: string, right: string): boolean {
  if (wrong.length !== right.length || wrong.length < 3) return false
  let at = 0
  while (wrong[at] === right[at]) at++
  return (
    wrong[at] === right[at + 1] && wrong[at + 1] === right[at] && wrong.slice(at + 2) === right.slice(at + 2)
  )
}
