import type { CancellablePromise } from '../core/cancellable-promise.js';
import { startWait } from '../core/start-wait.js';
import { NO_OPTIONS } from '../core/wait-options.js';
import type { Emitter, EventName } from './emitter.js';
import {
  describeEvents,
  errorOfEvent,
  type EventOptions,
  readMultiArgs,
  readNames,
  readRejectionEvents,
} from './event-options.js';
import type { EventValue, Guarded, IfUnknown, MultiArgs, Names } from './event-types.js';
import { Sieve } from './sieve.js';
import { type Receiver, subscribe } from './subscribe.js';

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
  const label = (): string => describeEvents(emitter, name);
  return startWait<unknown>(label, options, (source) => {
    const names = readNames(name);
    const rejections = readRejectionEvents(options);
    const valueOf = readMultiArgs(options);
    const { filter } = options;
    const sieve = filter === undefined ? undefined : new Sieve(filter, source, source.resolve);

    const receive: Receiver = (args, event) => {
      if (names.includes(event)) {
        if (sieve) sieve.offer(valueOf(args));
        else source.resolve(valueOf(args));
      } else if (sieve) sieve.end(() => source.reject(errorOfEvent(args, event)));
      else source.reject(errorOfEvent(args, event));
    };
    for (const event of names) source.defer(subscribe(emitter, event, receive));
    for (const event of rejections) {
      if (!names.includes(event)) source.defer(subscribe(emitter, event, receive));
    }
  });
}
