import type { ChildProcess } from 'node:child_process';
import { invalidValue } from '../core/arguments/checks.js';
import type { CancellablePromise } from '../core/cancellable-promise.js';
import { noteSite } from '../core/diagnostics/delivery.js';
import { createSource, startWait } from '../core/start-wait.js';
import { isObject } from '../core/values/foreign-values.js';
import { NO_OPTIONS } from '../core/wait-options.js';
import { adoptProducer } from './command/input.js';
import { RUN_OPTIONS } from './command/known-options.js';
import { readRunSettings, type RunOptions } from './command/run-options.js';
import type { RunResult } from './process-error.js';
import { Execution } from './running/execution.js';
import { RunRecord, runRecords } from './targets/run-record.js';

/**
 * The promise that `run` returns. `Extra` has the properties that options such as `all` add to the
 * result.
 */
export interface RunPromise<Output = string, Extra = unknown> extends CancellablePromise<
  RunResult<Output> & Extra
> {
  /** The process, or `undefined` if none was started. */
  readonly child: ChildProcess | undefined;
}

/** The return type of `run` for the given values of the options `encoding` and `all`. */
export type RunPromiseFor<Encoding, All, Output = Encoding extends 'buffer' ? Buffer : string> = [
  All,
] extends [true]
  ? RunPromise<
      Output,
      {
        /** Stdout and stderr combined, in the order they were read. */
        all: Output;
      }
    >
  : RunPromise<Output>;

/**
 * Runs a command. On cancel, abort, timeout, dispose, or the end of the script, the command and its
 * descendants are terminated. Rejects with a `ProcessError` on a non-zero exit, a signal or too
 * much output, and with the system's error if the command cannot start.
 *
 * @example
 * const { stdout } = await run('git', ['rev-parse', 'HEAD'], { timeout: 5000 });
 */
export function run<Encoding extends 'utf8' | 'buffer' = 'utf8', All extends boolean = false>(
  command: string | URL,
  args?: readonly (string | number)[],
  options?: RunOptions & { encoding?: Encoding | undefined; all?: All | undefined },
): RunPromiseFor<Encoding, All>;
export function run<Encoding extends 'utf8' | 'buffer' = 'utf8', All extends boolean = false>(
  command: string | URL,
  options?: RunOptions & { encoding?: Encoding | undefined; all?: All | undefined },
): RunPromiseFor<Encoding, All>;
export function run(
  command: string | URL,
  second: unknown = [],
  third?: RunOptions,
): RunPromise<unknown> {
  const skipsArgs = isObject(second) && !Array.isArray(second) && third === undefined;
  const args = skipsArgs ? [] : second;
  const given: RunOptions | undefined = skipsArgs ? second : third;
  const options = given === undefined ? NO_OPTIONS : given;
  const source = createSource<RunResult<string | Buffer>>();
  const { input } = Object(options) as RunOptions;
  const isInputFree = adoptProducer(source, input);
  let execution: Execution | undefined;
  const label = (): string => execution?.label() ?? 'a command';
  const start = (): void => {
    if (!isInputFree) {
      throw invalidValue('options.input', 'a run that is the input of no other', input);
    }
    execution = new Execution(source, readRunSettings(command, args, options));
    execution.start((outcome) => record.end(outcome));
  };
  noteSite(source.promise);
  const promise = startWait(RUN_OPTIONS, label, options, start, source);
  const record = new RunRecord(promise, execution);
  if (execution === undefined) record.end(source.outcome);
  runRecords.set(promise, record);
  return Object.assign(promise, { child: record.child });
}
