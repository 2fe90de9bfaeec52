import { checkBoolean } from '../core/arguments/checks.js';
import type { CancellablePromise } from '../core/cancellable-promise.js';
import { NO_OPTIONS } from '../core/wait-options.js';
import { Collection } from './collection.js';
import { Failures } from './failures.js';
import { type InputOptions, startOwningWait } from './inputs.js';

/** The options of `all`. */
export interface AllOptions extends InputOptions {
  /** Let every input finish, then reject with one `AggregateError`. Default: `false`. */
  aggregate?: boolean | undefined;
}

const KNOWN_OPTIONS = {
  caller: 'all',
  own: ['cancelInputs', 'aggregate'],
  foreign: {
    concurrency: 'Its inputs have all started; mapAll() starts a few at a time',
  },
};

/**
 * Resolves with the values of all inputs: an array for an iterable, and a record for a record. The first
 * failure rejects it and cancels the rest. With `aggregate` it lets all finish, and rejects with an
 * `AggregateError` of the failures in input order.
 *
 * @example
 * const [lint, test] = await all([run('oxlint'), run('mocha')], { aggregate: true });
 */
export function all<T extends readonly unknown[] | []>(
  inputs: T,
  options?: AllOptions,
): CancellablePromise<{ -readonly [K in keyof T]: Awaited<T[K]> }>;
export function all<T>(
  inputs: Iterable<T> & object,
  options?: AllOptions,
): CancellablePromise<Awaited<T>[]>;
export function all<T extends readonly unknown[] | [] | object>(
  inputs: T,
  options?: AllOptions,
): CancellablePromise<{ -readonly [K in keyof T]: Awaited<T[K]> }>;
export function all(
  inputs: unknown,
  options: AllOptions = NO_OPTIONS,
): CancellablePromise<unknown> {
  const collection = new Collection(inputs);
  const list = collection.values;
  const label = 'all of its inputs';
  return startOwningWait<unknown>(KNOWN_OPTIONS, label, list, options, (source, followed) => {
    const { aggregate = false } = options;
    collection.check();
    collection.warnOfNonWaits('all');
    checkBoolean('options.aggregate', aggregate);

    const values = Array.from({ length: list.length });
    const failures = new Failures();
    let remaining = list.length;
    const concludeIfDone = (): void => {
      if (remaining-- > 0) return;
      const failure = failures.conclude(list.length);
      if (failure) source.reject(failure.error);
      else source.resolve(collection.shape(values));
    };
    followed.onValue = (value, index) => {
      values[index] = value;
      concludeIfDone();
    };
    followed.onError = (error, index) => {
      if (aggregate) {
        failures.add(index, error, list[index]);
        concludeIfDone();
      } else {
        source.reject(error);
      }
    };
    concludeIfDone();
  });
}
