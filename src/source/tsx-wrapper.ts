import type { Frame } from '../report/types.ts'

const TOP_LEVEL = 'Object.<anonymous>'
const IN_TSX = /[\\/]node_modules[\\/]tsx[\\/]/
const ALWAYS_COMPILED = /\.(?:[cm]?ts|[jt]sx)$/

/**
 * tsx wraps each CommonJS file that it compiles in a function. Its call shows as a frame on the file's last
 * line, and Node names the real top level after some word in the source map. This undoes both, in place.
 */
export function dropTsxWrappers(frames: Frame[]): void {
  for (let index = frames.length - 3; index > 0; index--) {
    if (frames[index]?.function !== TOP_LEVEL) continue
    const [inner, wrapper, compile, loader] = frames.slice(index - 1, index + 3) as [
      Frame,
      Frame,
      Frame,
      Frame,
    ]
    if (!compile.function?.endsWith('._compile') || !IN_TSX.test(loader.file ?? '')) continue
    if (inner.file !== wrapper.file || !ALWAYS_COMPILED.test(wrapper.file ?? '')) continue
    inner.function = TOP_LEVEL
    frames.splice(index, 1)
  }
}
