// On Windows, awaitkit resolves commands itself. Left to itself, Windows would search the working
// folder first, would not find `.cmd` files, and would ignore `#!` lines.
import type { SpawnOptions } from 'node:child_process';
import { basename, delimiter, extname, resolve } from 'node:path';
import { fs } from '../../core/host/builtins.js';
import { batchArguments, warnOfUncFolder } from '../platform/batch-file.js';
import { variableOf } from '../platform/variables.js';
import { systemProgram } from '../platform/windows.js';

/** The arguments for a call of `spawn`. */
export interface Launch {
  file: string;
  args: string[];
  options: SpawnOptions;
}

const PROGRAM = /\.(com|exe)$/i;
/**
 * Matches a batch file's name, even with a suffix that Windows ignores: trailing dots and spaces,
 * or a colon followed by the name of an NTFS stream.
 */
const BATCH_FILE = /\.(bat|cmd)([. ]*|:[^\\/]*)$/i;

/**
 * Uses `lstat`, because programs from the Microsoft Store, such as python.exe, are links on which
 * `stat` fails.
 */
function isFile(path: string): boolean {
  try {
    return fs.lstatSync(path, { throwIfNoEntry: false })?.isDirectory() === false;
  } catch {
    return false;
  }
}

function findFile(command: string, { cwd = '', env = process.env }: SpawnOptions): string {
  // As in `spawn`, a child that is given no PATH gets the script's.
  const variable = (name: string): string | undefined =>
    variableOf(env, name) ?? variableOf(process.env, name);
  const onPath = (variable('PATH') ?? '')
    .split(delimiter)
    .map((folder) => folder.replaceAll('"', ''));
  const folders = /[\\/:]/.test(command) ? [''] : [...onPath.filter(Boolean), ''];
  const endings = (variable('PATHEXT') ?? '.com;.exe;.bat;.cmd').toLowerCase().split(';');
  // Always try `.com` and `.exe`, since PowerShell may leave PATHEXT set to only `.CPL`.
  const suffixed = [...new Set([...endings, '.com', '.exe'])]
    .filter((each) => PROGRAM.test(each) || BATCH_FILE.test(each))
    .map((each) => command + each);
  // npm installs both `tool.cmd` and a script for sh named `tool`. So try the name without an
  // extension last.
  for (const names of extname(command) === '' ? [suffixed, [command]] : [[command, ...suffixed]]) {
    const file = folders
      .flatMap((folder) => names.map((name) => resolve(String(cwd), folder, name)))
      .find(isFile);
    if (file === undefined) continue;
    const isScript = !PROGRAM.test(file) && !BATCH_FILE.test(file);
    return isScript && isFile(`${file}.cmd`) ? `${file}.cmd` : file;
  }
  const syscall = `spawn ${command}`;
  throw Object.assign(new Error(`${syscall} ENOENT`), {
    errno: -4058,
    code: 'ENOENT',
    syscall,
    path: command,
  });
}

/** Reads a script's `#!` line, and returns the interpreter's name followed by its arguments. */
function interpreterOf(file: string): string[] {
  const head = Buffer.alloc(256);
  const descriptor = fs.openSync(file, 'r');
  try {
    const line = /^#!(.*)/.exec(head.toString('utf8', 0, fs.readSync(descriptor, head)))?.[1] ?? '';
    const [program, ...rest] = line.match(/\S+/g) ?? [];
    if (program === undefined) return [];
    return basename(program) === 'env'
      ? rest.filter((word) => word !== '-S')
      : [basename(program), ...rest];
  } finally {
    fs.closeSync(descriptor);
  }
}

/**
 * Returns what to spawn on Windows so that `command` receives `args` as literal text. Throws
 * `ENOENT` if the command is not found.
 */
export function resolveCommand(
  command: string,
  args: string[],
  options: SpawnOptions,
  mayInterpret = true,
): Launch {
  const file = findFile(command, options);
  if (BATCH_FILE.test(file)) {
    warnOfUncFolder(options.cwd);
    const verbatim = { ...options, argv0: undefined, windowsVerbatimArguments: true };
    return { file: systemProgram('cmd.exe'), args: batchArguments(file, args), options: verbatim };
  }
  const [interpreter, ...flags] = mayInterpret && !PROGRAM.test(file) ? interpreterOf(file) : [];
  if (interpreter === undefined) return { file, args, options };
  return resolveCommand(interpreter, [...flags, file, ...args], options, false);
}
