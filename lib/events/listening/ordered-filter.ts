import { checkFunction } from '../../core/arguments/checks.js';
import { bindContext } from '../../core/host/bind-context.js';
import { Queue } from '../../core/iteration/queue.js';
import { fail, type Scope } from '../../core/scope.js';
import { isThenable } from '../../core/values/thenables.js';

/** Returns a truthy value to accept a value. It may return a promise. */
export type Filter<T> = (value: T) => unknown;

/**
 * Passes values through a user's filter in order. While an async filter is deciding on one value,
 * later values are queued.
 */
export class OrderedFilter {
  /** Called each time that an async filter has decided on a value, which shortens the backlog. */
  onProgress: (() => void) | undefined;
  readonly #filter: Filter<unknown>;
  readonly #wait: Scope;
  readonly #accept: (value: unknown) => void;
  #waiting: Queue<unknown> | undefined;
  #ending: (() => void) | undefined;
  #busy = false;
  #skipped = 0;

  constructor(filter: Filter<never>, wait: Scope, accept: (value: unknown) => void) {
    checkFunction('options.filter', filter);
    this.#filter = bindContext(filter as Filter<unknown>);
    this.#wait = wait;
    this.#accept = accept;
  }

  /** How many values are queued or being checked by the filter. */
  get backlog(): number {
    return Number(this.#busy) + (this.#waiting?.size ?? 0);
  }

  /**
   * Text for a timeout's message that says how many values the filter skipped. It never shows the
   * values, since they may be secret.
   */
  get note(): string {
    const count = this.#skipped;
    return count === 0 ? '' : ` (the filter skipped ${count} ${count === 1 ? 'value' : 'values'})`;
  }

  /** Passes a value to the filter, after the filter has decided on all earlier values. */
  offer(value: unknown): void {
    if (this.#ending !== undefined) return;
    if (this.#busy) {
      this.#waiting ??= new Queue();
      this.#waiting.push(value);
      return;
    }
    this.#ask(value);
    this.#advance();
  }

  /** Stops taking values, and calls `ending` once the filter has decided on all earlier values. */
  end(ending: () => void): void {
    this.#ending ??= ending;
    this.#advance();
  }

  /** Drops the oldest value that is still waiting for the filter. */
  dropOldest(): void {
    if (this.#waiting?.size) this.#waiting.shift();
  }

  #advance(): void {
    while (!this.#busy && this.#waiting?.size) this.#ask(this.#waiting.shift());
    if (!this.#busy) this.#ending?.();
  }

  #ask(value: unknown): void {
    if (this.#wait.state !== 'pending') return;
    this.#busy = true;
    try {
      const answer = this.#filter(value);
      if (isThenable(answer)) this.#await(answer, value);
      else this.#conclude(answer, value);
    } catch (error) {
      fail(this.#wait, error);
    }
  }

  #await(promised: PromiseLike<unknown>, value: unknown): void {
    Promise.resolve(promised)
      .then((answer) => {
        this.#conclude(answer, value);
        this.#advance();
        this.onProgress?.();
      })
      .catch((error) => fail(this.#wait, error));
  }

  #conclude(answer: unknown, value: unknown): void {
    this.#busy = false;
    if (answer) this.#accept(value);
    else this.#skipped++;
  }
}
