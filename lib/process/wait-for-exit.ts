import type { ChildProcess } from 'node:child_process';
import type { Worker as ClusterWorker } from 'node:cluster';
import type { Worker } from 'node:worker_threads';
import { checkDuration } from '../core/arguments/checks.js';
import { type CancellablePromise, markHandled } from '../core/cancellable-promise.js';
import type { CompletionSource } from '../core/completion-source.js';
import type { SharedRun } from '../core/host/protocol.js';
import { startWait } from '../core/start-wait.js';
import { tryOr, hasMethod } from '../core/values/foreign-values.js';
import type { WaitOptions } from '../core/wait-options.js';
import { subscribe } from '../events/listening/subscribe.js';
import { DRAIN_FOR } from './pipes/drain.js';
import { followChild } from './pipes/follow-child.js';
import { currentPlatform } from './platform/current-platform.js';
import { opaqueEntry } from './platform/platform.js';
import { ProcessError } from './process-error.js';
import type { RunPromise } from './run.js';
import { type ExitStatus, statusOf } from './targets/exit-status.js';
import { poll } from './targets/poll.js';
import { checkPid, childOf, describeTarget } from './targets/process-target.js';
import { runRecords } from './targets/run-record.js';

/** The options of `waitForExit`. */
export interface ExitOptions extends WaitOptions {
  /**
   * Milliseconds to keep reading the output of background processes after the child exits. Default:
   * 250.
   */
  drainFor?: number | undefined;
}

function followRun(source: CompletionSource<ExitStatus>, run: SharedRun): void {
  run.onEnd(source, () => {
    if (run.child === undefined) {
      run.passFailure(source);
      return;
    }
    // If the run failed only because the command exited with an error or a signal, the exit status
    // already tells the caller so. Mark the run's rejection as handled in that case. Other errors,
    // such as a timeout, stay unhandled.
    const error: unknown = run.failure?.reason;
    const isPlainFailure = (): boolean => error instanceof ProcessError && error.code === undefined;
    if (tryOr(isPlainFailure, false)) markHandled(run.promise);
    source.resolve(statusOf(run.child));
  });
}

function isWorker(value: unknown): value is Worker {
  return hasMethod(value, 'terminate') && 'threadId' in value;
}

function followWorker(source: CompletionSource<ExitStatus>, worker: Worker): void {
  // When a worker exits, Deno leaves `threadId` unchanged but sets `threadName` to `null`.
  const hasGone = worker.threadId === -1 || Reflect.get(worker, 'threadName') === null;
  if (hasGone) {
    source.resolve(statusOf(undefined));
    return;
  }
  const onExit = ([code]: unknown[]): unknown =>
    source.resolve({ exitCode: Number(code), signal: null });
  subscribe(source, worker, 'exit', onExit);
  subscribe(source, worker, 'error', ([error]) => source.reject(error));
}

function followPid(source: CompletionSource<ExitStatus>, pid: number): void {
  const platform = currentPlatform();
  const startTime = (): string | undefined => platform.list(pid).get(pid)?.started;
  const started = startTime();
  if (started === undefined) {
    source.resolve(statusOf(undefined));
    return;
  }
  poll(source, 4, 100, () => {
    if (opaqueEntry(pid) === undefined) source.resolve(statusOf(undefined));
  });
  // A zombie or a reused pid shows only in the process table. Reading that with `ps` is slow, so
  // poll it less often.
  poll(source, 4, platform.listing === 'ps' ? 2000 : 100, () => {
    if (startTime() !== started) source.resolve(statusOf(undefined));
  });
}

const KNOWN_OPTIONS = { caller: 'waitForExit', own: ['drainFor'] };

/**
 * Resolves with the exit status of a run, a child, a worker or any process, even if it exited long
 * ago. A non-zero exit code is an ordinary result. Cancelling the wait never kills the process.
 *
 * It rejects in these cases:
 * - The child could not be started.
 * - A worker threw an uncaught error.
 * - More than 16 MiB collected in a pipe that nobody reads (`ERR_OUTPUT_LIMIT`).
 *
 * @example
 * const { exitCode } = await waitForExit(child, { timeout: 10_000 });
 */
export function waitForExit(
  target: RunPromise<unknown> | ChildProcess | Worker | ClusterWorker | number,
  options?: ExitOptions,
): CancellablePromise<ExitStatus> {
  const label = (): string => `${describeTarget(target)} to exit`;
  return startWait<ExitStatus>(KNOWN_OPTIONS, label, options, (source) => {
    const { drainFor = DRAIN_FOR } = options ?? {};
    checkDuration('options.drainFor', drainFor);
    const run = runRecords.get(target as object);
    const child = childOf(target);
    if (run) followRun(source, run);
    else if (child) followChild(source, child, () => source.resolve(statusOf(child)), drainFor);
    else if (isWorker(target)) followWorker(source, target);
    else {
      checkPid(target, 1, 'the result of run(), a ChildProcess, a Worker or a pid');
      followPid(source, target);
    }
  });
}
