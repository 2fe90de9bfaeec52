import { needsCaller } from '../core/diagnostics/call-site.js';
import { isAbortError } from '../core/errors.js';
import { wasCancelled } from '../core/wait-state.js';

/** Collects the rejections of the inputs of `all` or `mapAll` when `aggregate` is set. */
export class Failures {
  readonly #list: { index: number; reason: unknown; isCancellation: boolean }[] = [];

  get size(): number {
    return this.#list.length;
  }

  /** Records that `input` rejected. */
  add(index: number, reason: unknown, input?: unknown): void {
    this.#list.push({ index, reason, isCancellation: wasCancelled(input) || isAbortError(reason) });
  }

  /**
   * Returns the error to reject with, or `undefined` if all inputs succeeded. Normally it is an
   * `AggregateError`. If inputs were only cancelled, it is the first cancel reason.
   */
  conclude(total: number): { error: unknown } | undefined {
    const [first] = this.#list.sort((a, b) => a.index - b.index);
    const errors = this.#list.filter((each) => !each.isCancellation).map(({ reason }) => reason);
    if (errors.length === 0) return first && { error: first.reason };
    const message = `${errors.length} of ${Math.max(total, errors.length)} inputs failed`;
    return { error: needsCaller(new AggregateError(errors, message)) };
  }
}
