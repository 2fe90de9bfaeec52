import { ignore } from '../../core/cancellable-promise.js';
import { holdCancels } from '../../core/cleanup/user-cleanup.js';
import { warn, warnLate } from '../../core/diagnostics/warnings.js';
import { util } from '../../core/host/builtins.js';
import { hasMethod } from '../../core/values/foreign-values.js';
import { awaitAtMost } from './await-at-most.js';
import type { Task } from './task-list.js';

/** The `grace` of `whileRunning` and `mapAll`. */
export const DEFAULT_GRACE = 5000;

/** How long an owner waits for its jobs after the abort. */
export interface Grace {
  ms: number;
  /** How a warning names a job, such as "The job of whileRunning()". */
  subject: string;
}

/** How a group's jobs are followed. */
interface Following {
  grace: Grace;
  /** Whether the waits that start meanwhile are taken for the jobs' clean-up, if the script stops. */
  holdsCancels: boolean;
  /** Whether the thenables of other libraries are waited for too. */
  includesThenables: boolean;
  /** Whether an error is only the abort, or the owner's own outcome. */
  isExpected: (error: unknown) => boolean;
}

/** Follows the jobs of a group whose signal is about to abort, until they have returned or thrown. */
export class AbortedJobs {
  readonly #following: Following;
  readonly #running = new Set<Promise<void>>();
  #warnsOfErrors = false;
  #endHold = ignore;

  constructor(tasks: Task[], following: Following) {
    this.#following = following;
    for (const task of tasks) this.add(task);
    // The reactions to jobs that have thrown already, before the abort, are queued ahead of this.
    void Promise.resolve().then(() => (this.#warnsOfErrors = true));
  }

  /** Follows what a job has returned. A wait is cancelled instead, and reports for itself. */
  add({ input, promise }: Task): void {
    const isNative = util.types.isPromise(input);
    if (hasMethod(input, 'cancel') || !(isNative || this.#following.includesThenables)) return;
    if (this.#running.size === 0 && this.#following.holdsCancels) this.#endHold = holdCancels();
    const finished: Promise<void> = promise
      .catch((error) => {
        // Each library reports an abort in its own way, which could not be told from a failure.
        if (isNative) this.#report(error);
      })
      .then(() => {
        this.#running.delete(finished);
        if (this.#running.size === 0) this.#endHold();
      });
    this.#running.add(finished);
  }

  /** Resolves when all have finished or, with a warning, when the grace is over. */
  async waitFor(): Promise<void> {
    if (this.#running.size === 0) return;
    const { ms, subject } = this.#following.grace;
    await awaitAtMost(Promise.all(this.#running), ms, () => {
      const problem = `${subject} has not finished ${ms} ms after its signal aborted, and is no longer waited for`;
      warn(`${problem}. Pass the signal to all that it awaits, or raise the "grace" of that call.`);
      this.#endHold();
    });
  }

  #report(error: unknown): void {
    if (!this.#warnsOfErrors || this.#following.isExpected(error)) return;
    this.#warnsOfErrors = false;
    warnLate(error);
  }
}
