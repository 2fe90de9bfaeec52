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

/** The signal that jobs are given, and whether any job has received it. */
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
    // Only two things can stop a job early: its signal, or `runMain` cancelling all of its waits.
    const stopsAtOnce = isSignalInUse || mainScope.tracker?.isStopping === true;
    if (!isAwaited && !stopsAtOnce) return undefined;
    // Protect new waits from `runMain` only if they are likely to be the job's clean-up. If the job
    // ignores its signal, the script may continue beside it, and new waits may be the script's own.
    const holdsCancels = this.ms > 0 && (stopsAtOnce || !wasCancelled(owner.promise));
    const failure = (owner.outcome as PromiseRejectedResult).reason as unknown;
    const isExpected = (error: unknown): boolean =>
      isCausedByAbort(error, reason) || isCausedByAbort(error, failure);
    // During a shutdown, do not wait for another library's promise unless the job can be stopped.
    // `runMain` cannot cancel such a promise.
    const includesThenables = isAwaited || isSignalInUse;
    return new AbortedJobs(tasks, { grace: this, holdsCancels, includesThenables, isExpected });
  }
}
