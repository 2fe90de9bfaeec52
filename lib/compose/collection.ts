import { describeValue, invalidType } from '../core/checks.js';
import { isRecord } from '../core/realms.js';
import { isThenable } from '../core/thenables.js';
import { warn } from '../core/warnings.js';

/** The inputs of `race` or `all`, which come as an array or as a record. */
export class Collection {
  /** Absent for an array. */
  readonly keys: string[] | undefined;
  /** Empty if the inputs are neither. */
  readonly values: unknown[];
  readonly #inputs: unknown;

  constructor(inputs: unknown) {
    this.#inputs = inputs;
    this.keys = isRecord(inputs) ? Object.keys(inputs) : undefined;
    if (Array.isArray(inputs)) this.values = [...inputs];
    else this.values = this.keys ? Object.values(inputs as object) : [];
  }

  /** Requires an array or a record, and warns if a job was given in the place of its wait. */
  check(caller: string): void {
    if (this.keys === undefined && !Array.isArray(this.#inputs)) {
      throw invalidType('inputs', 'an array or a record', this.#inputs);
    }
    const job = this.values.find((value) => typeof value === 'function' && !isThenable(value));
    if (job === undefined) return;
    const problem = `${caller}() takes ${describeValue(job)} as a plain value, and does not call it`;
    warn(`${problem}. To run it as a job, wrap it in cancellable().`);
  }

  /** One result for each input, in the shape that the inputs came in. */
  shape(results: unknown[]): unknown {
    const entries = this.keys?.map((key, index) => [key, results[index]]);
    return entries ? Object.fromEntries(entries) : results;
  }
}
