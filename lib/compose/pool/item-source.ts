import { invalidType } from '../../core/arguments/checks.js';
import { ignore } from '../../core/cancellable-promise.js';
import { warn, warnLate } from '../../core/diagnostics/warnings.js';
import { hasMethod } from '../../core/values/foreign-values.js';
import { isThenable } from '../../core/values/thenables.js';
import { awaitAtMost } from '../tasks/await-at-most.js';

/**
 * Milliseconds to wait for a generator to close while it is busy. It cannot close until it has
 * produced its next item.
 */
const LONGEST_BUSY_CLOSE = 250;

type Step = IteratorResult<unknown>;

/** The items of `mapAll`, read one at a time. */
export class ItemSource {
  readonly isAsync: boolean;
  /** True from the call of `read` until its result has been passed to `accept`. */
  isReading = false;
  /** Whether the iterator has finished or thrown, and so does not need to be closed. */
  isDone = false;
  readonly #items: unknown;
  readonly #iterator: Iterator<unknown> | AsyncIterator<unknown>;

  constructor(items: unknown) {
    const iterable: unknown = typeof items === 'string' ? Object(items) : items;
    this.isAsync = hasMethod(iterable, Symbol.asyncIterator);
    const method = this.isAsync ? Symbol.asyncIterator : Symbol.iterator;
    if (!hasMethod(iterable, method)) {
      throw invalidType('items', 'an iterable or an async iterable', items);
    }
    this.#items = items;
    this.#iterator = iterable[method]() as Iterator<unknown>;
  }

  /** Starts to read the next item. */
  read(): Step | PromiseLike<Step> {
    this.isReading = true;
    return this.#iterator.next();
  }

  /** Records that a read has finished, and returns whether it produced an item. */
  accept({ done }: Pick<Step, 'done'>): boolean {
    this.isReading = false;
    this.isDone = Boolean(done);
    return !done;
  }

  /**
   * Closes the iterator, as `break` in a `for await` loop would. If closing is asynchronous,
   * returns a promise that waits at most `grace` ms for it.
   */
  close(grace: number): unknown {
    if (this.isDone) return undefined;
    const items = this.#items;
    // Destroy a stream directly, since its iterator cannot destroy it while a read is pending.
    if (hasMethod(items, 'pipe') && hasMethod(items, 'destroy')) items.destroy();
    if (this.isReading) {
      // A generator cannot be closed while it is running, and it may be the one that called us. So
      // close it in a microtask.
      const closing = Promise.resolve().then(() => this.#iterator.return?.());
      return awaitAtMost(closing.catch(warnLate), LONGEST_BUSY_CLOSE, ignore);
    }
    const closing = this.#iterator.return?.();
    const warnOfDelay = (): void =>
      warn(
        `The items of mapAll() have not closed after ${grace} ms, and are no longer waited for. If they need longer, raise "grace".`,
      );
    return isThenable(closing) ? awaitAtMost(closing, grace, warnOfDelay) : undefined;
  }
}
