import { checkBoolean, checkCount, checkFunction } from '../core/arguments/checks.js';
import type { CancellablePromise } from '../core/cancellable-promise.js';
import { runUserCleanup } from '../core/cleanup/user-cleanup.js';
import { createSource, startWait } from '../core/start-wait.js';
import { NO_OPTIONS, type WaitOptions } from '../core/wait-options.js';
import { ItemSource } from './pool/item-source.js';
import { Pool } from './pool/pool.js';
import { DEFAULT_GRACE } from './tasks/grace.js';

/** The options of `mapAll`. */
export interface MapOptions extends WaitOptions {
  /** The most calls of the mapper that are under way at once. Default: `Infinity`. */
  concurrency?: number | undefined;
  /**
   * If `true`, a failed call of the mapper does not stop the others. At the end, all failures are
   * reported in one `AggregateError`. Default: `false`.
   */
  aggregate?: boolean | undefined;
  /**
   * How many milliseconds to wait for running calls of the mapper after they have been aborted.
   * Fake timers do not affect it.
   *
   * Default: 5000 if the mapper uses its `signal`. A mapper that ignores the signal gets no time by
   * default.
   */
  grace?: number | undefined;
}

const KNOWN_OPTIONS = {
  caller: 'mapAll',
  own: ['concurrency', 'aggregate', 'grace'],
  foreign: {
    stopOnError: 'Use "aggregate: true" to go on after a failure',
    backpressure: 'An item is taken only when there is room for it',
    limit: 'Use "concurrency"',
  },
};

/**
 * Calls `mapper` for each item, with at most `concurrency` calls running at once. Resolves with the
 * results, in the order of the items. After a failure, a cancellation or a timeout, no more calls
 * start. The mapper's signal then aborts, the waits that the mapper returned are cancelled, and the
 * iterator of `items` is closed. `mapAll` rejects once the running calls have finished.
 *
 * @example
 * await mapAll(['a.test.js', 'b.test.js'], (file) => run('mocha', [file]), { concurrency: 4 });
 */
export function mapAll<T, R>(
  items: Iterable<T> | AsyncIterable<T>,
  mapper: (item: T, context: { signal: AbortSignal; index: number }) => R,
  options?: MapOptions,
): CancellablePromise<Awaited<R>[]>;
export function mapAll(
  items: unknown,
  mapper: (item: unknown, context: { signal: AbortSignal; index: number }) => unknown,
  options: MapOptions = NO_OPTIONS,
): CancellablePromise<unknown[]> {
  const source = createSource<unknown[]>();
  let opened: ItemSource;
  let closingGrace = DEFAULT_GRACE;
  try {
    // Get the iterator of `items` and register its clean-up before checking the options. `items`
    // may be an iterator that is already open, which must be closed even if an option is invalid.
    opened = new ItemSource(items);
    source.defer(() => runUserCleanup(() => opened.close(closingGrace)));
  } catch (error) {
    source.reject(error);
    return source.promise;
  }
  let pool: Pool | undefined;
  const start = (): void => {
    const { concurrency = Infinity, aggregate = false, grace } = options;
    checkFunction('mapper', mapper);
    checkCount('options.concurrency', concurrency, 1);
    checkBoolean('options.aggregate', aggregate);
    pool = new Pool(source, opened, { mapper, concurrency, aggregate, grace });
    closingGrace = Math.max(grace ?? 0, DEFAULT_GRACE);
    pool.fill();
  };
  return startWait(KNOWN_OPTIONS, () => pool?.describe() ?? 'mapAll', options, start, source);
}
