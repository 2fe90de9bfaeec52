import type { CancellablePromise } from '../core/cancellable-promise.js';
import { startWait } from '../core/start-wait.js';
import { NO_OPTIONS } from '../core/wait-options.js';
import type { Emitter, EventName } from './listening/emitter.js';
import type { EventOptions } from './listening/event-options.js';
import type { EventValue, Guarded, IfUnknown, MultiArgs, Names } from './types/event-types.js';
import { EventWait } from './listening/event-wait.js';

/**
 * Gives the first argument of the next event with one of these names. Rejects on an `error` event
 * (see `rejectionEvents`), and with what `filter` throws.
 *
 * @example
 * const socket = await waitForEvent(server, 'connection', { timeout: 5000 });
 */
export function waitForEvent<
  E extends Emitter,
  N extends EventName,
  R extends EventValue<E, N, M>,
  M extends boolean = false,
>(
  emitter: E,
  name: Names<N>,
  options: EventOptions<EventValue<E, N, M>> & MultiArgs<M> & Guarded<EventValue<E, N, M>, R>,
): CancellablePromise<R>;
export function waitForEvent<E extends Emitter, N extends EventName, M extends boolean = false>(
  emitter: E,
  name: Names<N>,
  options?: EventOptions<EventValue<E, N, M>> & MultiArgs<M>,
): CancellablePromise<EventValue<E, N, M>>;
export function waitForEvent<T, E extends Emitter = Emitter, N extends EventName = EventName>(
  emitter: E,
  name: Names<N>,
  options?: EventOptions<T> & IfUnknown<E, N>,
): CancellablePromise<T>;
export function waitForEvent(
  emitter: Emitter,
  name: Names<EventName>,
  options: EventOptions<never> = NO_OPTIONS,
): CancellablePromise<unknown> {
  const wait = new EventWait(emitter, name);
  return startWait<unknown>(wait, options, (source) => wait.arm(source, options));
}
