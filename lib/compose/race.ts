import { outOfRange } from '../core/arguments/checks.js';
import type { CancellablePromise } from '../core/cancellable-promise.js';
import { Collection } from './collection.js';
import { type InputOptions, startOwningWait } from './inputs.js';

/** The result of a `race` over a record. Checking `key` narrows the type of `value`. */
export type RaceWinner<T> = {
  [K in keyof T]-?: K extends string | number
    ? {
        /** The name of the input that settled first. */
        key: `${K}`;
        /** What it resolved with. */
        value: Awaited<T[K]>;
      }
    : never;
}[keyof T];

const KNOWN_OPTIONS = { caller: 'race', own: ['cancelInputs'] };

/**
 * Settles like the first input to settle, and cancels the others. For an iterable it resolves with
 * the value, and for a record with `{ key, value }`. With no inputs it rejects with a `RangeError`.
 *
 * @example
 * const { key } = await race({ ready: waitForEvent(child, 'message'), died: waitForExit(child) });
 */
export function race<T extends readonly unknown[] | []>(
  inputs: T,
  options?: InputOptions,
): CancellablePromise<Awaited<T[number]>>;
export function race<T>(
  inputs: Iterable<T> & object,
  options?: InputOptions,
): CancellablePromise<Awaited<T>>;
export function race<T extends object>(
  inputs: T,
  options?: InputOptions,
): CancellablePromise<RaceWinner<T>>;
export function race(inputs: unknown, options?: InputOptions): CancellablePromise<unknown> {
  const collection = new Collection(inputs);
  const { keys, values } = collection;
  const label = 'the first input of a race';
  return startOwningWait(KNOWN_OPTIONS, label, values, options, (source, followed) => {
    collection.check();
    collection.warnOfNonWaits('race');
    if (values.length === 0) throw outOfRange('inputs', 'at least one input', inputs);
    followed.onValue = (value, index) => source.resolve(keys ? { key: keys[index], value } : value);
    followed.onError = source.reject;
  });
}
