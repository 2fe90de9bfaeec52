import type { SpawnOptions, StdioOptions } from 'node:child_process';
import {
  checkBoolean,
  checkCount,
  checkDuration,
  checkOneOf,
  checkText,
  invalidType,
  invalidValue,
} from '../../core/arguments/checks.js';
import { readPathOrUrl } from '../../core/arguments/read-path.js';
import type { CancellablePromise } from '../../core/cancellable-promise.js';
import { isUrl } from '../../core/host/realms.js';
import type { WaitOptions } from '../../core/wait-options.js';
import type { OutputSettings } from '../capture/run-output.js';
import { type KillOptions, type KillSettings, readKillOptions } from '../kill/kill-options.js';
import { DRAIN_FOR } from '../pipes/drain.js';
import { quoteForCmd } from '../platform/batch-file.js';
import type { RunResult } from '../process-error.js';
import { quote } from '../targets/command-line.js';
import { lacksPath, readEnvironment, withColours } from './environment.js';
import { type Input, readInputStream, readInput } from './input.js';
import { isPipe, readStdio, type Stdio } from './stdio.js';

/** The options of `run`. It also takes those of `spawn` and `terminate`. */
export interface RunOptions
  extends Omit<SpawnOptions, keyof WaitOptions | 'killSignal'>, WaitOptions, KillOptions {
  /** Data for stdin. Pass another run to make a pipeline. Default: none, and stdin is closed. */
  input?:
    | string
    | Uint8Array
    | AsyncIterable<string | Uint8Array>
    | CancellablePromise<RunResult<unknown>>
    | undefined;
  /** The command's stdin. It overrides the first entry of `stdio`. */
  stdin?: Extract<StdioOptions, unknown[]>[number];
  /**
   * The command's stdout. It overrides the second entry of `stdio`. Use `stdout: ['pipe',
   * 'inherit']` to print the output and also keep it in the result.
   */
  stdout?: RunOptions['stdin'] | readonly ['pipe', 'inherit'] | readonly ['inherit', 'pipe'];
  /** Overrides the third entry of `stdio`. Takes the same values as `stdout`. */
  stderr?: RunOptions['stdout'];
  /** Print the command's stdout and stderr, with this text before each line. Default: none. */
  prefix?: string | undefined;
  /** The form of the output. Default: `'utf8'`. */
  encoding?: 'utf8' | 'buffer' | undefined;
  /** Add the property `all` to the result, with stdout and stderr combined. Default: `false`. */
  all?: boolean | undefined;
  /** Take one `\n` or `\r\n` off the end of the output. Default: `false`. */
  stripFinalNewline?: boolean | undefined;
  /** Reject on a non-zero exit or a signal. Default: `true`. */
  reject?: boolean | undefined;
  /** Keep the output for the result. Default: `true`. */
  buffer?: boolean | undefined;
  /** The most bytes to keep of each stream. Default: 100 MiB. */
  maxBuffer?: number | undefined;
  /**
   * Milliseconds to keep reading the output of background processes after the command exits.
   * Default: 250.
   */
  drainFor?: number | undefined;
  /** Look first in `node_modules/.bin` of `cwd` and its parents. Default: `false`. */
  preferLocal?: boolean | undefined;
  /** Add `env` to `process.env` instead of replacing it. Default: `false`. */
  extendEnv?: boolean | undefined;
  /** Kill the command and its descendants when the script ends. Default: `true`. */
  cleanup?: boolean | undefined;
}

/** The validated arguments of `run`, with the defaults filled in. @internal */
export interface RunSettings {
  command: string;
  args: string[];
  /** The inputs to write to the child, keyed by their index in `stdio`. */
  inputs: Map<number, Input>;
  routes: Stdio['routes'];
  output: OutputSettings;
  reject: boolean;
  drainFor: number;
  cleanup: boolean;
  kill: KillSettings;
  /**
   * Whether the caller's `env` has no PATH. A missing PATH can explain why a command is not found.
   */
  lacksPath: boolean;
  /** Whether awaitkit set `FORCE_COLOR` for the command, because its output is shown. */
  forcesColours: boolean;
  spawn: SpawnOptions;
}

