import { ignore } from '../../core/cancellable-promise.js';
import { holdCancels } from '../../core/cleanup/user-cleanup.js';
import { warn, warnLate } from '../../core/diagnostics/warnings.js';
import { util } from '../../core/host/builtins.js';
import { hasMethod } from '../../core/values/foreign-values.js';
import { awaitAtMost } from './await-at-most.js';
import type { Task } from './task-list.js';

/** The settings of `AbortedJobs`. */
interface Following {
  /**
   * `ms` is how long to wait for the jobs. If a job takes longer, a warning is emitted. `subject`
   * is the job's name in that warning, such as "The job of whileRunning()".
   */
  grace: { ms: number; subject: string };
  /**
   * Whether to stop `runMain` from cancelling the waits that start while the aborted jobs finish.
   * Such waits probably come from the jobs' `finally` blocks.
   */
  holdsCancels: boolean;
  /**
   * Whether to wait for a job that returned a thenable of another library, such as execa. Jobs that
   * returned a native promise are always waited for.
   */
  includesThenables: boolean;
  /** Whether an error is a known result of the abort, and so needs no warning. */
  isExpected: (error: unknown) => boolean;
}

/** Waits for the jobs of a task group to finish after the group has been aborted. */
export class AbortedJobs {
  readonly #following: Following;
  readonly #running = new Set<Promise<void>>();
  #warnsOfErrors = false;
  #endHold = ignore;

  constructor(tasks: Task[], following: Following) {
    this.#following = following;
    for (const task of tasks) this.add(task);
    // Turn warnings on one microtask from now. We want to warn only about jobs that fail after the
    // abort. If a job has already failed, the `catch` handler that `add` just attached runs first,
    // while warnings are still off.
    void Promise.resolve().then(() => (this.#warnsOfErrors = true));
  }

  /**
   * Starts to wait for the promise that a job has returned. A promise with a `cancel` method is
   * skipped, because the task group will cancel it instead.
   */
  add({ input, promise }: Task): void {
    const isNative = util.types.isPromise(input);
    if (hasMethod(input, 'cancel') || !(isNative || this.#following.includesThenables)) return;
    if (this.#running.size === 0 && this.#following.holdsCancels) this.#endHold = holdCancels();
    const finished: Promise<void> = promise
      .catch((error) => {
        // Warn only of errors from native promises. For other libraries' promises, we cannot tell
        // an abort from a real failure.
        if (isNative) this.#report(error);
      })
      .then(() => {
        this.#running.delete(finished);
        if (this.#running.size === 0) this.#endHold();
      });
    this.#running.add(finished);
  }

  /** Resolves when all jobs have finished. If the grace period ends first, warns and resolves. */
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
