// A file that is missing, or may not be used.

import { shortPath } from '../../report/walk.ts'
import { Disk, entryType } from '../disk.ts'
import { missingFile } from '../missing-file.ts'
import { advice, type ErrorContext, errorField, fixedRule, quote, rule } from '../rule.ts'

export const files = [
  rule({ code: /^(?:ENOENT|EACCES|EPERM|EROFS|EISDIR)$/ }, diagnose),
  fixedRule(
    { code: /^ENOENT$/, message: /directory, \w+ ''$/ },
    'The path is empty',
    'Check where it should get its value.',
  ),
  fixedRule(
    { code: /^EISDIR$/, message: /directory, read$/, order: 'last' },
    'The path that was read is a folder',
    'If it comes from `readdir`, skip the folders: pass `{ withFileTypes: true }` and check `isFile()`. Otherwise check whether the name that should follow the folder is missing or empty.',
  ),
  rule({ code: /^EEXIST$/, message: /, mkdir / }, (context) =>
    entryType(errorField(context, 'path') ?? '') === 'file'
      ? advice('A file already has this name', 'If you mean the folder around it, pass `path.dirname(…)`.')
      : advice(
          'The folder is already there',
          'Pass `{ recursive: true }` to `mkdir`, which accepts a folder that exists.',
        ),
  ),
  fixedRule(
    { code: /^ENOTEMPTY$/, message: /, rmdir / },
    '`rmdir` removes only an empty folder',
    'Use `rm` with `{ recursive: true }` to remove what is in it too.',
  ),
  fixedRule(
    { code: /^ENOTEMPTY$/, message: /, rename / },
    'The destination is a folder that has files in it',
    '`rename` does not replace or merge such a folder. Remove it first, or copy into it with `cp`.',
  ),
  fixedRule(
    { code: /^ERR_FS_EISDIR$/ },
    'The path is a folder',
    'Pass `{ recursive: true }` to include what is in it.',
  ),
  rule({ code: /^ENOTDIR$/ }, (context) => {
    const disk = Disk.of(context.report.root)
    const paths = ['dest', 'path'].flatMap((key) => errorField(context, key) ?? [])
    const file = paths
      .flatMap((each) => disk?.ancestors(disk.path.resolve(each)) ?? [])
      .find((each) => entryType(each) === 'file')
    return file
      ? advice(
          `${quote(shortPath(file, disk?.root))} is a file, where a folder is needed`,
          'Correct the path. When walking a folder, check `isDirectory()` before going into an entry.',
        )
      : undefined
  }),
  fixedRule(
    { code: /^EBUSY$/, message: /resource busy or locked/ },
    'The file or folder is in use',
    'Close it in other programs, and wait for your own streams to close first. A mount point, such as a Docker volume, cannot be removed or replaced.',
  ),
  fixedRule(
    { code: /^EBADF$/, message: /bad file descriptor|file closed/ },
    'The file is closed, or was not opened for this',
    'Await all reads and writes before `close`, close it only once, and check the flag that `open` was given.',
  ),
  rule(
    { code: /^ERR_OUT_OF_RANGE$/, message: /^The value of "(?:start|end)" is out of range/ },
    ({ node }) =>
      node.frames.some(({ file }) => file === 'node:internal/fs/streams')
        ? advice(
            'The range of bytes to read is not valid',
            '`start` and `end` are whole numbers, with `0 <= start <= end`. For an empty file, `size - 1` is below 0: leave the range out. Check the numbers of a `Range` header first, and answer 416 if they do not fit.',
          )
        : undefined,
  ),
  fixedRule(
    { code: /^EXDEV$/, message: /, rename / },
    '`rename` cannot move a file to another disk or mount',
    'Copy it with `copyFile`, and then delete the original.',
  ),
  fixedRule(
    { code: /^EMFILE$/, order: 'last' },
    'Too many files are open at once',
    'If many are opened in parallel, work through them in batches. If this comes after a while, look for handles or sockets that are never closed. `ulimit -n` shows the limit.',
  ),
  fixedRule(
    { code: /^(?:ENOSPC|EMFILE)$/, message: /, watch/ },
    'The limit on watched files is reached',
    'Leave `node_modules` out of the watch. On Linux, you can raise `fs.inotify.max_user_watches`.',
  ),
  fixedRule(
    {
      code: /^ERR_INVALID_ARG_VALUE$/,
      message: /^The argument 'path' .*without null bytes\. Received <Buffer/,
    },
    "A file's contents were passed where its path belongs",
    'Pass the path. To make a stream of data that you have, use `Readable.from`.',
  ),
  fixedRule(
    { code: /^ENAMETOOLONG$/, message: /name too long/ },
    'The path is too long to be a file name',
    "Check that a file's contents were not passed where its path belongs.",
  ),
  fixedRule(
    { code: /^(?:ERR_FS_FILE_TOO_LARGE|ERR_STRING_TOO_LONG)$/ },
    'The data is too large to hold in one piece',
    'Read it as a stream, with `createReadStream`.',
  ),
]

function diagnose(context: ErrorContext) {
  const call = errorField(context, 'syscall')
  const given = errorField(context, call === 'chdir' ? 'dest' : 'path')
  if (!given || !call || /^(?:listen|connect|spawn)/.test(call)) return undefined
  const name = quote(shortPath(given, context.report.root))
  const destination = errorField(context, 'dest')
  if (context.node.code === 'EISDIR' && destination && entryType(given) === 'file')
    return advice(
      `The destination ${quote(shortPath(destination, context.report.root))} is a folder`,
      'It must be the whole path of the new file. Join the folder and the name with `path.join`.',
    )
  switch (context.node.code) {
    case 'ENOENT':
      return missingFile(context, given, call)
    case 'EISDIR':
      return advice(
        `${name} is a folder`,
        call === 'unlink'
          ? 'To remove it, use `rm` with `{ recursive: true }`.'
          : 'This call needs the path of a file. Check whether the name that should follow the folder is missing or empty.',
      )
    case 'EROFS':
      return advice(`${name} is on a read-only file system`, 'Write somewhere else, such as `os.tmpdir()`.')
    case 'EACCES':
      return advice(
        `This process has no permission for ${name}`,
        'Check the owner and mode of it and of the folders above it, against the user that runs the app.',
      )
    default:
      return advice(
        `The system refused to ${call.replace(/\W.*/s, '')} ${name}`,
        'Check whether it is a folder, is read-only or belongs to another user. On Windows, another program may have it open.',
      )
  }
}
