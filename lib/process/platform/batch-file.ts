// cmd.exe reads a batch file's command line as code, and a shim passes it on to be read once more.
import { win32 } from 'node:path';
import { invalidValue } from '../../core/arguments/checks.js';
import { warn } from '../../core/diagnostics/warnings.js';

const LONGEST_LINE = 8191;
let lastUncFolder: string | undefined;

/**
 * Inside quotes cmd.exe acts only on `%`, and a doubled quote keeps it inside them through any number
 * of readings. A `%` is followed by an empty slice of a variable, so that no name can form after it.
 */
export function quoteForCmd(text: string): string {
  // For the program at the end, backslashes before a quote come in pairs.
  const doubled = text.replace(/(\\*)("|$)/g, '$1$1$2$2');
  return `"${doubled.replaceAll('%', '%%cd:~,%')}"`;
}

/** The arguments of cmd.exe, to be passed verbatim, with which a batch file gets `args` as text. */
export function batchArguments(file: string, args: string[]): string[] {
  const words = args.map((arg, index) => {
    if (/[\r\n]/.test(arg)) {
      throw invalidValue(`args[${index}]`, `one line, since cmd.exe has to run ${file}`, arg);
    }
    // A batch file sees the quotes in `%1`, so a plain word gets none.
    return /^[\w#$*+./:?@\\-]+$/.test(arg) ? arg : quoteForCmd(arg);
  });
  const line = [quoteForCmd(file), ...words].join(' ');
  if (line.length > LONGEST_LINE) {
    const fields = { errno: -4064, code: 'ENAMETOOLONG', syscall: 'spawn' };
    throw Object.assign(new Error('spawn ENAMETOOLONG'), fields);
  }
  // /d skips AutoRun, /e:on allows substrings, /v:off disables `!`, and /s strips the outer quotes.
  return ['/d', '/e:on', '/v:off', '/s', '/c', `"${line}"`];
}

/** Warns that cmd.exe cannot work in a folder such as `\\server\share`. It goes on in another, and may succeed. */
export function warnOfUncFolder(cwd: string | URL | undefined): void {
  const folder = win32.resolve(String(cwd ?? ''));
  if (!/^\\\\(?![?.]\\[a-z]:)/i.test(folder) || folder === lastUncFolder) return;
  lastUncFolder = folder;
  warn(
    `cmd.exe cannot work in the UNC path ${folder}, and runs the command in the Windows folder instead. Give the share a drive letter, and use that as "cwd".`,
  );
}
