import { invalidType } from '../core/arguments/checks.js';
import { warn } from '../core/diagnostics/warnings.js';
import { util } from '../core/host/builtins.js';
import { isRecord } from '../core/host/realms.js';
import { describeValue, hasMethod } from '../core/values/foreign-values.js';
import { isThenable } from '../core/values/thenables.js';

/** A set of waits that the user passed as an iterable or as a record. */
export class Collection {
  /** The keys of the record, or `undefined` if the waits came as an iterable. */
  readonly keys: string[] | undefined;
  /**
   * The waits. They are collected even if the argument is invalid, so that they can still be
   * cancelled.
   */
  readonly values: unknown[] = [];
  #refusal: { error: unknown } | undefined;

  /**
   * Collects the waits in `inputs`. If `inputs` is invalid, the constructor stores an error for
   * `check` to throw later. The error's message calls the argument `name`, and says that it must be
   * `accepted`.
   */
  constructor(inputs: unknown, name = 'inputs', accepted = 'an iterable or a record') {
    try {
      if (util.types.isMap(inputs)) {
        this.values = [...inputs.values()];
        throw invalidType(name, `${accepted}; for a Map, pass its .values()`, inputs);
      }
      if (hasMethod(inputs, Symbol.iterator) && !util.types.isStringObject(inputs)) {
        for (const input of inputs as Iterable<unknown>) this.values.push(input);
      } else if (isRecord(inputs) && !(Symbol.asyncIterator in inputs)) {
        this.keys = Object.keys(inputs);
        this.values = Object.values(inputs);
      } else {
        if (isThenable(inputs)) this.values = [inputs];
        const advice = hasMethod(inputs, Symbol.asyncIterator)
          ? '; mapAll() takes an async one'
          : '';
        throw invalidType(name, accepted + advice, inputs);
      }
    } catch (error) {
      this.#refusal = { error };
    }
  }

  /** Throws if the constructor's argument was invalid, or if reading it threw. */
  check(): void {
    if (this.#refusal) throw this.#refusal.error;
  }

  /**
   * Warns if an input is a function or an iterator, where the user probably meant to pass a wait.
   */
  warnOfNonWaits(caller: string): void {
    const isMeantAsWait = (value: unknown): boolean =>
      !isThenable(value) &&
      (typeof value === 'function' || (hasMethod(value, 'next') && hasMethod(value, 'cancel')));
    const value = this.values.find(isMeantAsWait);
    if (value === undefined) return;
    warn(
      typeof value === 'function'
        ? `${caller}() takes ${describeValue(value)} as a plain value, and does not call it. To run it as a job, wrap it in cancellable().`
        : `${caller}() takes an iterator as a plain value, and does not read it. Pass its .next().`,
    );
  }

  /** Returns the results as a record if the inputs were a record, and otherwise as an array. */
  shape(results: unknown[]): unknown {
    const entries = this.keys?.map((key, index) => [key, results[index]]);
    return entries ? Object.fromEntries(entries) : results;
  }
}
