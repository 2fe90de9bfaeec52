import { addAbortListener } from 'node:events';
import { type CancellablePromise, cleanupOf, ignore } from './cancellable-promise.js';
import type { Cleanup } from './cleanup.js';

type Wait = CancellablePromise<unknown>;
type ListenerOptions = Parameters<AbortSignal['addEventListener']>[2];

let unstoppable: ListenerOptions;

/**
 * The options with which `addAbortListener` adds a listener that `stopImmediatePropagation()` cannot
 * silence. They are borrowed once, since that function takes longer than all the rest of a wait.
 */
function borrowOptions(): ListenerOptions {
  const { signal } = new AbortController();
  let borrowed: ListenerOptions;
  signal.addEventListener = (_type: unknown, _listener: unknown, options: ListenerOptions) => {
    borrowed = options;
  };
  addAbortListener(signal, ignore);
  return { ...(borrowed as object), once: false };
}

/** The waits on one signal. They share a listener, since a signal adds each one in linear time. */
class Subscribers {
  readonly waits = new Set<Wait>();
  readonly #signal: AbortSignal;

  constructor(signal: AbortSignal) {
    this.#signal = signal;
  }

  add(wait: Wait): void {
    if (this.waits.size === 0) {
      this.#signal.addEventListener('abort', this.#cancelAll, (unstoppable ??= borrowOptions()));
    }
    this.waits.add(wait);
  }

  delete(wait: Wait): void {
    this.waits.delete(wait);
    if (this.waits.size === 0) this.#signal.removeEventListener('abort', this.#cancelAll);
  }

  readonly #cancelAll = (): void => {
    for (const wait of this.waits) wait.cancel(this.#signal.reason);
  };
}

const bySignal = new WeakMap<AbortSignal, Subscribers>();

/** Cancels a wait when a signal aborts, until it is run as a clean-up. */
export class AbortSubscription implements Cleanup {
  earlier: Cleanup | undefined;
  readonly #subscribers: Subscribers;
  readonly #wait: Wait;

  constructor(signal: AbortSignal, wait: Wait) {
    const known = bySignal.get(signal);
    this.#subscribers = known ?? new Subscribers(signal);
    this.#wait = wait;
    if (known === undefined) bySignal.set(signal, this.#subscribers);
    this.#subscribers.add(wait);
  }

  run(): void {
    this.#subscribers.delete(this.#wait);
  }
}

/** Aborts a controller, and returns the clean-up of the waits that this cancelled, if any is slow. */
export function abort(controller: AbortController, reason: unknown): Promise<unknown> | undefined {
  const waits = [...(bySignal.get(controller.signal)?.waits ?? [])];
  controller.abort(reason);
  const cleanups = waits.map(cleanupOf).filter((cleanup) => cleanup !== undefined);
  return cleanups.length > 0 ? Promise.all(cleanups) : undefined;
}
