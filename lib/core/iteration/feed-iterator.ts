import type { KnownOptions } from '../arguments/unknown-options.js';
import { type CancellablePromise, fulfilled, ignore } from '../cancellable-promise.js';
import type { CompletionSource } from '../completion-source.js';
import { type Label, textOf, withName } from '../diagnostics/label.js';
import { ASYNC_DISPOSE, DISPOSE } from '../host/realms.js';
import { createSource, openSource, startWait } from '../start-wait.js';
import { observe } from '../values/thenables.js';
import type { WaitOptions } from '../wait-options.js';
import { cleanupOf, wasCancelled } from '../wait-state.js';
import { offerRefund, type Refund } from './refund.js';

/** An async iterator in which each read can have its own timeout and be cancelled. */
export interface WaitIterator<T> extends AsyncIterable<T>, Disposable, AsyncDisposable {
  /**
   * Cancels the iterator: buffered values are delivered, and then `reason` or an `AbortError` is
   * thrown. Returns `false` if the iterator had already ended.
   */
  cancel(reason?: unknown): boolean;
  /**
   * Reads one value. If the read is cancelled or times out, no value is lost and the iterator stays
   * open.
   */
  next(options?: WaitOptions): CancellablePromise<IteratorResult<T, undefined>>;
  /** Stops listening, drops what is buffered, and ends pending reads at once. */
  return(): Promise<IteratorResult<T, undefined>>;
  /** Closes the iterator, and resolves with `value`. */
  return<R>(value: R | PromiseLike<R>): Promise<IteratorResult<T, R>>;
  /** Closes the iterator, and rejects with `error`. */
  throw(error?: unknown): Promise<IteratorResult<T, undefined>>;
  [Symbol.asyncIterator](): this;
}

/** What `iterateEvents` and `iterateLines` return. */
export interface EventIterator<T> extends WaitIterator<T> {
  /** Resolves with all remaining values. Closes the iterator, whatever the outcome. */
  toArray(options?: WaitOptions): CancellablePromise<T[]>;
}

/** Where an iterator's values come from. */
export interface Feed<T> {
  /** Whether `take` has a value to return. */
  readonly ready: boolean;
  take(): T;
  /** Discards all buffered values. */
  clear(): void;
  /** Called when a reader starts to wait. */
  demand?(): void;
  /** Text to add to the message of a timeout. */
  note?(): string;
}

/**
 * A function that starts a source of values. The source calls `wake` when it has a value, and
 * settles `lifetime` when it ends.
 */
export type StartFeed<T> = (lifetime: CompletionSource, wake: () => void) => Feed<T>;

const NEXT_OPTIONS = { caller: 'next' };
const TO_ARRAY_OPTIONS = { caller: 'toArray' };

type Reader<T> = CompletionSource<IteratorResult<T, undefined>>;

/** A value that has been read from the iterator. It can be put back if the read loses a race. */
class Taken<T> implements Refund {
  readonly value: T;
  /** The position of this value among all values that the iterator has produced. */
  readonly order: number;
  readonly #putBack: (taken: Taken<T>) => void;

  constructor(value: T, order: number, putBack: (taken: Taken<T>) => void) {
    this.value = value;
    this.order = order;
    this.#putBack = putBack;
  }

  giveBack(): void {
    this.#putBack(this);
  }
}

/**
 * Delivers a feed's values to readers in order. After the last value, the next reader gets the
 * feed's error, if there is one.
 */
export class FeedIterator<T> implements EventIterator<T> {
  readonly cancel: (reason?: unknown) => boolean;
  readonly #lifetime: CompletionSource;
  /** The `label` that the iterator was given. */
  readonly #name: unknown;
  readonly #readLabel: Label;
  readonly #readers = new Set<Reader<T>>();
  // Yields the next reader to be given a value. We keep one Set iterator for this, because served
  // readers are deleted from `#readers`, and each new iterator would have to skip those deleted
  // entries again.
  #turns = this.#readers.values();
  #feed: Feed<T> | undefined;
  #isEndDelivered = false;
  #isClosed = false;
  #takenCount = 0;
  /**
   * Values that were put back because their reads were discarded, for example after losing a race.
   * They are delivered before the feed's values.
   */
  readonly #givenBack: Taken<T>[] = [];
  /**
   * Whether `#givenBack` is sorted, with the oldest value last. It is sorted only when a value is
   * needed.
   */
  #isSorted = true;

