import { addAbortListener } from 'node:events';
import { type CancellablePromise, cleanupOf, ignore } from './cancellable-promise.js';
import type { Cleanup } from './cleanup.js';
import { shared } from './shared.js';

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

/**
 * The waits on one signal. They share a listener, since a signal adds each one in linear time, and
 * they form a linked list, since a Set would hash and rehash them.
 */
class Subscribers {
  readonly #signal: AbortSignal;
  #first: AbortSubscription | undefined;
  #last: AbortSubscription | undefined;

  constructor(signal: AbortSignal) {
    this.#signal = signal;
  }

  get waits(): Wait[] {
    const waits = [];
    for (let each = this.#first; each; each = each.next) waits.push(each.wait);
    return waits;
  }

  add(subscription: AbortSubscription): void {
    subscription.previous = this.#last;
    if (this.#last) this.#last.next = subscription;
    else {
      this.#signal.addEventListener('abort', this.#cancelAll, (unstoppable ??= borrowOptions()));
      this.#first = subscription;
    }
    this.#last = subscription;
  }

  delete({ previous, next }: AbortSubscription): void {
    if (previous) previous.next = next;
    else this.#first = next;
    if (next) next.previous = previous;
    else this.#last = previous;
    if (!this.#first) this.#signal.removeEventListener('abort', this.#cancelAll);
  }

  readonly #cancelAll = (): void => {
    for (const wait of this.waits) wait.cancel(this.#signal.reason);
  };
}

const bySignal = shared('signals', () => new WeakMap<AbortSignal, Subscribers>());

/** Cancels a wait when a signal aborts, until it is run as a clean-up. */
export class AbortSubscription implements Cleanup {
  earlier: Cleanup | undefined;
  /** Its neighbours on the signal. */
  previous: AbortSubscription | undefined;
  next: AbortSubscription | undefined;
  readonly wait: Wait;
  readonly #subscribers: Subscribers;

  constructor(signal: AbortSignal, wait: Wait) {
    const known = bySignal.get(signal);
    this.#subscribers = known ?? new Subscribers(signal);
    this.wait = wait;
    if (known === undefined) bySignal.set(signal, this.#subscribers);
    this.#subscribers.add(this);
  }

  run(): void {
    this.#subscribers.delete(this);
  }
}

/** Aborts a controller, and returns the clean-up of the waits that this cancelled, if any is slow. */
export function abort(controller: AbortController, reason: unknown): Promise<unknown> | undefined {
  const waits = bySignal.get(controller.signal)?.waits ?? [];
  controller.abort(reason);
  const cleanups = waits.map(cleanupOf).filter((cleanup) => cleanup !== undefined);
  return cleanups.length > 0 ? Promise.all(cleanups) : undefined;
}
