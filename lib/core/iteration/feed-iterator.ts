import { type KnownOptions, optionsOfWait } from '../arguments/unknown-options.js';
import { type CancellablePromise, fulfilled, ignore } from '../cancellable-promise.js';
import type { CompletionSource } from '../completion-source.js';
import { type Label, textOf, withName } from '../diagnostics/label.js';
import { ASYNC_DISPOSE, DISPOSE } from '../host/realms.js';
import { createSource, openSource, startWait } from '../start-wait.js';
import { observe } from '../values/thenables.js';
import type { WaitOptions } from '../wait-options.js';
import { cleanupOf, wasCancelled } from '../wait-state.js';
import { offerRefund, type Refund } from './refund.js';

/** An async iterator whose reads can be bounded and cancelled one by one. */
export interface WaitIterator<T> extends AsyncIterable<T>, Disposable, AsyncDisposable {
  /**
   * Acts as the iterator's signal would: what is buffered is delivered, and then `reason` or an
   * `AbortError` is thrown. Returns `false` if the iterator had already ended.
   */
  cancel(reason?: unknown): boolean;
  /** Reads one value. A read that is cancelled or times out loses nothing and closes nothing. */
  next(options?: WaitOptions): CancellablePromise<IteratorResult<T, undefined>>;
  /** Stops listening, drops what is buffered, and ends pending reads at once. */
  return(): Promise<IteratorResult<T, undefined>>;
  /** Does the same, and resolves with `value`. */
  return<R>(value: R | PromiseLike<R>): Promise<IteratorResult<T, R>>;
  /** Does the same, and then rejects with `error`. */
  throw(error?: unknown): Promise<IteratorResult<T, undefined>>;
  [Symbol.asyncIterator](): this;
}

/** What `iterateEvents` and `iterateLines` return. */
export interface EventIterator<T> extends WaitIterator<T> {
  /** Returns all remaining values. However it ends, the iterator is closed. */
  toArray(options?: WaitOptions): CancellablePromise<T[]>;
}

/** Where an iterator's values come from. */
export interface Feed<T> {
  /** Whether `take` has a value to return. */
  readonly ready: boolean;
  take(): T;
  /** Drops everything. */
  clear(): void;
  /** Called when a reader starts to wait. */
  demand?(): void;
  /** Text to add to the message of a timeout. */
  note?(): string;
}

/**
 * Starts a feed, which lives as long as `lifetime` is pending. It calls `wake` when it becomes ready, and
 * ends the iteration by settling `lifetime`.
 */
export type StartFeed<T> = (lifetime: CompletionSource, wake: () => void) => Feed<T>;

const NEXT_OPTIONS = optionsOfWait('next');
const TO_ARRAY_OPTIONS = optionsOfWait('toArray');

type Reader<T> = CompletionSource<IteratorResult<T, undefined>>;

/** A value that a read has been given. */
class Taken<T> implements Refund {
  readonly value: T;
  /** Its place among the iterator's values. */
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

/** Hands a feed's values to readers in order, and then its ending, once. */
export class FeedIterator<T> implements EventIterator<T> {
  readonly cancel: (reason?: unknown) => boolean;
  readonly #lifetime: CompletionSource;
  /** The `label` that the iterator was given. */
  readonly #name: unknown;
  readonly #readLabel: Label;
  readonly #readers = new Set<Reader<T>>();
  // A Set's iterator is live. Keeping one avoids stepping over deleted entries again at each value.
  #turns = this.#readers.values();
  #feed: Feed<T> | undefined;
  #isEndDelivered = false;
  #isClosed = false;
  #takenCount = 0;
  /** The values of reads that were dropped. They come before the feed's. */
  readonly #givenBack: Taken<T>[] = [];
  /** Whether the oldest of them is the last. Many come back at once, so they are sorted only for a read. */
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
    // A reader receives the error, so its stack should show that reader's caller.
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
    // Helpers for all async iterators, built in or polyfilled, live on this prototype.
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
    // An iterator that stands still keeps every table that its Set has outgrown.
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
      // Before `take`, which may resume an emitter that emits at once, and so come back here.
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
