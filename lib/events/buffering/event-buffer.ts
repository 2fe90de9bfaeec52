import { checkCount, checkOneOf } from '../../core/arguments/checks.js';
import type { CompletionSource } from '../../core/completion-source.js';
import { withCode } from '../../core/errors.js';
import type { Feed } from '../../core/iteration/feed-iterator.js';
import { Queue } from '../../core/iteration/queue.js';
import { fail } from '../../core/scope.js';
import type { Emitter, EventName } from '../listening/emitter.js';
import { type Filter, OrderedFilter } from '../listening/ordered-filter.js';
import { Backpressure } from './backpressure.js';
import { OtherListeners } from './other-listeners.js';

const MAX_BUFFERED = 100_000;
const OVERFLOW_POLICIES = ['error', 'drop-oldest', 'drop-newest'] as const;

/** The options that limit how many events an iterator yields and buffers. */
export interface BufferOptions {
  /** End after this many values. Default: `Infinity`. */
  limit?: number | undefined;
  /**
   * Pause the emitter at this many buffered events, if it has `pause` and `resume`. Default: 256.
   *
   * If other code listens to the same event, the default is half of `maxBuffered`, and at most
   * 50,000.
   */
  highWaterMark?: number | undefined;
  /**
   * The most events to buffer before `overflow` applies. Default: 100,000.
   *
   * Some emitters send more events just after they are paused. If you set neither `maxBuffered` nor
   * `overflow`, those events are buffered even beyond the limit.
   */
  maxBuffered?: number | undefined;
  /** What to do when the buffer is full. Default: `'error'`, which throws `ERR_BUFFER_OVERFLOW`. */
  overflow?: 'error' | 'drop-oldest' | 'drop-newest' | undefined;
}

/**
 * Validates `highWaterMark` and `maxBuffered`. If only one is given, the default of the other is
 * adjusted so that the emitter is paused before the buffer overflows.
 */
function readBufferSizes(options: BufferOptions): { highWaterMark: number; maxBuffered: number } {
  const { highWaterMark, maxBuffered, overflow = 'error' } = options;
  if (highWaterMark !== undefined) checkCount('options.highWaterMark', highWaterMark, 1);
  if (maxBuffered !== undefined) checkCount('options.maxBuffered', maxBuffered, 1);
  const sizes = { highWaterMark: highWaterMark ?? 256, maxBuffered: maxBuffered ?? MAX_BUFFERED };
  // Make no adjustment if the sizes are already consistent, or if `overflow` drops events. A user
  // who chose to drop events may not want the emitter to be paused at all.
  if (overflow !== 'error' || sizes.highWaterMark <= sizes.maxBuffered) return sizes;
  if (highWaterMark === undefined) {
    return { ...sizes, highWaterMark: Math.ceil(sizes.maxBuffered / 2) };
  }
  if (maxBuffered === undefined && highWaterMark < Infinity) {
    return { ...sizes, maxBuffered: 2 * highWaterMark };
  }
  return sizes;
}

/**
 * Buffers the events of one iterator until they are read. Events that are still waiting for the
 * filter count towards the buffer's size.
 * @internal
 */
export class EventBuffer implements Feed<unknown> {
  readonly #values = new Queue<unknown>();
  readonly #lifetime: CompletionSource;
  readonly #wake: () => void;
  readonly #orderedFilter: OrderedFilter | undefined;
  readonly #maxBuffered: number;
  readonly #overflow: BufferOptions['overflow'];
  /** The number of buffered events at which to pause an emitter that has other listeners. */
  readonly #latePause: number;
  /**
   * How many events may be buffered beyond `maxBuffered`. This room is needed because some
   * emitters, such as readline, emit the rest of their current input after they are paused.
   */
  #spareRoom: number;
  /**
   * Detects whether other code listens to the emitter. It is `undefined` if we do not need to know,
   * as when the user has set `highWaterMark`.
   */
  readonly #others: OtherListeners | undefined;
  #backpressure: Backpressure | undefined;
  #remaining: number;

