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
    // We expect the job to stop at once if something listens to its signal, or if `runMain` is
    // cancelling every wait.
    const stopsAtOnce = isSignalInUse || mainScope.tracker?.isStopping === true;
    if (!isAwaited && !stopsAtOnce) return undefined;
    // A shutdown by `runMain` should not cancel the waits in a job's `finally` blocks. But if the
    // owner was cancelled and the job keeps running, new waits may belong to the rest of the
    // script. In that case we let `runMain` cancel them.
    const holdsCancels = this.ms > 0 && (stopsAtOnce || !wasCancelled(owner.promise));
    const failure = (owner.outcome as PromiseRejectedResult).reason as unknown;
    const isExpected = (error: unknown): boolean =>
      isCausedByAbort(error, reason) || isCausedByAbort(error, failure);
    // `runMain` cannot cancel another library's promise. So if a shutdown is the only reason to
    // expect the job to stop, such promises are not included.
    const includesThenables = isAwaited || isSignalInUse;
    return new AbortedJobs(tasks, { grace: this, holdsCancels, includesThenables, isExpected });
  }
}
