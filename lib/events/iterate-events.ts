import { type CancellablePromise, wasCancelled } from '../core/cancellable-promise.js';
import { DISPOSE } from '../core/realms.js';
import { blankSource, startWait } from '../core/start-wait.js';
import { NO_OPTIONS, type WaitOptions } from '../core/wait-options.js';
import { checkEmitter, type Emitter, type EventName } from './listening/emitter.js';
import { type BufferOptions, EventBuffer } from './buffering/event-buffer.js';
import {
  describeEvents,
  errorOfEvent,
  type EventOptions,
  readMultiArgs,
  readNameList,
  readNames,
  readRejectionEvents,
} from './listening/event-options.js';
import type { EventValue, Guarded, IfUnknown, MultiArgs, Names } from './types/event-types.js';
import { FeedIterator, type WaitIterator } from '../core/feed-iterator.js';
import { subscribe } from './listening/subscribe.js';

/** The options of `iterateEvents`. `timeout` spans the iterator's whole life. */
export interface IterateOptions<T = unknown> extends EventOptions<T>, BufferOptions {
  /** Events that end the iteration. Default: none. */
  resolutionEvents?: readonly EventName[] | undefined;
}

/** What `iterateEvents` returns. */
export interface EventIterator<T> extends WaitIterator<T> {
  /** Gives all remaining values. However it ends, the iterator is closed. */
  toArray(options?: WaitOptions): CancellablePromise<T[]>;
}

class CollectingIterator<T> extends FeedIterator<T> implements EventIterator<T> {
  toArray(options?: WaitOptions): CancellablePromise<T[]> {
    const source = blankSource<T[]>();
    source.defer(() => this[DISPOSE]());
    const values: T[] = [];
    const collect = (): void => {
      const read = this.next();
      read.then(
        ({ done, value }) => (done ? source.resolve(values) : values.push(value) && collect()),
        (error) => (wasCancelled(read) ? source.cancel(error) : source.reject(error)),
      );
    };
    return startWait('the end of an iteration', options, collect, source);
  }
}

/**
 * Iterates over events, buffering from this call on. What was buffered is delivered before an
 * `error` event, an abort or the timeout is thrown. Bad arguments throw at once.
 *
 * @example
 * for await (const line of iterateEvents(lines, 'line', { resolutionEvents: ['close'] })) {
 *   await save(line);
 * }
 */
export function iterateEvents<
  E extends Emitter,
  N extends EventName,
  R extends EventValue<E, N, M>,
  M extends boolean = false,
>(
  emitter: E,
  name: Names<N>,
  options: IterateOptions<EventValue<E, N, M>> & MultiArgs<M> & Guarded<EventValue<E, N, M>, R>,
): EventIterator<R>;
export function iterateEvents<E extends Emitter, N extends EventName, M extends boolean = false>(
  emitter: E,
  name: Names<N>,
  options?: IterateOptions<EventValue<E, N, M>> & MultiArgs<M>,
): EventIterator<EventValue<E, N, M>>;
export function iterateEvents<T, E extends Emitter = Emitter, N extends EventName = EventName>(
  emitter: E,
  name: Names<N>,
  options?: IterateOptions<T> & IfUnknown<E, N>,
): EventIterator<T>;
export function iterateEvents(
  emitter: Emitter,
  name: Names<EventName>,
  options: IterateOptions<never> = NO_OPTIONS,
): EventIterator<unknown> {
  const label = (): string => `an iteration over ${describeEvents(emitter, name)}`;
  return new CollectingIterator(label, options, (life, wake) => {
    const { resolutionEvents = [] } = options;
    checkEmitter(emitter);
    const names = readNames(name);
    const resolutions = readNameList('options.resolutionEvents', resolutionEvents);
    const rejections = readRejectionEvents(options);
    const valueOf = readMultiArgs(options);
    const buffer = new EventBuffer(emitter, options, life, wake);

    for (const event of names) {
      subscribe(life, emitter, event, (args) => buffer.offer(valueOf(args)));
    }
    for (const event of resolutions) {
      subscribe(life, emitter, event, () => buffer.end(life.resolve));
    }
    for (const event of rejections) {
      if (names.includes(event) || resolutions.includes(event)) continue;
      subscribe(life, emitter, event, (args) =>
        buffer.end(() => life.reject(errorOfEvent(args, event))),
      );
    }
    return buffer;
  });
}