  constructor(
    emitter: Emitter,
    names: readonly EventName[],
    options: BufferOptions & { filter?: Filter<never> | undefined },
    lifetime: CompletionSource,
    wake: () => void,
  ) {
    const { limit = Infinity, overflow = 'error', filter } = options;
    const { highWaterMark, maxBuffered } = readBufferSizes(options);
    checkCount('options.limit', limit, 0);
    checkOneOf('options.overflow', overflow, OVERFLOW_POLICIES);
    this.#lifetime = lifetime;
    this.#wake = wake;
    this.#remaining = limit;
    this.#maxBuffered = maxBuffered;
    this.#overflow = overflow;
    this.#latePause = Math.min(maxBuffered, MAX_BUFFERED) / 2;
    this.#spareRoom = options.maxBuffered === undefined && overflow === 'error' ? Infinity : 0;
    this.#backpressure = Backpressure.of(emitter, highWaterMark);
    if (this.#backpressure && options.highWaterMark === undefined) {
      this.#others = OtherListeners.of(emitter, names, () => this.#regulate());
    }
    if (filter !== undefined) {
      this.#orderedFilter = new OrderedFilter(filter, lifetime, (value) => this.#accept(value));
      this.#orderedFilter.onProgress = () => this.#regulate();
    }
    lifetime.defer(() => {
      this.#regulate(0);
      this.#backpressure = undefined;
    });
    if (limit === 0) lifetime.resolve();
  }

  get ready(): boolean {
    return this.#values.size > 0;
  }

  take(): unknown {
    const value = this.#values.shift();
    this.#regulate();
    return value;
  }

  clear(): void {
    this.#values.clear();
  }

  note(): string {
    return this.#orderedFilter?.note ?? '';
  }

  /** Receives an event from the emitter, and buffers it if the filter accepts it. */
  offer(value: unknown): void {
    const orderedFilter = this.#orderedFilter;
    if (orderedFilter === undefined) this.#accept(value);
    else if (orderedFilter.backlog === 0 || this.#makeRoom()) orderedFilter.offer(value);
    this.#regulate();
  }

  /** Calls `ending` once the filter has decided on all events that have arrived so far. */
  end(ending: () => void): void {
    if (this.#orderedFilter) this.#orderedFilter.end(ending);
    else ending();
  }

  get #size(): number {
    return this.#values.size + (this.#orderedFilter?.backlog ?? 0);
  }

  #accept(value: unknown): void {
    if (this.#lifetime.state !== 'pending' || !this.#makeRoom()) return;
    this.#values.push(value);
    this.#remaining--;
    if (this.#remaining === 0) this.#lifetime.resolve();
    else this.#wake();
  }

  #makeRoom(): boolean {
    const excess = this.#size - this.#maxBuffered;
    if (excess < 0 || excess < Math.min(this.#spareRoom, this.#backpressure?.overshoot ?? 0)) {
      return true;
    }
    if (this.#overflow === 'error') this.end(() => this.#lifetime.reject(this.#overflowError()));
    if (this.#overflow !== 'drop-oldest') return false;
    if (this.ready) this.#values.shift();
    else this.#orderedFilter?.dropOldest();
    return true;
  }

  #overflowError(): Error {
    const advice = 'read faster, raise maxBuffered, or set overflow to drop some';
    const cause = this.#backpressure ? '' : ', and the emitter has no pause() and resume()';
    const message = `More than ${this.#maxBuffered} events are waiting to be read${cause}; ${advice}`;
    return withCode('ERR_BUFFER_OVERFLOW', new Error(message));
  }

  #regulate(size?: number): void {
    const backpressure = this.#backpressure;
    if (backpressure === undefined) return;
    const buffered = size ?? this.#size;
    try {
      const isShared = backpressure.wouldHold(buffered) && this.#others?.exist === true;
      const isPutOff = isShared && buffered < this.#latePause;
      // We are delaying the pause so as not to block other listeners. The buffer will grow
      // meanwhile, so raise its limit.
      if (isPutOff) this.#spareRoom ||= this.#latePause;
      backpressure.update(buffered, !isPutOff);
      this.#others?.watch(backpressure.isHolding);
    } catch (error) {
      fail(this.#lifetime, error);
    }
  }
}
