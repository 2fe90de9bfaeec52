import { checkDuration } from '../../core/arguments/checks.js';
import { isInUse } from '../../core/cleanup/abort-subscription.js';
import { isCausedByAbort } from '../../core/errors.js';
import { mainScope } from '../../core/main-scope.js';
import { wasCancelled } from '../../core/wait-state.js';
import { AbortedJobs } from './aborted-jobs.js';
import type { Owner } from './cancel-input.js';
import type { Task } from './task-list.js';

/** The default `grace` of `whileRunning` and `mapAll`, in milliseconds. */
export const DEFAULT_GRACE = 5000;

/**
 * The signal that jobs are given, and whether any job has declared a parameter for it or read it.
 */
interface JobSignal {
  readonly signal: AbortSignal;
  readonly isSignalTaken: boolean;
}

/** The time that jobs get to run their `finally` blocks after their signal has aborted. */
export class Grace {
  readonly ms: number;
  /** How a warning names a job, such as "The job of whileRunning()". */
  readonly subject: string;
  readonly #isGiven: boolean;

  constructor(subject: string, given: number | undefined, byDefault: number) {
    if (given !== undefined) checkDuration('options.grace', given);
    this.ms = given ?? byDefault;
    this.subject = subject;
    this.#isGiven = given !== undefined;
  }

  /**
   * Starts to track jobs whose signal is about to abort with `reason`. Returns `undefined` if the
   * jobs cannot be expected to stop, and so are not worth tracking.
   */
  follow(tasks: Task[], jobs: JobSignal, owner: Owner, reason: unknown): AbortedJobs | undefined {
    const isAwaited = this.ms > 0 && (jobs.isSignalTaken || this.#isGiven);
    const isSignalInUse = isInUse(jobs.signal);
    // The jobs should stop as soon as their signal aborts, if any code is listening for that abort.
    // They should also stop at once if `runMain` is shutting down, because it then cancels every
    // wait.
    const stopsAtOnce = isSignalInUse || mainScope.tracker?.isStopping === true;
    if (!isAwaited && !stopsAtOnce) return undefined;
    // Decide whether a shutdown by `runMain` should spare new waits, which probably come from a
    // job's `finally` blocks.
    //
    // Do not spare them if the wait that owns the job was cancelled and the job may keep running.
    // The script has then moved on, so new waits may be unrelated to the job.
    const holdsCancels = this.ms > 0 && (stopsAtOnce || !wasCancelled(owner.promise));
    const failure = (owner.outcome as PromiseRejectedResult).reason as unknown;
    const isExpected = (error: unknown): boolean =>
      isCausedByAbort(error, reason) || isCausedByAbort(error, failure);
    // Decide whether to wait for jobs that returned another library's promise, such as execa's. A
    // shutdown by `runMain` is not enough reason to wait for these jobs, because `runMain` cannot
    // cancel such a promise.
    const includesThenables = isAwaited || isSignalInUse;
    return new AbortedJobs(tasks, { grace: this, holdsCancels, includesThenables, isExpected });
  }
}
