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
  /** Go through every item, then reject with one `AggregateError`. Default: `false`. */
  aggregate?: boolean | undefined;
  /**
   * Ms to wait for running calls after the signal aborts. Ignores fake timers. Default: 5000 if any
   * call has read `signal`.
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
 * Resolves with the results of `mapper` in the order of the items, with at most `concurrency` calls under way.
 * After a failure, cancel or timeout nothing more starts: the signal aborts, the waits that the mapper
 * returned are cancelled and the items are closed. It rejects once the calls under way have finished.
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
    // Open the items before the options are checked: they may be a live iterator, which must be
    // closed whatever the outcome.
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
