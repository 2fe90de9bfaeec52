import { ASYNC_DISPOSE, DISPOSE } from './host/realms.js';
import { cleanupOf } from './wait-state.js';

/**
 * A native promise that can be cancelled. Both dispose methods cancel it, and the asynchronous one
 * also waits for its clean-up. `.then()` returns a plain promise.
 *
 * @example
 * using ready = waitForEvent(socket, 'ready'); // cancelled when the scope ends
 */
export interface CancellablePromise<T> extends Promise<T>, Disposable, AsyncDisposable {
  /** Rejects with `reason` or an `AbortError`. Returns `false` if the wait had already settled. */
  cancel(reason?: unknown): boolean;
}

function dispose(this: CancellablePromise<unknown>): void {
  this.cancel();
}

// Waits for the clean-up only. Awaiting the promise would hide an unhandled rejection.
async function asyncDispose(this: CancellablePromise<unknown>): Promise<void> {
  this.cancel();
  await cleanupOf(this);
}

/** Adds `cancel` and the dispose methods to a native promise. */
export function makeCancellable<T>(
  promise: Promise<T>,
  cancel: (reason?: unknown) => boolean,
): CancellablePromise<T> {
  const result = promise as CancellablePromise<T>;
  result.cancel = cancel;
  result[DISPOSE] = dispose;
  result[ASYNC_DISPOSE] = asyncDispose;
  return result;
}

const tooLate = (): boolean => false;

/** Returns a cancellable promise that is already fulfilled, so its `cancel` has no effect. */
export function fulfilled<T>(value: T): CancellablePromise<T> {
  return makeCancellable(Promise.resolve(value), tooLate);
}

/** Does nothing. */
export function ignore(): void {}

/** Keeps a rejection from counting as unhandled. */
export function markHandled(promise: Promise<unknown>): void {
  promise.catch(ignore);
}
