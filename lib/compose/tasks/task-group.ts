import { checkDuration } from '../../core/arguments/checks.js';
import {
  abort,
  createController,
  isInUse,
  waitsOn,
} from '../../core/cleanup/abort-subscription.js';
import { listPending } from '../../core/diagnostics/label.js';
import { abortAfter, isCausedByAbort } from '../../core/errors.js';
import { mainScope } from '../../core/main-scope.js';
import { cleanupOf, wasCancelled } from '../../core/wait-state.js';
import { AbortedJobs, type Grace } from './aborted-jobs.js';
import { cancelInput, type Owner } from './cancel-input.js';
import { type Task, TaskList } from './task-list.js';

/** Why a job's signal aborts at the end of its owner. After a success it does not. */
function reasonIfFailed({ state, outcome }: Owner): unknown {
  if (outcome?.status !== 'rejected') return undefined;
  if (state === 'cancelled') return outcome.reason;
  return abortAfter(outcome.reason, 'The job that this was a part of has failed');
}

/** The work that one wait owns: the signal for its jobs, and the tasks that are still pending. */
export class TaskGroup {
  readonly #owner: Owner;
  readonly #cancelsTasks: boolean;
  readonly #tasks = new TaskList();
  #controller: AbortController | undefined;
  #grace: Grace | undefined;
  #isGraceGiven = false;
  #isSignalTaken = false;
  /** Present once it has stopped, if its jobs can stop too. */
  #abortedJobs: AbortedJobs | undefined;

  /** The owner must call `stop` in its clean-up. */
  constructor(owner: Owner, { cancelsTasks = true } = {}) {
    this.#owner = owner;
    this.#cancelsTasks = cancelsTasks;
    mainScope.tracker?.spareParts(owner.promise, () => [
      ...(cancelsTasks ? this.#tasks.inputs() : []),
      ...this.#waitsOnSignal(),
    ]);
  }

  /** The signal to give to a job. */
  get signal(): AbortSignal {
    this.#controller ??= createController();
    return this.#controller.signal;
  }

  /** Whether a job has declared or read its signal. */
  get isSignalTaken(): boolean {
    return this.#isSignalTaken;
  }

  /** How many tasks are pending. */
  get size(): number {
    return this.#tasks.size;
  }

  /** Has `stop` wait for the jobs themselves, so that their `finally` blocks run first. */
  allowGrace(subject: string, given: number | undefined, byDefault: number): void {
    if (given !== undefined) checkDuration('options.grace', given);
    this.#grace = { subject, ms: given ?? byDefault };
    this.#isGraceGiven = given !== undefined;
  }

  /** Notes that a job has declared or read its signal, and so can be expected to stop. */
  noteSignalTaken(): void {
    this.#isSignalTaken = true;
  }

  /** Adds a pending task. Call `delete` when it settles. */
  add(input: unknown): Task {
    const task = this.#tasks.add(input);
    // The job that returned it may itself have ended the owner.
    if (this.#owner.state !== 'pending') {
      this.#abortedJobs?.add(task);
      void this.#cancel(input);
    }
    return task;
  }

  delete(task: Task): void {
    this.#tasks.delete(task);
  }

  /** Lines on what is still pending, to append to the owner's label. */
  describe(): string {
    return listPending([...this.#tasks.inputs(), ...this.#waitsOnSignal()]);
  }

  /** Aborts the signal, and returns the clean-up of the waits on it, if any is slow. */
  abort(reason: unknown): Promise<unknown> | undefined {
    return this.#controller && abort(this.#controller, reason);
  }

  /** Aborts the signal and cancels the tasks. Returns what is still under way of their clean-up. */
  stop(reason?: unknown): Promise<unknown> | undefined {
    if (this.#controller) reason ??= reasonIfFailed(this.#owner);
    const inputs = this.#tasks.inputs();
    if (reason !== undefined) this.#followJobs(reason);
    const aborted = reason === undefined ? undefined : this.abort(reason);
    const cancelled = inputs.map((input) => this.#cancel(input));
    const slow = [aborted, ...cancelled].filter((cleanup) => cleanup !== undefined);
    const jobs = this.#abortedJobs;
    // The grace starts after the waits have cleaned up, since only then can a job go on.
    if (jobs && this.#grace?.ms) return Promise.all(slow).then(() => jobs.waitFor());
    return slow.length > 0 ? Promise.all(slow) : undefined;
  }

  #waitsOnSignal(): unknown[] {
    return this.#controller ? waitsOn(this.#controller.signal) : [];
  }

  #followJobs(reason: unknown): void {
    const grace = this.#grace;
    if (grace === undefined || this.#controller === undefined) return;
    const isAwaited = grace.ms > 0 && (this.#isSignalTaken || this.#isGraceGiven);
    const isSignalInUse = isInUse(this.#controller.signal);
    // A job that ignores its signal cannot be stopped, unless `runMain` cancels all of its waits.
    const stopsAtOnce = isSignalInUse || mainScope.tracker?.isStopping === true;
    if (!isAwaited && !stopsAtOnce) return;
    // After `cancel()` the script often goes on. The stop must cancel its next steps, though this job is still at work.
    const holdsCancels = grace.ms > 0 && (stopsAtOnce || !wasCancelled(this.#owner.promise));
    const failure = (this.#owner.outcome as PromiseRejectedResult).reason as unknown;
    const isExpected = (error: unknown): boolean =>
      isCausedByAbort(error, reason) || isCausedByAbort(error, failure);
    // `runMain` cannot cancel the work of another library, so its stop is no reason to wait for that.
    const includesThenables = isAwaited || isSignalInUse;
    const following = { grace, holdsCancels, includesThenables, isExpected };
    this.#abortedJobs = new AbortedJobs(this.#tasks.toArray(), following);
  }

  #cancel(input: unknown): Promise<unknown> | undefined {
    if (!this.#cancelsTasks) return undefined;
    // As a clean-up of its own, so that one that throws stops no other.
    this.#owner.defer(() => cancelInput(input, this.#owner));
    return cleanupOf(input);
  }
}
