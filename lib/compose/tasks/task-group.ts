import { abort, createController, waitsOn } from '../../core/cleanup/abort-subscription.js';
import { listPending } from '../../core/diagnostics/label.js';
import { abortAfter } from '../../core/errors.js';
import { mainScope } from '../../core/main-scope.js';
import { cleanupOf } from '../../core/wait-state.js';
import type { AbortedJobs } from './aborted-jobs.js';
import { cancelInput, type Owner } from './cancel-input.js';
import type { Grace } from './grace.js';
import { type Task, TaskList } from './task-list.js';

/** Returns the reason with which to abort the jobs, or `undefined` if the wait has succeeded. */
function reasonIfFailed({ state, outcome }: Owner): unknown {
  if (outcome?.status !== 'rejected') return undefined;
  if (state === 'cancelled') return outcome.reason;
  return abortAfter(outcome.reason, 'The job that this was a part of has failed');
}

/**
 * The tasks that belong to one wait, such as `mapAll`, and the abort signal that they are given.
 */
export class TaskGroup {
  /** How long `stop` waits for the jobs to finish. If this is not set, `stop` does not wait. */
  grace: Grace | undefined;
  /**
   * Whether any job has a `signal` parameter, or has read `signal` from its context. Such a job is
   * expected to stop when the signal aborts.
   */
  isSignalTaken = false;
  readonly #owner: Owner;
  readonly #cancelsTasks: boolean;
  readonly #tasks = new TaskList();
  #controller: AbortController | undefined;
  /** The jobs that `stop` is waiting for, if it waits for any. */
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

  /** How many tasks are pending. */
  get size(): number {
    return this.#tasks.size;
  }

  /** Adds a pending task. Call `delete` when it settles. */
  add(input: unknown): Task {
    const task = this.#tasks.add(input);
    // The user's code may have cancelled the owner while it was creating this task.
    if (this.#owner.state !== 'pending') {
      this.#abortedJobs?.add(task);
      void this.#cancel(input);
    }
    return task;
  }

  delete(task: Task): void {
    this.#tasks.delete(task);
  }

  /** Lists the waits that are still pending, as lines to append to the owner's label. */
  describe(): string {
    return listPending([...this.#tasks.inputs(), ...this.#waitsOnSignal()]);
  }

  /**
   * Aborts the signal. Returns a promise for any asynchronous clean-up of the waits that used it.
   */
  abort(reason: unknown): Promise<unknown> | undefined {
    return this.#controller && abort(this.#controller, reason);
  }

  /**
   * Cancels the tasks, and aborts the signal if `reason` is given or the owner did not succeed.
   * Returns a promise for any clean-up that is still running.
   */
  stop(reason?: unknown): Promise<unknown> | undefined {
    if (this.#controller) reason ??= reasonIfFailed(this.#owner);
    const inputs = this.#tasks.inputs();
    if (reason !== undefined && this.#controller) {
      this.#abortedJobs = this.grace?.follow(this.#tasks.toArray(), this, this.#owner, reason);
    }
    const aborted = reason === undefined ? undefined : this.abort(reason);
    const cancelled = inputs.map((input) => this.#cancel(input));
    const slow = [aborted, ...cancelled].filter((cleanup) => cleanup !== undefined);
    const jobs = this.#abortedJobs;
    // Start the grace period only once the job's waits have cleaned up. Until then the job cannot
    // run its `finally` blocks.
    if (jobs && this.grace?.ms) return Promise.all(slow).then(() => jobs.waitFor());
    return slow.length > 0 ? Promise.all(slow) : undefined;
  }

  #waitsOnSignal(): unknown[] {
    return this.#controller ? waitsOn(this.#controller.signal) : [];
  }

  #cancel(input: unknown): Promise<unknown> | undefined {
    if (!this.#cancelsTasks) return undefined;
    // Cancel each input in a clean-up of its own, so that one `cancel` that throws does not skip
    // the others.
    this.#owner.defer(() => cancelInput(input, this.#owner));
    return cleanupOf(input);
  }
}
