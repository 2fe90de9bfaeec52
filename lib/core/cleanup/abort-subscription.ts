import { addAbortListener, getEventListeners, setMaxListeners } from 'node:events';
import { ignore } from '../cancellable-promise.js';
import { privateKey, privateValue } from '../host/private-properties.js';
import type { SharedSubscribers, SharedSubscription } from '../host/protocol.js';
import { shared } from '../host/shared.js';
import { tryOr, propertyOf } from '../values/foreign-values.js';
import type { Cleanup, TeardownHooks } from './cleanup.js';

type Wait = SharedSubscription['wait'];
type ListenerOptions = Parameters<AbortSignal['addEventListener']>[2];

let unstoppable: ListenerOptions;

/**
 * Returns listener options that protect a listener from `stopImmediatePropagation()`.
 *
 * Only Node's `addAbortListener` offers that protection, and that function is slow. So we call the
 * function once on a dummy signal, and reuse the private option that it passes.
 */
function borrowOptions(): ListenerOptions {
  const { signal } = new AbortController();
  let borrowed: ListenerOptions;
  signal.addEventListener = (_type: unknown, _listener: unknown, options: ListenerOptions) => {
    borrowed = options;
  };
  tryOr(() => addAbortListener(signal, ignore), undefined);
  const key = privateKey(Object(borrowed), 'kResistStopPropagation');
  return key ? { [key]: true } : {};
}

/**
 * The waits that use one signal. They share one `abort` listener, because adding many listeners to
 * a signal is slow.
 */
class Subscribers implements SharedSubscribers {
  readonly slow = new Set<Promise<unknown>>();
  readonly #signal: AbortSignal;
  first: SharedSubscription | undefined;
  #last: SharedSubscription | undefined;

  constructor(signal: AbortSignal) {
    this.#signal = signal;
  }

  addSlow(finished: Promise<unknown>): void {
    this.slow.add(finished);
    void finished.then(() => this.slow.delete(finished));
  }

  add(subscription: SharedSubscription): void {
    subscription.previous = this.#last;
    if (this.#last) this.#last.next = subscription;
    else {
      this.#signal.addEventListener('abort', this.#cancelAll, (unstoppable ??= borrowOptions()));
      this.first = subscription;
    }
    this.#last = subscription;
  }

  delete({ previous, next }: SharedSubscription): void {
    if (previous) previous.next = next;
    else this.first = next;
    if (next) next.previous = previous;
    else this.#last = previous;
    if (!this.first) this.#signal.removeEventListener('abort', this.#cancelAll);
  }

  readonly #cancelAll = (): void => {
    for (const wait of waitsOn(this.#signal)) wait.cancel(this.#signal.reason);
  };
}

const bySignal = shared('signals', () => new WeakMap());

/** Cancels a wait when a signal aborts. Running this object as a clean-up unsubscribes the wait. */
export class AbortSubscription implements Cleanup, SharedSubscription {
  earlier: Cleanup | undefined;
  /** `previous` and `next` link all the subscriptions of a signal into a list. */
  previous: SharedSubscription | undefined;
  next: SharedSubscription | undefined;
  readonly wait: Wait;
  readonly #subscribers: SharedSubscribers;

  constructor(signal: AbortSignal, wait: Wait) {
    const known = bySignal.get(signal);
    this.#subscribers = known ?? new Subscribers(signal);
    this.wait = wait;
    if (known === undefined) bySignal.set(signal, this.#subscribers);
    this.#subscribers.add(this);
  }

  run(teardown: TeardownHooks): void {
    this.#subscribers.delete(this);
    teardown.onSlow = this.#subscribers;
  }
}

/** Returns the waits that are currently subscribed to a signal. */
export function waitsOn(signal: AbortSignal): Wait[] {
  const waits = [];
  for (let each = bySignal.get(signal)?.first; each; each = each.next) waits.push(each.wait);
  return waits;
}

/** Whether any code could react if a signal aborted. */
export function isInUse(signal: AbortSignal): boolean {
  if (bySignal.has(signal)) return true;
  // Detect `AbortSignal.any`, which adds no listener. Node records the combined signal in a private
  // set on this signal instead. (Node 24 does that only once the combined signal has a listener.)
  if (propertyOf(privateValue(signal, 'kDependantSignals'), 'size')) return true;
  // If the signal is not Node's own, as with jsdom, we cannot list its listeners.
  return tryOr(() => getEventListeners(signal, 'abort').length > 0, false);
}

/**
 * Creates a controller whose signal has no listener limit, since a job may pass the signal to any
 * number of calls.
 */
export function createController(): AbortController {
  const controller = new AbortController();
  try {
    setMaxListeners(Infinity, controller.signal);
  } catch {
    // The signal is not Node's own, as with jsdom, so it has no listener limit to lift.
  }
  return controller;
}

/**
 * Aborts a controller. If any waits that used its signal are cleaning up asynchronously, returns a
 * promise that resolves when they have finished.
 */
export function abort(controller: AbortController, reason: unknown): Promise<unknown> | undefined {
  controller.abort(reason);
  const slow = bySignal.get(controller.signal)?.slow;
  return slow?.size ? Promise.all(slow) : undefined;
}