  constructor(
    known: KnownOptions,
    label: Label,
    options: WaitOptions | undefined,
    start: StartFeed<T>,
  ) {
    const describe = (): string => textOf(label) + this.#note;
    const lifetime = openSource<void>(known, describe, options);
    this.#lifetime = lifetime;
    this.cancel = lifetime.cancel;
    this.#name = options?.label;
    this.#readLabel = withName(this.#name, () => `the next value of ${describe()}`);
    // Attach empty observers, so that the error of `lifetime` does not get the awaiting code added
    // to its stack. awaitkit skips that step for a promise with observers. Nobody awaits
    // `lifetime`. The read that receives the error adds the read's caller instead.
    observe(lifetime.promise, ignore, ignore);
    if (lifetime.state !== 'pending') return;
    lifetime.defer(this.#serve);
    try {
      this.#feed = start(lifetime, this.#serve);
    } catch (error) {
      lifetime.reject(error);
      throw error;
    }
  }

  next(options?: WaitOptions): CancellablePromise<IteratorResult<T, undefined>> {
    if (options !== undefined || this.#readers.size > 0 || !this.#isReady) {
      return this.#read(options);
    }
    const taken = this.#take();
    return offerRefund(fulfilled({ value: taken.value, done: false }), taken);
  }

  toArray(options?: WaitOptions): CancellablePromise<T[]> {
    const source = createSource<T[]>();
    source.defer(() => this[DISPOSE]());
    const values: T[] = [];
    const collect = (): void => {
      const read = this.next();
      read.then(
        ({ done, value }) => {
          if (done) {
            source.resolve(values);
          } else {
            values.push(value);
            collect();
          }
        },
        (error) => {
          if (wasCancelled(read)) source.cancel(error);
          else source.reject(error);
        },
      );
    };
    const label = withName(this.#name, () => `the end of an iteration${this.#note}`);
    return startWait(TO_ARRAY_OPTIONS, label, options, collect, source);
  }

  async return<R>(value?: R | PromiseLike<R>): Promise<IteratorResult<T, R>> {
    await this[ASYNC_DISPOSE]();
    return { value: (await value) as R, done: true };
  }

  async throw(error?: unknown): Promise<never> {
    await this[ASYNC_DISPOSE]();
    throw error;
  }

  static {
    // Inherit from the built-in prototype of async iterators, so that helpers such as `map` work.
    const generators = Object.getPrototypeOf(async function* () {}.prototype) as object;
    Object.setPrototypeOf(this.prototype, Object.getPrototypeOf(generators) as object);
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  [DISPOSE](): void {
    this.#isClosed = true;
    this.#givenBack.length = 0;
    this.#feed?.clear();
    this.#feed = undefined;
    this.#lifetime.resolve();
  }

  async [ASYNC_DISPOSE](): Promise<void> {
    this[DISPOSE]();
    await cleanupOf(this.#lifetime.promise);
  }

  #read(options: WaitOptions | undefined): CancellablePromise<IteratorResult<T, undefined>> {
    return startWait(NEXT_OPTIONS, this.#readLabel, options, (reader: Reader<T>) => {
      this.#readers.add(reader);
      reader.defer(() => this.#forget(reader));
      this.#serve();
      if (reader.state === 'pending') this.#feed?.demand?.();
    });
  }

  #forget(reader: Reader<T>): void {
    this.#readers.delete(reader);
    // Replace the iterator, because an idle Set iterator keeps the Set's old hash tables in memory.
    if (this.#readers.size === 0) this.#turns = this.#readers.values();
  }

  get #note(): string {
    return this.#feed?.note?.() ?? '';
  }

  get #isReady(): boolean {
    return this.#givenBack.length > 0 || this.#feed?.ready === true;
  }

  #take(): Taken<T> {
    if (this.#givenBack.length > 0) {
      if (!this.#isSorted) this.#givenBack.sort((a, b) => b.order - a.order);
      this.#isSorted = true;
      return this.#givenBack.pop() as Taken<T>;
    }
    const order = this.#takenCount;
    this.#takenCount++;
    return new Taken((this.#feed as Feed<T>).take(), order, this.#putBack);
  }

  readonly #putBack = (taken: Taken<T>): void => {
    if (this.#isClosed) return;
    this.#givenBack.push(taken);
    this.#isSorted = false;
    this.#serve();
  };

  readonly #serve = (): void => {
    while (this.#readers.size > 0) {
      if (!this.#isReady && this.#lifetime.state === 'pending') return;
      const reader = this.#turns.next().value as Reader<T>;
      // Remove the reader first, because `#take` can call this function again synchronously.
      this.#forget(reader);
      if (this.#isReady) this.#deliverValue(reader, this.#take());
      else this.#deliverEnd(reader);
    }
  };

  #deliverValue(reader: Reader<T>, taken: Taken<T>): void {
    const isDelivered = reader.resolve({ value: taken.value, done: false });
    if (isDelivered) void offerRefund(reader.promise, taken);
    else taken.giveBack();
  }

  #deliverEnd(reader: Reader<T>): void {
    const { outcome, promise } = this.#lifetime;
    if (this.#isClosed || this.#isEndDelivered || outcome?.status !== 'rejected') {
      reader.resolve({ value: undefined, done: true });
      return;
    }
    this.#isEndDelivered = true;
    void offerRefund(reader.promise, {
      giveBack: () => {
        this.#isEndDelivered = false;
      },
    });
    if (wasCancelled(promise)) reader.cancel(outcome.reason);
    else reader.reject(outcome.reason);
  }
}
