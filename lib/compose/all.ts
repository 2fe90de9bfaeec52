import { needsCaller } from '../core/call-site.js';
import { type CancellablePromise, wasCancelled } from '../core/cancellable-promise.js';
import { checkBoolean } from '../core/checks.js';
import type { CompletionSource } from '../core/completion-source.js';
import { isAbortError } from '../core/errors.js';
import { Collection } from './collection.js';
import { type InputOptions, startOwningWait } from './inputs.js';

/** The options of `all`. */
export interface AllOptions extends InputOptions {
  /** Let every input finish, then reject with one `AggregateError`. Default: `false`. */
  aggregate?: boolean | undefined;
}

/**
 * Gives the values of all inputs, as an array or a record, as they were given. The first failure
 * rejects it and cancels the rest. With `aggregate` it lets all finish, and rejects with an
 * `AggregateError` of the failures in input order.
 *
 * @example
 * const [lint, test] = await all([run('oxlint'), run('mocha')], { aggregate: true });
 */
export function all<T extends readonly unknown[] | [] | object>(
  inputs: T,
  options?: AllOptions,
): CancellablePromise<{ -readonly [K in keyof T]: Awaited<T[K]> }>;
export function all(inputs: unknown, options?: AllOptions): CancellablePromise<unknown> {
  const collection = new Collection(inputs);
  const list = collection.values;
  return startOwningWait<unknown>('all of its inputs', list, options, (source, followed) => {
    const { aggregate = false } = options ?? {};
    collection.check('all');
    checkBoolean('options.aggregate', aggregate);

    const outcomes = Array.from<PromiseSettledResult<unknown>>({ length: list.length });
    let remaining = list.length;
    const record = (index: number, outcome: PromiseSettledResult<unknown>): void => {
      outcomes[index] = outcome;
      if (--remaining === 0) conclude(source, collection, outcomes);
    };
    followed.onValue = (value, index) => record(index, { status: 'fulfilled', value });
    followed.onError = aggregate
      ? (reason, index) => record(index, { status: 'rejected', reason })
      : source.reject;
    if (remaining === 0) conclude(source, collection, outcomes);
  });
}

function conclude(
  source: CompletionSource<unknown>,
  collection: Collection,
  outcomes: PromiseSettledResult<unknown>[],
): void {
  const inputs = collection.values;
  const values: unknown[] = [];
  const failures: unknown[] = [];
  const cancellations: unknown[] = [];
  outcomes.forEach((outcome, index) => {
    if (outcome.status === 'fulfilled') return values.push(outcome.value);
    const cancelled = wasCancelled(inputs[index]) || isAbortError(outcome.reason);
    return (cancelled ? cancellations : failures).push(outcome.reason);
  });
  if (failures.length > 0) {
    const message = `${failures.length} of ${inputs.length} inputs failed`;
    source.reject(needsCaller(new AggregateError(failures, message)));
  } else if (cancellations.length > 0) source.reject(cancellations[0]);
  else source.resolve(collection.shape(values));
}
