import type { ChildProcess } from 'node:child_process';
import type { CancellablePromise } from '../core/cancellable-promise.js';
import { isObject } from '../core/checks.js';
import { noteSite } from '../core/delivery.js';
import { blankSource, startWait } from '../core/start-wait.js';
import { NO_OPTIONS } from '../core/wait-options.js';
import { Execution } from './running/execution.js';
import type { RunResult } from './process-error.js';
import { readRunSettings, type RunOptions } from './command/run-options.js';
import { RunRecord, runRecords } from './targets/run-record.js';

/** What `run` returns. */
export interface RunPromise<Output = string> extends CancellablePromise<RunResult<Output>> {
  /** The process, or `undefined` if none was started. */
  readonly child: ChildProcess | undefined;
}

/**
 * Runs a command and owns it: on cancel, abort, timeout, dispose, or the end of the script, its whole
 * tree is terminated. Rejects with a `ProcessError` on a non-zero exit, a signal or too much output,
 * and with the system's error if it cannot start.
 *
 * @example
 * const { stdout } = await run('git', ['rev-parse', 'HEAD'], { timeout: 5000 });
 */
export function run<Encoding extends 'utf8' | 'buffer' = 'utf8'>(
  command: string,
  args?: readonly string[],
  options?: RunOptions & { encoding?: Encoding | undefined },
): RunPromise<Encoding extends 'buffer' ? Buffer : string>;
export function run<Encoding extends 'utf8' | 'buffer' = 'utf8'>(
  command: string,
  options?: RunOptions & { encoding?: Encoding | undefined },
): RunPromise<Encoding extends 'buffer' ? Buffer : string>;
export function run(
  command: string,
  second: unknown = [],
  third?: RunOptions,
): RunPromise<unknown> {
  const skipsArgs = isObject(second) && !Array.isArray(second) && third === undefined;
  const [args, options = NO_OPTIONS] = skipsArgs ? [[], second] : [second, third];
  const source = blankSource<RunResult<string | Buffer>>();
  noteSite(source.promise);
  const record = new RunRecord();
  let execution: Execution | undefined;
  const label = (): string => execution?.label() ?? 'a command';
  const start = (): void => {
    execution = new Execution(source, readRunSettings(command, args, options), record);
    execution.start();
  };
  const promise = startWait(label, options, start, source);
  if (execution === undefined) record.outcome = source.outcome;
  runRecords.set(promise, record);
  return Object.assign(promise, { child: record.child });
}
