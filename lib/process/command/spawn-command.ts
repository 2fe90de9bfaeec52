import type { ChildProcess } from 'node:child_process';
import { invalidValue } from '../../core/arguments/checks.js';
import { needsCaller } from '../../core/diagnostics/call-site.js';
import { codeOf } from '../../core/errors.js';
import { childProcess, fs } from '../../core/host/builtins.js';
import { warnOfUncFolder } from '../platform/batch-file.js';
import { showCommand } from '../targets/command-line.js';
import { isOnPath } from './environment.js';
import { openInheritedStreams } from './inherited-streams.js';
import { resolveCommand } from './resolve-command.js';
import type { RunSettings } from './run-options.js';
import { withArguments } from './shell-command.js';

/**
 * Starts a command. If the command cannot be started, Node's error is given a message that explains
 * why.
 */
export function spawnCommand(settings: RunSettings): ChildProcess {
  const explain = (error: unknown): void =>
    explainSpawnError(error as NodeJS.ErrnoException, settings);
  try {
    const child = spawn(settings);
    // A failed spawn emits `error` a tick later, and `explain` then adds the reason to the error's
    // message. The listener also keeps the event from crashing the script if the run has been
    // cancelled and no longer listens.
    return child.pid === undefined ? child.once('error', explain) : child;
  } catch (error) {
    explain(error);
    throw error;
  }
}

/**
 * Spawns the command so that it receives its arguments as literal text, with or without a shell.
 */
function spawn({ command, args, spawn: options }: RunSettings): ChildProcess {
  const isWindows = process.platform === 'win32';
  if (!isWindows) openInheritedStreams(options.stdio as unknown[]);
  if (!options.shell) {
    const launch = isWindows
      ? resolveCommand(command, args, options)
      : { file: command, args, options };
    return childProcess().spawn(launch.file, launch.args, launch.options);
  }
  if (isWindows && args.length > 0) {
    const requirement = 'empty with a shell on Windows, which has no safe quoting; drop `shell`';
    throw invalidValue('args', requirement, args);
  }
  const usesCmd = options.shell === true || /\bcmd(\.exe)?$/i.test(options.shell);
  if (isWindows && usesCmd) warnOfUncFolder(options.cwd);
  return childProcess().spawn(withArguments(command, args, options.shell), [], options);
}

function problemWith(cwd: string | URL): string | undefined {
  try {
    if (!fs.statSync(cwd).isDirectory()) return 'is not a folder';
    fs.accessSync(cwd, fs.constants.X_OK);
    return undefined;
  } catch (error) {
    return codeOf(error) === 'ENOENT' ? 'does not exist' : 'cannot be entered';
  }
}

const NO_PROGRAM = 'the file is no program, and has no #! line';
const CAUSES: Record<string, string> = {
  ENOENT: 'the command, or the interpreter that it names, was not found',
  EACCES: 'the command may not be executed',
  ENOTDIR: 'a part of its path is not a folder',
  EFTYPE: NO_PROGRAM,
  // ENOEXEC is error 8, which macOS gives for a script without a `#!` line. Node does not know the
  // names of all macOS errors, and gives those a code such as "Unknown system error -8".
  ENOEXEC: NO_PROGRAM,
  'Unknown system error -8': NO_PROGRAM,
  'Unknown system error -86': 'the program is for another processor, and needs Rosetta',
  E2BIG: 'the arguments and environment are too long',
  EMFILE: 'this process has too many open files (see ulimit -n)',
};

function causeOf(
  { code, path = '' }: NodeJS.ErrnoException,
  { command, spawn: options }: RunSettings,
): string | undefined {
  // If a folder on PATH cannot be entered, a missing command is reported as EACCES, not ENOENT.
  const isSearched = !options.shell && !command.includes('/') && process.platform !== 'win32';
  if (code === 'EACCES' && isSearched && !isOnPath(command, options)) {
    return 'the command was not found, and a folder on PATH may not be read';
  }
  if (code === 'ENAMETOOLONG' && process.platform === 'win32') {
    return 'the command line is too long. Windows allows 32,767 characters, and 8,191 for a .cmd file';
  }
  // `path` is the program that Node failed to start. On Windows we resolve commands to full paths,
  // so a bare name other than the command must be the interpreter from a `#!` line.
  const isInterpreter = process.platform === 'win32' && path !== command && /^[^\\/]+$/.test(path);
  if (code === 'ENOENT' && isInterpreter && !options.shell) {
    return `${showCommand(path)}, which its #! line names, was not found`;
  }
  return CAUSES[String(code)];
}

const CMD_BUILT_IN = /^(cd|cls|copy|del|dir|echo|md|mkdir|mklink|move|rd|ren|rmdir|start|type)$/i;

/** What to add to the message if a command was not found. */
export function hintForNotFound({ command, lacksPath, spawn: { shell } }: RunSettings): string {
  if (!shell && /\s/.test(command) && !fs.existsSync(command)) {
    return ". Arguments go in the array: run('git', ['status'])";
  }
  if (process.platform === 'win32' && CMD_BUILT_IN.test(command)) {
    return ". On Windows it is built into cmd.exe, so it needs a shell: run('echo hi', { shell: true })";
  }
  return lacksPath
    ? '. "env" replaces the whole environment, and has no PATH; to add to it, set "extendEnv: true"'
    : '';
}

/**
 * Rewrites the message of a failed spawn to name the real cause. Node's message blames the command
 * even when the problem is `cwd`.
 */
function explainSpawnError(error: NodeJS.ErrnoException, settings: RunSettings): void {
  if (!error.syscall?.startsWith('spawn')) return;
  const { cwd } = settings.spawn;
  const problem = cwd && problemWith(cwd);
  const cause = problem ? `the working folder ${String(cwd)} ${problem}` : causeOf(error, settings);
  const hint = error.code === 'ENOENT' && !problem ? hintForNotFound(settings) : '';
  const message = `Could not start ${showCommand(settings.command)}: ${cause ?? 'the system refused'} (${error.code})${hint}`;
  error.stack = String(error.stack).replace(error.message, () => message);
  needsCaller(error).message = message;
}
