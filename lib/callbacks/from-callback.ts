import { checkFunction } from '../core/arguments/checks.js';
import type { CancellablePromise } from '../core/cancellable-promise.js';
import { startWait } from '../core/start-wait.js';
import { stringAt } from '../core/values/foreign-values.js';
import { NO_OPTIONS } from '../core/wait-options.js';
import { createDone, type Done, trackHandle } from './calling/call-legacy.js';
import {
  CALLBACK_OPTIONS,
  type CallbackOptions,
  checkCallbackOptions,
} from './calling/callback-options.js';

const KNOWN_OPTIONS = {
  caller: 'fromCallback',
  own: CALLBACK_OPTIONS,
  labelReplaces: true,
} as const;

/**
 * Calls `start` with a callback, and resolves with the result that is passed to that callback.
 * Rejects if the callback is given an error, if `start` throws, or if `start` returns a promise
 * that rejects.
 *
 * @example
 * const fd = await fromCallback<number>((done) => fs.open(path, done), {
 *   timeout: 1000,
 *   onLateResult: (fd) => fs.closeSync(fd),
 * });
 */
export function fromCallback<T extends unknown[] = unknown[], H = unknown>(
  start: (done: (...results: T) => void) => H,
  options: CallbackOptions<T, H> & { multiArgs: true; errorFirst: false },
): CancellablePromise<T>;
export function fromCallback<T extends unknown[] = unknown[], H = unknown>(
  start: (done: (error: unknown, ...results: T | []) => void) => H,
  options: CallbackOptions<T, H> & { multiArgs: true },
): CancellablePromise<T>;
export function fromCallback<T = unknown, H = unknown>(
  start: (done: ((result?: T | PromiseLike<T>) => void) & ((result?: T) => void)) => H,
  options: CallbackOptions<T, H> & { errorFirst: false },
): CancellablePromise<T>;
export function fromCallback<T = unknown, H = unknown>(
  // `done` has two signatures, and TypeScript infers `T` from the second. Only the first may
  // mention `PromiseLike`, which would interfere with that inference.
  start: (
    done: ((error?: unknown, result?: T | PromiseLike<T>) => void) &
      ((error?: unknown, result?: T) => void),
  ) => H,
  options?: CallbackOptions<T, H>,
): CancellablePromise<T>;
export function fromCallback(
  start: (done: Done) => unknown,
  options: CallbackOptions<never, never> = NO_OPTIONS,
): CancellablePromise<unknown> {
  return startWait<unknown>(
    KNOWN_OPTIONS,
    stringAt(options, 'label') ?? 'a callback',
    options,
    (source) => {
      checkFunction('start', start);
      checkCallbackOptions(options);
      const convention = options as CallbackOptions;
      trackHandle(source, start(createDone(source, convention)), convention);
    },
  );
}
