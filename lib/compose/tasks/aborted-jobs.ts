import { ignore } from '../../core/cancellable-promise.js';
import { holdCancels } from '../../core/cleanup/user-cleanup.js';
import { warn, warnLate } from '../../core/diagnostics/warnings.js';
import { util } from '../../core/host/builtins.js';
import { hasMethod } from '../../core/values/foreign-values.js';
import { toPromise } from '../../core/values/thenables.js';
import { awaitAtMost } from './await-at-most.js';

/** The `grace` of `whileRunning` and `mapAll`. */
export const DEFAULT_GRACE = 5000;

/** How long an owner waits for its jobs after the abort. */
export interface Grace {
  ms: number;
  /** How a warning names a job, such as "The job of whileRunning()". */
  subject: string;
}

/** Follows the jobs of a group whose signal is about to abort, until they have returned or thrown. */
export class AbortedJobs {
  readonly #grace: Grace;
  readonly #isExpected: (error: unknown) => boolean;
  readonly #running = new Set<Promise<void>>();
  #warnsOfErrors = false;
  #endHold = ignore;

  /** `isExpected`: whether an error is only the abort, or the owner's own outcome. */
  constructor(inputs: unknown[], grace: Grace, isExpected: (error: unknown) => boolean) {
    this.#grace = grace;
    this.#isExpected = isExpected;
    for (const input of inputs) this.add(input);
    // The reactions to jobs that have thrown already, before the abort, are queued ahead of this.
    void Promise.resolve().then(() => (this.#warnsOfErrors = true));
  }

  /** Follows the promise of an async function. A wait is cancelled instead, and reports for itself. */
  add(input: unknown): void {
    if (!util.types.isPromise(input) || hasMethod(input, 'cancel')) return;
    if (this.#running.size === 0 && this.#grace.ms > 0) this.#endHold = holdCancels();
    const finished: Promise<void> = toPromise(input)
      .catch((error) => this.#report(error))
      .then(() => {
        this.#running.delete(finished);
        if (this.#running.size === 0) this.#endHold();
      });
    this.#running.add(finished);
  }

  /** Resolves when all have finished or, with a warning, when the grace is over. */
  async waitFor(): Promise<void> {
    if (this.#running.size === 0) return;
    const { ms, subject } = this.#grace;
    await awaitAtMost(Promise.all(this.#running), ms, () => {
      const problem = `${subject} has not finished ${ms} ms after its signal aborted, and is no longer waited for`;
      warn(`${problem}. Pass the signal to all that it awaits, or raise the "grace" of that call.`);
      this.#endHold();
    });
  }

  #report(error: unknown): void {
    if (!this.#warnsOfErrors || this.#isExpected(error)) return;
    this.#warnsOfErrors = false;
    warnLate(error);
  }
}
