import type { Cleanup } from '../../core/cleanup/cleanup.js';
import { own, type Scope } from '../../core/scope.js';
import {
  addListener,
  emitsToCopy,
  type Emitter,
  type EventName,
  type Listener,
  listenerLimitOf,
  listenersOf,
  removeListener,
} from './emitter.js';

/** Receives the arguments of an event. `receive` must not throw or modify `args`. */
export interface Receiver {
  receive(args: unknown[], name: EventName): void;
}

const ownerOf = Symbol('awaitkit.sharedListener');
type MarkedListener = Listener & { [ownerOf]?: SharedListener };

/** The most listeners that awaitkit adds for one event, even if the emitter has no limit. */
const MOST_LISTENERS = 100;

/** A counter that gives each subscribing wait a sequence number. */
let joined = 0;

/** One wait's subscription to a shared listener. */
class Subscriber implements Cleanup {
  earlier: Cleanup | undefined;
  /** Cleared when the wait unsubscribes, so that the emitter does not keep the wait in memory. */
  receiver: Receiver | undefined;
  /** The sequence number of this subscription. */
  readonly position: number;
  readonly #shared: SharedListener;

  constructor(shared: SharedListener, receiver: Receiver, position: number) {
    this.#shared = shared;
    this.receiver = receiver;
    this.position = position;
  }

  run(): void {
    this.receiver = undefined;
    this.#shared.shrink();
  }
}

/**
 * One listener that several waits share. Sharing avoids MaxListeners warnings, and the slow removal
 * of listeners from a long list.
 *
 * To save memory, this object also serves as the first wait's `Cleanup`. Each later wait gets a
 * separate `Subscriber`.
 */
class SharedListener implements Cleanup {
  earlier: Cleanup | undefined;
  readonly emitter: Emitter;
  readonly name: EventName;
  listener: MarkedListener;
  #first: Receiver | undefined;
  #subscribers: Subscriber[] | undefined;
  /**
   * The wait whose listener is being added right now. Some emitters replay an old event to a new
   * listener, and only this wait should receive that event.
   */
  #arriving: Subscriber | undefined;
  #size = 1;

  constructor(emitter: Emitter, name: EventName, first: Receiver) {
    this.emitter = emitter;
    this.name = name;
    this.#first = first;
    this.listener = this.#makeListener(emitsToCopy(emitter) ? 0 : Infinity);
    addListener(emitter, name, this.listener);
  }

  /** How many waits share this listener. */
  get size(): number {
    return this.#size;
  }

  join(receiver: Receiver, hasRoom: boolean): Subscriber {
    joined++;
    const subscriber = new Subscriber(this, receiver, joined);
    this.#subscribers ??= [];
    this.#subscribers.push(subscriber);
    this.#size++;
    const { emitter, name, listener: previous } = this;
    if (!emitsToCopy(emitter)) return subscriber;
    // Replace our listener with a new function, so that an emit in progress, which still calls the
    // old function, does not reach the new wait.
    //
    // Unless the emitter is at its listener limit, add the new function before removing the old
    // one. Some emitters close a resource when their last listener is removed.
    this.listener = this.#makeListener(subscriber.position);
    if (!hasRoom) removeListener(emitter, name, previous);
    this.#arriving = subscriber;
    addListener(emitter, name, this.listener);
    this.#arriving = undefined;
    if (hasRoom) removeListener(emitter, name, previous);
    return subscriber;
  }

  run(): void {
    this.#first = undefined;
    this.shrink();
  }

  shrink(): void {
    this.#size--;
    if (this.#size === 0) removeListener(this.emitter, this.name, this.listener);
    else if (this.#subscribers !== undefined && this.#subscribers.length > 2 * this.#size) {
      this.#subscribers = this.#subscribers.filter(({ receiver }) => receiver !== undefined);
    }
  }

  #makeListener(lastPosition: number): MarkedListener {
    // Use `bind`, which takes less memory than a closure.
    const listener: MarkedListener = this.#deliver.bind(this, lastPosition);
    listener[ownerOf] = this;
    return listener;
  }

  #deliver(lastPosition: number, ...args: unknown[]): void {
    const { name } = this;
    const subscribers = this.#subscribers;
    if (subscribers === undefined) return this.#first?.receive(args, name);
    if (this.#arriving?.position === lastPosition) {
      return this.#arriving.receiver?.receive(args, name);
    }

    const last = Math.min(lastPosition, joined);
    this.#first?.receive(args, name);
    for (const subscriber of subscribers) {
      if (subscriber.position > last) break;
      subscriber.receiver?.receive(args, name);
    }
  }
}

/**
 * Adds a wait to an event. If the emitter's last listener is a shared listener of ours, the wait
 * joins it. Otherwise a new shared listener is added, so that listeners are still called in order.
 */
function addSubscriber(emitter: Emitter, name: EventName, receiver: Receiver): Cleanup {
  const listeners = listenersOf(emitter, name);
  let latest: SharedListener | undefined;
  let ours = 0;
  for (const listener of listeners) {
    const shared = (listener as MarkedListener)[ownerOf];
    if (shared?.emitter !== emitter || shared.name !== name) continue;
    latest = shared;
    ours++;
  }
  if (latest === undefined) return new SharedListener(emitter, name, receiver);

  const limit = listenerLimitOf(emitter);
  const hasRoom = listeners.length < limit;
  const isLast = latest.listener === listeners[listeners.length - 1];
  // If other code has added a listener after ours, give the new wait its own listener. Sharing our
  // earlier listener would notify the wait ahead of that other code. To avoid a MaxListeners
  // warning, our listeners may use at most half of the emitter's limit.
  if (!isLast && hasRoom && ours + 1 <= Math.min(limit / 2, MOST_LISTENERS)) {
    return new SharedListener(emitter, name, receiver);
  }
  return latest.join(receiver, hasRoom);
}

/**
 * Listens to an event until `scope` settles. The listener may be shared with other waits, but
 * behaves like a separate one.
 */
export function subscribe(
  scope: Scope,
  emitter: Emitter,
  name: EventName,
  receiver: Receiver | Receiver['receive'],
): void {
  scope[own](
    addSubscriber(emitter, name, typeof receiver === 'function' ? { receive: receiver } : receiver),
  );
}

/** Counts the listeners of an event. A shared listener counts once for each wait that it serves. */
export function countListeners(emitter: Emitter, name: EventName): number {
  let count = 0;
  for (const listener of listenersOf(emitter, name)) {
    count += (listener as MarkedListener)[ownerOf]?.size ?? 1;
  }
  return count;
}
