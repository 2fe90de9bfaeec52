import type { SpawnOptions, StdioOptions } from 'node:child_process';
import {
  checkBoolean,
  checkCount,
  checkOneOf,
  checkText,
  invalidType,
  invalidValue,
} from '../../core/checks.js';
import { withCode } from '../../core/errors.js';
import { warnOfStrayOptions } from '../../core/stray-options.js';
import type { WaitOptions } from '../../core/wait-options.js';
import { checkInput, type Input } from './input.js';
import { type KillOptions, type KillSettings, readKillOptions } from './kill-options.js';
import { RUN_VOCABULARY } from './vocabulary.js';

/** The options of `run`: those of `spawn` and `terminate`, and these. */
export interface RunOptions
  extends Omit<SpawnOptions, keyof WaitOptions | 'killSignal'>, WaitOptions, KillOptions {
  /** Written to stdin. Default: none, and stdin is closed. */
  input?: string | Uint8Array | AsyncIterable<string | Uint8Array> | undefined;
  /** The form of `stdout` and `stderr`. Default: `'utf8'`. */
  encoding?: 'utf8' | 'buffer' | undefined;
  /** Reject on a non-zero exit or a signal. Default: `true`. */
  reject?: boolean | undefined;
  /** Keep the output for the result. Default: `true`. */
  buffer?: boolean | undefined;
  /** The most bytes to keep of each stream. Default: 100 MiB. */
  maxBuffer?: number | undefined;
  /** End the tree when the script exits or is signalled. Default: `true`. */
  cleanup?: boolean | undefined;
}

/** A checked call of `run`. */
export interface RunSettings {
  command: string;
  args: string[];
  input: Input | undefined;
  encoding: 'utf8' | 'buffer';
  reject: boolean;
  /** Absent without buffering. */
  maxBuffer: number | undefined;
  cleanup: boolean;
  kill: KillSettings;
  spawn: SpawnOptions;
}

function readArgs(args: unknown): string[] {
  if (!Array.isArray(args)) throw invalidType('args', 'an array of strings', args);
  return Array.from(args, (arg: unknown, index) => {
    if (arg !== '') checkText(`args[${index}]`, arg);
    return arg as string;
  });
}

/** Node refuses a null byte too, but its message shows the value, which may be a secret. */
function checkEnv(env: NodeJS.ProcessEnv | undefined): void {
  for (const name in env) {
    if (!String(env[name]).includes('\0')) continue;
    const message = `"options.env.${name}" must not contain null bytes`;
    throw withCode('ERR_INVALID_ARG_VALUE', new TypeError(message));
  }
}

function readStdio(stdio: StdioOptions | undefined, hasInput: boolean): StdioOptions {
  if (!hasInput) return stdio ?? ['ignore', 'pipe', 'pipe'];
  if (!Array.isArray(stdio)) return ['pipe', stdio, stdio];
  const stdin = stdio[0] ?? 'pipe';
  if (stdin === 'pipe' || stdin === 'overlapped') return [stdin, ...stdio.slice(1)];
  throw invalidValue('options.stdio[0]', "'pipe' when there is an input", stdin);
}

/** Checks the arguments of `run`, and fills in the defaults. */
export function readRunSettings(command: string, args: unknown, options: RunOptions): RunSettings {
  const { input, encoding = 'utf8', reject = true, buffer = true, cleanup = true } = options;
  const { maxBuffer = 100 * 1024 * 1024 } = options;
  warnOfStrayOptions('run', options, RUN_VOCABULARY);
  checkText('command', command);
  checkInput(input);
  checkEnv(options.env);
  checkOneOf('options.encoding', encoding, ['utf8', 'buffer']);
  checkBoolean('options.reject', reject);
  checkBoolean('options.buffer', buffer);
  checkBoolean('options.cleanup', cleanup);
  checkCount('options.maxBuffer', maxBuffer, 0);
  const stdio = readStdio(options.stdio, input !== undefined);
  return {
    command,
    args: readArgs(args),
    input,
    encoding,
    reject,
    maxBuffer: buffer ? maxBuffer : undefined,
    cleanup,
    kill: readKillOptions(options),
    // Given these, `spawn` would kill by itself: only the child, and even one that has no pid.
    spawn: { ...options, stdio, signal: undefined, timeout: undefined, killSignal: undefined },
  };
}
