import { invalidType } from '../core/arguments/checks.js';
import type { CancellablePromise } from '../core/cancellable-promise.js';
import { isThenable } from '../core/values/thenables.js';
import { type InputOptions, startOwningWait } from './inputs.js';
import { Grace } from './tasks/grace.js';

/** The options of `cancellable`. */
export interface CancellableOptions extends InputOptions {
  /** Milliseconds to wait for the job to finish after its signal aborts. Default: 0. */
  grace?: number | undefined;
}

const KNOWN_OPTIONS = { caller: 'cancellable', own: ['cancelInputs', 'grace'] };

/**
 * Makes a thenable or a multi-step job cancellable. A job gets a signal that aborts on cancel,
 * timeout or failure; waits that use the signal clean up before the result rejects. If the input
 * has a `cancel` method, cancelling calls it too.
 *
 * @example
 * const job = cancellable(async (signal) => {
 *   await run('tsc', { signal });
 *   await run('mocha', { signal });
 * }, { timeout: 60_000 });
 */
export function cancellable<T>(
  input: PromiseLike<T> | ((signal: AbortSignal) => T | PromiseLike<T>),
  options?: CancellableOptions,
): CancellablePromise<T> {
  const started = isThenable(input) ? [input] : [];
  const label = 'a cancellable job';
  return startOwningWait<T>(KNOWN_OPTIONS, label, started, options, (source, inputs) => {
    inputs.onValue = (value) => source.resolve(value as T);
    inputs.onError = source.reject;
    inputs.group.grace = new Grace('The job of cancellable()', options?.grace, 0);
    if (isThenable(input)) return;
    if (typeof input !== 'function') throw invalidType('input', 'a thenable or a function', input);
    inputs.addJob(input);
  });
}
