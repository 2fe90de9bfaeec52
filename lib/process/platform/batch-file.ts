// Quotes the arguments of a batch file. That needs care, because cmd.exe parses them twice: once to
// start the file, and again when the file passes them on.
import { win32 } from 'node:path';
import { invalidValue } from '../../core/arguments/checks.js';
import { warn } from '../../core/diagnostics/warnings.js';

const LONGEST_LINE = 8191;
let lastUncFolder: string | undefined;

/**
 * Quotes text so that cmd.exe treats it literally. Quotes in the text are doubled. A `%` is special
 * even inside quotes, so each is followed by `%cd:~,%`. That expands to nothing, and keeps the `%`
 * from starting a variable name.
 */
export function quoteForCmd(text: string): string {
  // Double each quote, and any backslashes that come before a quote or at the end of the text,
  // where the closing quote will go. Windows programs expect this escaping when they parse their
  // arguments.
  const doubled = text.replace(/(\\*)("|$)/g, '$1$1$2$2');
  return `"${doubled.replaceAll('%', '%%cd:~,%')}"`;
}

/**
 * Returns the arguments that make cmd.exe run a batch file with `args` as literal text. They must
 * be passed with `windowsVerbatimArguments`.
 */
export function batchArguments(file: string, args: string[]): string[] {
  const words = args.map((arg, index) => {
    if (/[\r\n]/.test(arg)) {
      throw invalidValue(`args[${index}]`, `one line, since cmd.exe has to run ${file}`, arg);
    }
    // Leave a plain word unquoted, because a batch file would see the quotes as part of `%1`.
    return /^[\w#$*+./:?@\\-]+$/.test(arg) ? arg : quoteForCmd(arg);
  });
  const line = [quoteForCmd(file), ...words].join(' ');
  if (line.length > LONGEST_LINE) {
    const fields = { errno: -4064, code: 'ENAMETOOLONG', syscall: 'spawn' };
    throw Object.assign(new Error('spawn ENAMETOOLONG'), fields);
  }
  // The switches of cmd.exe:
  // - /d skips the user's AutoRun commands.
  // - /e:on enables the `%var:~,%` syntax, which we use to escape `%`.
  // - /v:off stops `!name!` from being expanded as a variable.
  // - /s strips the outer quotes from the line.
  return ['/d', '/e:on', '/v:off', '/s', '/c', `"${line}"`];
}

/**
 * Warns if `cwd` is a UNC path such as `\\server\share`, which cmd.exe does not support. cmd.exe
 * runs the command in another folder instead, where it may appear to succeed.
 */
export function warnOfUncFolder(cwd: string | URL | undefined): void {
  const folder = win32.resolve(String(cwd ?? ''));
  if (!/^\\\\(?![?.]\\[a-z]:)/i.test(folder) || folder === lastUncFolder) return;
  lastUncFolder = folder;
  warn(
    `cmd.exe cannot work in the UNC path ${folder}, and runs the command in the Windows folder instead. Give the share a drive letter, and use that as "cwd".`,
  );
}
