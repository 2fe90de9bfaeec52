import { invalidType } from '../../core/arguments/checks.js';
import { ignore } from '../../core/cancellable-promise.js';
import { warn, warnLate } from '../../core/diagnostics/warnings.js';
import { hasMethod } from '../../core/values/foreign-values.js';
import { isThenable } from '../../core/values/thenables.js';
import { awaitAtMost } from '../tasks/await-at-most.js';

/** A generator cannot be closed in the middle of a read, and that read may never end. */
const LONGEST_BUSY_CLOSE = 250;

type Step = IteratorResult<unknown>;

/** The items of `mapAll`, read one at a time. */
export class ItemSource {
  readonly isAsync: boolean;
  /** From the call of `read` until its result has been given to `accept`. */
  isReading = false;
  /** It has ended or failed, and so needs no closing. */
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

  /** Ends a read, and returns whether it has an item. */
  accept({ done }: Pick<Step, 'done'>): boolean {
    this.isReading = false;
    this.isDone = Boolean(done);
    return !done;
  }

  /** Does what leaving a loop over the items would, and returns that clean-up. It may take `grace` ms. */
  close(grace: number): unknown {
    if (this.isDone) return undefined;
    const items = this.#items;
    // The iterator of a stream destroys it only between two reads.
    if (hasMethod(items, 'pipe') && hasMethod(items, 'destroy')) items.destroy();
    if (this.isReading) {
      // In a microtask, since this may be called from inside the generator, which cannot be closed while it runs.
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
