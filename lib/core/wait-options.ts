import { checkDuration, invalidType } from './arguments/checks.js';
import { hasMethod } from './values/foreign-values.js';

/**
 * The options that every wait takes.
 *
 * @example
 * await waitForEvent(server, 'listening', { signal, timeout: 5000 });
 */
export interface WaitOptions {
  /** Cancels the wait with `signal.reason`. If it is already aborted, nothing is started. */
  signal?: AbortSignal | undefined;
  /** Milliseconds until the wait rejects with a `TimeoutError`. Default: `Infinity`. */
  timeout?: number | undefined;
  /** Your own name for the wait, shown in timeout messages and in lists of pending waits. */
  label?: string | undefined;
}

/** An option key that keeps the timer for `timeout` from holding the process open. */
export const unrefTimeout = Symbol('unrefTimeout');

/** The default for an `options` argument that was not given. */
export const NO_OPTIONS = Object.freeze({});

/**
 * Throws if the options are invalid. `timeout` is not checked if the signal has already aborted.
 */
export function checkWaitOptions(options: WaitOptions): void {
  // Refuse a bare signal passed instead of `{ signal }`. It would be ignored, and the wait would
  // hang.
  if (typeof options !== 'object' || options === null || 'aborted' in options) {
    throw invalidType('options', 'an object such as { signal, timeout }', options);
  }
  const { signal, timeout } = options;
  if (signal !== undefined && !(hasMethod(signal, 'addEventListener') && 'aborted' in signal)) {
    throw invalidType('options.signal', 'an AbortSignal', signal);
  }
  if (timeout !== undefined && !signal?.aborted) checkDuration('options.timeout', timeout);
}
