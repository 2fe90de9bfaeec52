import { addAbortListener } from 'node:events';
import { type CancellablePromise, cleanupOf } from './cancellable-promise.js';

type Wait = CancellablePromise<unknown>;

/** The waits on one signal. They share a listener, since a signal adds each one in linear time. */
class Subscribers {
  readonly waits = new Set<Wait>();
  readonly #signal: AbortSignal;
  #listening: Disposable | undefined;

  constructor(signal: AbortSignal) {
    this.#signal = signal;
  }

  add(wait: Wait): void {
    // Unlike addEventListener, this survives another listener's stopImmediatePropagation().
    this.#listening ??= addAbortListener(this.#signal, this.#cancelAll);
    this.waits.add(wait);
  }

  delete(wait: Wait): void {
    this.waits.delete(wait);
    if (this.waits.size > 0) return;
    this.#listening?.[Symbol.dispose]();
    this.#listening = undefined;
  }

  readonly #cancelAll = (): void => {
    for (const wait of this.waits) wait.cancel(this.#signal.reason);
  };
}

const bySignal = new WeakMap<AbortSignal, Subscribers>();

/** Cancels `wait` when `signal` aborts, and returns the function that undoes this. */
export function cancelOnAbort(signal: AbortSignal, wait: Wait): () => void {
  const known = bySignal.get(signal);
  const subscribers = known ?? new Subscribers(signal);
  if (known === undefined) bySignal.set(signal, subscribers);
  subscribers.add(wait);
  return () => subscribers.delete(wait);
}

/** Aborts a controller, and returns the clean-up of the waits that this cancelled, if any is slow. */
export function abort(controller: AbortController, reason: unknown): Promise<unknown> | undefined {
  const waits = [...(bySignal.get(controller.signal)?.waits ?? [])];
  controller.abort(reason);
  const cleanups = waits.map(cleanupOf).filter((cleanup) => cleanup !== undefined);
  return cleanups.length > 0 ? Promise.all(cleanups) : undefined;
}
