// Looks on the disk for the file that a missing path was meant to name.
import { hostProcess, orUndefined, workingDirectory } from '../platform/host.ts'
import type { Solution } from '../report/types.ts'
import { shortPath } from '../report/walk.ts'
import { bindingOf } from './code/bindings.ts'
import { argumentsAt, callSite } from './code/site.ts'
import { Disk, entryType } from './disk.ts'
import {
  folderContents,
  isBuildOutput,
  isIgnored,
  MISSING_SEPARATOR,
  sampleOf,
  withSeparator,
} from './disk-evidence.ts'
import { advice, type ErrorContext, errorField, quote } from './rule.ts'
import { isMisspelt, LOST_BACKSLASHES, losesBackslashes } from './spelling.ts'

const MAKE_FOLDER = 'with `mkdir` and `{ recursive: true }`.'

/** `call` is the system call that failed. */
export async function missingFile(
  context: ErrorContext,
  given: string,
  call: string,
): Promise<Solution | undefined> {
  const disk = Disk.of(context.report.root)
  if (!disk) return undefined
  const { path } = disk
  const named = (file: string) => quote(shortPath(file, disk.root))
  const title = `${named(given)} does not exist`
  const missingFolder = (folder: string) =>
    higherFolder(disk, folder) ??
    advice(`The folder ${named(folder)} does not exist`, `Create it first, ${MAKE_FOLDER}`)
  const malformed = malformedPath(disk, given, title)
  if (malformed) return malformed
  const target = path.resolve(workingDirectory() ?? disk.root, given)
  const [folder, base] = [path.dirname(target), path.basename(target)]
  const callers = context.node.frames.flatMap(({ origin, file }) => (origin === 'app' && file) || [])
  const joined = withSeparator(disk, target, callers)
  if (joined) return advice(title, `${named(joined)} does. ${MISSING_SEPARATOR}`)
  if (entryType(target)) {
    const destination = path.dirname(path.resolve(errorField(context, 'dest') ?? target))
    if (!entryType(destination)) return missingFolder(destination)
    return call === 'mkdir' || errorField(context, 'dest')
      ? undefined
      : advice(
          `${named(given)} exists now, but did not at the time of the call`,
          'Wait for the step that makes it: await it, or go on in its callback or its `finish` event.',
        )
  }
  if (await losesBackslashes(context)) return advice(title, LOST_BACKSLASHES)
  if (await isQuotedVariable(context, given))
    return advice(
      title,
      `The path is the text in quotes. If you mean the variable ${quote(given)}, leave the quotes out.`,
    )

  if (/^(?:[A-Z]+_){2,}[A-Z]+$|<[\w -]+>|\bpath\/to\//.test(given))
    return advice(
      title,
      'It looks like a placeholder, or the name of a setting. Put the real path in its place.',
    )

  const [caller] = callers
  const isWriting =
    call === 'mkdir' || context.node.frames.some((frame) => /(?:write|append)File/.test(frame.function ?? ''))
  const fits = (file: string) => disk.contains(file) && entryType(file)
  const beside = caller && !path.isAbsolute(given) && path.resolve(path.dirname(caller), given)
  const besideFound = beside && [beside, ...(isWriting ? [path.dirname(beside)] : [])].find(fits)
  if (besideFound)
    return advice(
      besideFound === beside ? title : `The folder ${named(folder)} does not exist`,
      `${named(besideFound)} does. A relative path starts from the working directory, not from the file: build it from \`import.meta.dirname\` or \`__dirname\`.`,
    )
  if (!disk.contains(target) && path.isAbsolute(given) && !entryType(folder === path.sep ? target : folder)) {
    const inside = path.join(disk.root, given)
    const found = [inside, path.dirname(inside)].find((each) => each !== disk.root && fits(each))
    if (found) return advice(title, `${named(found)} does. A leading \`/\` means the root of the disk.`)
  }
  const near = disk.correctPath(target)
  if (near && (await isMisspelt(context, target, near, callers)))
    return advice(
      title,
      `${named(near)} does. Check the ${near.toLowerCase() === target.toLowerCase() ? 'letter case' : 'spelling'}.`,
    )
  const nearFolder = entryType(folder) ? undefined : disk.correctPath(folder)
  if (nearFolder?.toLowerCase() === folder.toLowerCase())
    return advice(
      `The folder ${named(folder)} does not exist`,
      `${named(nearFolder)} does. Check the letter case.`,
    )
  if (isWriting) return entryType(folder) ? undefined : missingFolder(folder)

  const sample = sampleOf(disk, target)
  if (sample)
    return advice(title, `${named(path.join(folder, sample))} does. Copy it to that name, and fill it in.`)
  const [match, ...alternatives] = disk.names(folder).filter((name) => path.parse(name).name === base)
  if (match && alternatives.length === 0)
    return advice(title, `${named(path.join(folder, match))} does. Add the extension.`)
  // A stream's error does not show whether the file was to be read or written.
  const mayBeWriting =
    call === 'open' && !context.node.frames.some((frame) => /readFile/.test(frame.function ?? ''))
  const moved = disk.search([base]) ?? (call === 'scandir' ? onlyFolder(disk, base) : undefined)
  if (moved) {
    const isListed =
      call !== 'scandir' && given === base && (await context.sources.text(caller ?? ''))?.includes('readdir')
    const fix = isListed
      ? ' `readdir` gives names without their folder: join the two.'
      : isBuildOutput(disk, target)
        ? ' A compiler copies only code to its output: copy the other files in the build too.'
        : mayBeWriting && !entryType(folder)
          ? ` To write a new one, first create its folder ${MAKE_FOLDER}`
          : ''
    return advice(title, `There is a ${entryType(moved)} of that name at ${named(moved)}.${fix}`)
  }
  const ignored = isIgnored(disk, target)
    ? ' `.gitignore` lists it, so a clone or a deployment lacks it.'
    : ''
  if (entryType(folder)) {
    const contents = folderContents(disk, target)
    const gone = call === 'unlink' ? ' If it may be deleted already, use `rm` with `{ force: true }`.' : ''
    return contents ? advice(title, contents + (gone || ignored)) : undefined
  }
  const fix = mayBeWriting
    ? `Check the path. To write there, first create it ${MAKE_FOLDER}`
    : 'Check the path, and whether a build or another step should have made it.'
  const evidence =
    folderContents(disk, folder) ??
    (path.dirname(folder) === path.sep
      ? 'A leading `/` means the root of the disk: for a folder of the project, leave it out.'
      : 'It is outside the project: it may be a path of another machine, or one that the container does not mount.')
  return (
    higherFolder(disk, folder) ??
    advice(`The folder ${named(folder)} does not exist`, fix + (ignored || ` ${evidence}`))
  )
}

/** The missing part of a folder's path exists further up, as when it was joined to the wrong `__dirname`. */
function higherFolder(disk: Disk, folder: string): Solution | undefined {
  const named = (file: string) => quote(shortPath(file, disk.root))
  const [start, ...above] = disk.ancestors(folder).filter((each) => disk.contains(each) && entryType(each))
  if (!start) return undefined
  const found = above
    .map((each) => disk.path.join(each, disk.path.relative(start, folder)))
    .find((each) => each !== start && entryType(each) === 'folder')
  return found
    ? advice(
        `The folder ${named(folder)} does not exist`,
        `${named(found)} does. If you mean that, the path starts too deep, in ${named(start)}: go up with \`..\`. Otherwise create it first, ${MAKE_FOLDER}`,
      )
    : undefined
}

/** A path whose text shows the mistake. */
function malformedPath({ path }: Disk, given: string, title: string): Solution | undefined {
  if (given.includes('[object '))
    return advice('An object was pasted into the path', 'Use the property of it that holds the name.')
  if (/^(["']).*\1[;,]?$/.test(given))
    return advice(
      'The path has quotes around it',
      'They are part of the text. Remove them where it is set: `JSON.stringify` adds them, and only a shell needs them.',
    )
  if (path.sep === '/' && given.includes('\\') && entryType(given.replaceAll('\\', '/')))
    return advice(title, 'A backslash separates folders only on Windows. Write `/`, which works everywhere.')
  if (/\b\d{1,2}\/\d{1,2}\/\d{4}\b[^/]*$/.test(given) && !entryType(path.dirname(given)))
    return advice(
      'The path has a date with slashes, which make folders of its parts',
      'For a file name, write the date as `YYYY-MM-DD`.',
    )
  const beforeDots = /^(.*[^./\\])\.\.[\\/]/.exec(given)?.[1]
  if (beforeDots && entryType(path.resolve(beforeDots))) return advice(title, MISSING_SEPARATOR)
  if (given.startsWith('~/'))
    return advice(title, 'Only a shell expands `~`. Build the path from `os.homedir()`.')
  if (/(?:^|[\\/])file:/.test(given))
    return advice(title, 'A `file:` URL is used as text. Convert it with `fileURLToPath`, from `node:url`.')
  if (/^https?:/.test(given))
    return advice('The path is a URL', '`fs` reads only local files. Download it with `fetch`.')
  if (given !== given.trim() && entryType(path.resolve(given.trim())))
    return advice(
      'The path has white space around it',
      'The file exists without that. Call `trim()` on the path.',
    )
  if (/%[\dA-F]{2}/i.test(given) && entryType(orUndefined(() => decodeURIComponent(given)) ?? ''))
    return advice(
      title,
      "It is still encoded as in a URL, and exists without that. Use `fileURLToPath` in place of a URL's `pathname`, or `decodeURIComponent`.",
    )
  if (given.includes('?') && entryType(given.replace(/\?.*/s, '')))
    return advice(
      'The path has a query string at its end',
      "The file exists without that. Use the URL's `pathname`.",
    )
  return hostProcess?.platform === 'win32' && /[:*?"<>|]/.test(path.basename(given))
    ? advice(
        title,
        'Windows allows none of `: * ? " < > |` in a file name. A time stamp has colons: replace them.',
      )
    : given.includes('*')
      ? advice(title, 'Only a shell expands `*`. List the folder with `readdir`, or use a glob library.')
      : undefined
}

/** Whether the path is the name of a variable such as `fileName`, written in quotes. */
async function isQuotedVariable(context: ErrorContext, given: string): Promise<boolean> {
  const site = /^[\w$]*(?:path|file|name|dir|folder)$/i.test(given) ? await callSite(context) : undefined
  const first = site && argumentsAt(site)[0]?.first
  return !!(site && first && site.code.at(first).kind === 'string' && bindingOf(site.code, given, site.index))
}

function onlyFolder(disk: Disk, name: string): string | undefined {
  const folders = new Set(disk.files().files.map(disk.path.dirname))
  const [found, ...others] = [...folders].filter((folder) => disk.path.basename(folder) === name)
  return others.length === 0 ? found : undefined
}
