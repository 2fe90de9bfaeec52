import type { Cleanup } from './cleanup/cleanup.js';
import { warnLate } from './diagnostics/warnings.js';

/**
 * The key of the method that adds a `Cleanup` object to a scope. It is a global symbol, so that
 * other installed copies of awaitkit can call it.
 */
export const own = Symbol.for('awaitkit.own');

/**
 * The methods of a `CompletionSource` that helper functions need, to add clean-ups to a wait and to
 * reject it.
 */
export interface Scope {
  readonly state: 'pending' | 'fulfilled' | 'rejected' | 'cancelled';
  readonly reject: (error: unknown) => boolean;
  defer(cleanup: () => unknown): void;
  [own](cleanup: Cleanup): void;
}

/** Rejects a wait. If it is too late to reject it, emits the error as a process warning. */
export function fail(source: Scope, error: unknown): void {
  if (!source.reject(error)) warnLate(error);
}

/** Wraps a callback so that an error it throws rejects the wait instead of reaching the caller. */
export function guard<A extends unknown[]>(
  source: Scope,
  callback: (...args: A) => void,
): (...args: A) => void {
  return (...args) => {
    try {
      callback(...args);
    } catch (error) {
      fail(source, error);
    }
  };
}
