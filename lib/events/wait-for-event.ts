import type { CancellablePromise } from '../core/cancellable-promise.js';
import { startWait } from '../core/start-wait.js';
import { NO_OPTIONS } from '../core/wait-options.js';
import type { Emitter, EventName } from './listening/emitter.js';
import type { EventOptions } from './listening/event-options.js';
import { EventWait } from './listening/event-wait.js';
import { EVENT_OPTIONS } from './listening/known-options.js';
import type { EmitterLike, EventsOf, EventValue } from './types/event-types.js';

/**
 * Resolves with the first argument of the next event with one of these names. Rejects on an `error`
 * event (see `rejectionEvents`), and with what `filter` throws.
 *
 * @example
 * const socket = await waitForEvent(server, 'connection', { timeout: 5000 });
 */
export function waitForEvent<
  E extends Emitter,
  N extends EventName,
  R extends EventValue<EventsOf<E>, N, M>,
  M extends boolean = false,
>(
  // The conditional type makes a call skip this overload if `E` is `this` or a type parameter,
  // because TypeScript cannot evaluate the condition then. A later overload handles such calls.
  emitter: E & ([E] extends [never] ? never : unknown),
  name: N | readonly N[],
  options: EventOptions<EventValue<EventsOf<E>, N, M>, M> & {
    filter: (value: EventValue<EventsOf<E>, N, M>) => value is R;
  },
): CancellablePromise<R>;
export function waitForEvent<E extends Emitter, N extends EventName, M extends boolean = false>(
  emitter: E & ([E] extends [never] ? never : unknown),
  name: N | readonly N[],
  options?: EventOptions<EventValue<EventsOf<E>, N, M>, M>,
): CancellablePromise<EventValue<EventsOf<E>, N, M>>;
export function waitForEvent<
  E extends Emitter,
  N extends EventName,
  R extends EventValue<EventsOf<E>, N, M>,
  M extends boolean = false,
>(
  // This overload is for an emitter whose type is `this` or a type parameter.
  emitter: EmitterLike<E>,
  name: N | readonly N[],
  options: EventOptions<EventValue<EventsOf<E>, N, M>, M> & {
    filter: (value: EventValue<EventsOf<E>, N, M>) => value is R;
  },
): CancellablePromise<R>;
export function waitForEvent<E extends Emitter, N extends EventName, M extends boolean = false>(
  emitter: EmitterLike<E>,
  name: N | readonly N[],
  options?: EventOptions<EventValue<EventsOf<E>, N, M>, M>,
): CancellablePromise<EventValue<EventsOf<E>, N, M>>;
export function waitForEvent<T, E extends Emitter = Emitter, N extends EventName = EventName>(
  emitter: EmitterLike<E>,
  name: N | readonly N[],
  // The caller may state `T` only if the emitter declares no type for this event.
  options?: EventOptions<T> & (unknown extends EventValue<EventsOf<E>, N> ? unknown : never),
): CancellablePromise<T>;
export function waitForEvent(
  emitter: object,
  name: EventName | readonly EventName[],
  options: EventOptions<never> = NO_OPTIONS,
): CancellablePromise<unknown> {
  const wait = new EventWait(emitter as Emitter, name);
  return startWait<unknown>(EVENT_OPTIONS, wait, options, (source) => wait.listen(source, options));
}
