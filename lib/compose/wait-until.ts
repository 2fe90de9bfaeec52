import { checkDuration, checkFunction } from '../core/arguments/checks.js';
import type { CancellablePromise } from '../core/cancellable-promise.js';
import { isCausedByAbort } from '../core/errors.js';
import { fail } from '../core/scope.js';
import { startWait } from '../core/start-wait.js';
import { startTimer } from '../core/timers/start-timer.js';
import { stringAt } from '../core/values/foreign-values.js';
import { isThenable } from '../core/values/thenables.js';
import type { WaitOptions } from '../core/wait-options.js';
import { errorOfTask } from './tasks/task-error.js';
import { TaskGroup } from './tasks/task-group.js';

/** The options of `waitUntil`. */
export interface WaitUntilOptions extends WaitOptions {
  /** Milliseconds between one result of `probe` and its next call. Default: 100. */
  interval?: number | undefined;
}

/** `T` without its falsy values. */
export type Truthy<T> = Exclude<T, false | 0 | 0n | '' | null | undefined>;

const KNOWN_OPTIONS = { caller: 'waitUntil', own: ['interval'] };

/**
 * Calls `probe` at once, and again `interval` ms after each result, until it returns a truthy
 * value. If `probe` throws, the wait rejects.
 *
 * @example
 * const job = await waitUntil((signal) => queue.finishedJob(id, { signal }), { timeout: 30_000 });
 */
export function waitUntil<T>(
  probe: (signal: AbortSignal) => T | PromiseLike<T>,
  options?: WaitUntilOptions,
): CancellablePromise<Truthy<T>> {
  const label = (): string => `${stringAt(probe, 'name') || 'a probe'} to give a truthy answer`;
  return startWait<Truthy<T>>(KNOWN_OPTIONS, label, options, (source) => {
    const { interval = 100 } = options ?? {};
    checkFunction('probe', probe);
    checkDuration('options.interval', interval);

    const group = new TaskGroup(source);
    const { signal } = group;
    let stopTimer: (() => void) | undefined;
    const onAnswer = (answer: unknown): void => {
      if (answer) source.resolve(answer as Truthy<T>);
      else if (source.state === 'pending') stopTimer = startTimer(interval, callProbe);
    };
    const onError = (error: unknown): void => {
      // Ignore an error that was only caused by aborting the probe's signal.
      if (signal.aborted && isCausedByAbort(error, signal.reason)) return;
      fail(source, error);
    };
    const follow = (answer: PromiseLike<unknown>): void => {
      const task = group.add(answer);
      task.promise.then(
        (value) => {
          group.delete(task);
          onAnswer(value);
        },
        (error) => {
          group.delete(task);
          onError(errorOfTask(answer, error));
        },
      );
    };
    // Calls the probe once, and handles its answer or its error.
    //
    // The probe sees the caller's AsyncLocalStorage context without any binding. The first call is
    // synchronous, and later calls come from timers, which inherit the context.
    const callProbe = (): void => {
      try {
        const answer = probe(signal);
        if (isThenable(answer)) follow(answer);
        else onAnswer(answer);
      } catch (error) {
        onError(error);
      }
    };
    source.defer(() => stopTimer?.());
    source.defer(() => group.stop());
    callProbe();
  });
}