const isFileUrl = (value: unknown): boolean =>
  isUrl(value) || (typeof value === 'string' && value.startsWith('file://'));

function readCommand(command: unknown, shell: unknown): string {
  const text = readPathOrUrl('command', command);
  if (!shell || !isFileUrl(command)) return text;
  // A URL names a file and is not shell code, so its path is quoted.
  return process.platform === 'win32' ? quoteForCmd(text) : quote(text);
}

function readArgs(args: unknown): string[] {
  if (!Array.isArray(args)) throw invalidType('args', 'an array of strings', args);
  return Array.from(args, (arg: unknown, index) => {
    if (arg === '' || Number.isFinite(arg)) return String(arg);
    if (typeof arg !== 'string') {
      throw invalidType(`args[${index}]`, 'a string or a finite number', arg);
    }
    checkText(`args[${index}]`, arg);
    return arg;
  });
}

function readOutputSettings(options: RunOptions, { entries, routes }: Stdio): OutputSettings {
  const { encoding = 'utf8', buffer = true, all = false, stripFinalNewline = false } = options;
  const { maxBuffer = 100 * 1024 * 1024 } = options;
  checkOneOf('options.encoding', encoding, ['utf8', 'buffer']);
  checkBoolean('options.buffer', buffer);
  checkBoolean('options.all', all);
  checkBoolean('options.stripFinalNewline', stripFinalNewline);
  checkCount('options.maxBuffer', maxBuffer, 0);
  const isKept = (index: number): boolean =>
    isPipe(entries[index]) && !routes.some((route) => route.index === index && route.stream);
  if (all && !(buffer && [1, 2].some(isKept))) {
    throw invalidValue(
      'options.all',
      "false when no output is kept; it needs `buffer` and a 'pipe'",
      all,
    );
  }
  return { encoding, maxBuffer: buffer ? maxBuffer : undefined, all, stripFinalNewline };
}

/** Checks the arguments of `run`, and fills in the defaults. @internal */
export function readRunSettings(command: unknown, args: unknown, options: RunOptions): RunSettings {
  const { reject = true, cleanup = true, preferLocal = false, extendEnv = false } = options;
  const { drainFor = DRAIN_FOR } = options;
  checkBoolean('options.reject', reject);
  checkBoolean('options.cleanup', cleanup);
  checkBoolean('options.preferLocal', preferLocal);
  checkBoolean('options.extendEnv', extendEnv);
  checkDuration('options.drainFor', drainFor);
  const stdio = readStdio(options);
  const cwd = isFileUrl(options.cwd) ? readPathOrUrl('options.cwd', options.cwd) : options.cwd;
  const env = readEnvironment(options.env, { extendEnv, preferLocal, cwd: String(cwd ?? '') });
  const inputs = new Map(stdio.inputStreams.map((each) => [each.index, readInputStream(each)]));
  if (options.input !== undefined) inputs.set(0, readInput(options.input));
  const isPrefixed = stdio.routes.some(({ index, prefix }) => index === 1 && prefix !== undefined);
  const finalEnv = isPrefixed ? withColours(env) : env;
  // Hide these options from `spawn`, because awaitkit kills the process tree itself. `spawn` would
  // kill only the child.
  const noKilling = { signal: undefined, timeout: undefined, killSignal: undefined };
  return {
    command: readCommand(command, options.shell),
    args: readArgs(args),
    inputs,
    routes: stdio.routes,
    output: readOutputSettings(options, stdio),
    reject,
    drainFor,
    cleanup,
    kill: readKillOptions(options),
    lacksPath: !extendEnv && lacksPath(options.env),
    forcesColours: finalEnv !== env,
    spawn: {
      ...options,
      ...noKilling,
      cwd,
      env: finalEnv,
      stdio: stdio.entries,
    },
  };
}
