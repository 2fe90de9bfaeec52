import { type EventIterator, FeedIterator } from '../core/iteration/feed-iterator.js';
import { NO_OPTIONS } from '../core/wait-options.js';
import { type BufferOptions, EventBuffer } from './buffering/event-buffer.js';
import { errorOfEvent } from './event-error.js';
import type { Emitter, EventName } from './listening/emitter.js';
import {
  describeEvents,
  type EventOptions,
  readEventSettings,
  readNameList,
} from './listening/event-options.js';
import { ITERATE_OPTIONS } from './listening/known-options.js';
import { subscribe } from './listening/subscribe.js';
import { missesErrors, rejectOnUnhandledError } from './listening/unhandled-errors.js';
import type { EmitterLike, EventsOf, EventValue } from './types/event-types.js';

/** The options of `iterateEvents`. `timeout` spans the iterator's whole life. */
export interface IterateOptions<T = unknown, Multi extends boolean = boolean>
  extends EventOptions<T, Multi>, BufferOptions {
  /** Events that end the iteration. Default: none. */
  resolutionEvents?: readonly EventName[] | undefined;
}

/**
 * Iterates over events, which are buffered from the time of this call. After an error, an abort or
 * a timeout, it first yields the buffered events and then throws. Bad arguments throw at once.
 *
 * @example
 * for await (const line of iterateEvents(lines, 'line', { resolutionEvents: ['close'] })) {
 *   await save(line);
 * }
 */
export function iterateEvents<
  E extends Emitter,
  N extends EventName,
  R extends EventValue<EventsOf<E>, N, M>,
  M extends boolean = false,
>(
  emitter: E & ([E] extends [never] ? never : unknown),
  name: N | readonly N[],
  options: IterateOptions<EventValue<EventsOf<E>, N, M>, M> & {
    filter: (value: EventValue<EventsOf<E>, N, M>) => value is R;
  },
): EventIterator<R>;
export function iterateEvents<E extends Emitter, N extends EventName, M extends boolean = false>(
  emitter: E & ([E] extends [never] ? never : unknown),
  name: N | readonly N[],
  options?: IterateOptions<EventValue<EventsOf<E>, N, M>, M>,
): EventIterator<EventValue<EventsOf<E>, N, M>>;
export function iterateEvents<
  E extends Emitter,
  N extends EventName,
  R extends EventValue<EventsOf<E>, N, M>,
  M extends boolean = false,
>(
  emitter: EmitterLike<E>,
  name: N | readonly N[],
  options: IterateOptions<EventValue<EventsOf<E>, N, M>, M> & {
    filter: (value: EventValue<EventsOf<E>, N, M>) => value is R;
  },
): EventIterator<R>;
export function iterateEvents<E extends Emitter, N extends EventName, M extends boolean = false>(
  emitter: EmitterLike<E>,
  name: N | readonly N[],
  options?: IterateOptions<EventValue<EventsOf<E>, N, M>, M>,
): EventIterator<EventValue<EventsOf<E>, N, M>>;
export function iterateEvents<T, E extends Emitter = Emitter, N extends EventName = EventName>(
  emitter: EmitterLike<E>,
  name: N | readonly N[],
  options?: IterateOptions<T> & (unknown extends EventValue<EventsOf<E>, N> ? unknown : never),
): EventIterator<T>;
export function iterateEvents(
  target: object,
  name: EventName | readonly EventName[],
  options: IterateOptions<never> = NO_OPTIONS,
): EventIterator<unknown> {
  const emitter = target as Emitter;
  const label = (): string => `an iteration over ${describeEvents(emitter, name)}`;
  return new FeedIterator(ITERATE_OPTIONS, label, options, (lifetime, wake) => {
    const { resolutionEvents = [] } = options;
    const { names, rejections, valueOf } = readEventSettings(emitter, name, options);
    const resolutions = readNameList('options.resolutionEvents', resolutionEvents);
    const buffer = new EventBuffer(emitter, names, options, lifetime, wake);

    for (const event of names) {
      subscribe(lifetime, emitter, event, (args) => buffer.offer(valueOf(args)));
    }
    for (const event of resolutions) {
      subscribe(lifetime, emitter, event, () => buffer.end(lifetime.resolve));
    }
    for (const event of rejections) {
      if (names.includes(event) || resolutions.includes(event)) continue;
      subscribe(lifetime, emitter, event, (args) =>
        buffer.end(() => lifetime.reject(errorOfEvent(args, event))),
      );
    }
    if (missesErrors(emitter, rejections, [...names, ...resolutions])) {
      const reject = (error: unknown): void => buffer.end(() => lifetime.reject(error));
      rejectOnUnhandledError({ reject, defer: (cleanup) => lifetime.defer(cleanup) }, emitter);
    }
    return buffer;
  });
}
