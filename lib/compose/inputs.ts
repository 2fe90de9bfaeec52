import { checkBoolean } from '../core/arguments/checks.js';
import type { KnownOptions } from '../core/arguments/unknown-options.js';
import { type CancellablePromise, ignore } from '../core/cancellable-promise.js';
import type { CompletionSource } from '../core/completion-source.js';
import { offerRefund, type Refund, takeRefund } from '../core/iteration/refund.js';
import type { Scope } from '../core/scope.js';
import { createSource, startWait } from '../core/start-wait.js';
import { observe } from '../core/values/thenables.js';
import type { WaitOptions } from '../core/wait-options.js';
import { errorOfTask } from './tasks/task-error.js';
import { TaskGroup } from './tasks/task-group.js';

/** The options of a wait that is made of other waits. */
export interface InputOptions extends WaitOptions {
  /** Cancel the inputs that are still pending when this wait settles. Default: `true`. */
  cancelInputs?: boolean | undefined;
}

/** One input of the wait, with its last known state. */
interface Followed {
  readonly input: unknown;
  state: Scope['state'];
  stopObserving(): void;
}

/**
 * The inputs of one wait, such as a `race`. When that wait settles, its pending inputs are
 * cancelled. If a losing input has taken a value from an iterator, the value is put back in the
 * iterator's queue. @internal
 */
export class Inputs<T> implements Refund {
  onValue: (value: unknown, index: number) => void = ignore;
  onError: (error: unknown, index: number) => void = ignore;
  readonly group: TaskGroup;
  readonly #followed: Followed[] = [];
  readonly #source: CompletionSource<T>;
  readonly #areOwned: boolean;
  /**
   * An input such as `iterator.next()` takes a value out of an iterator. If this wait later loses
   * an outer race, that value must be put back. Each `Refund` here puts back one such value.
   */
  readonly #refunds: Refund[] = [];

  /** The owner of `source` must call `release` when the wait settles. */
  constructor(source: CompletionSource<T>, areOwned: boolean) {
    this.#source = source;
    this.#areOwned = areOwned;
    this.group = new TaskGroup(source, { cancelsTasks: areOwned });
  }

  /** Calls a job with this wait's signal, and adds its result as an input. */
  addJob(job: (signal: AbortSignal) => unknown): void {
    // Test `length` with `!==` and not with `>`. The job may be a Proxy, as in RPC libraries. Its
    // `length` is then an object, on which `>` would throw.
    if (job.length !== 0) this.group.isSignalTaken = true;
    this.add(job(this.group.signal), true);
  }

  /** Adds an input, and observes its outcome. */
  add(input: unknown, isJob = false): void {
    const index = this.#followed.length;
    const task = this.group.add(input);
    const stopObserving = observe(
      task.promise,
      (value) => {
        followed.state = 'fulfilled';
        this.group.delete(task);
        this.onValue(value, index);
      },
      (error) => {
        followed.state = 'rejected';
        this.group.delete(task);
        this.onError(isJob ? errorOfTask(input, error) : error, index);
      },
    );
    const followed: Followed = { input, state: 'pending', stopObserving };
    this.#followed.push(followed);
    if (this.#source.state !== 'pending') this.#letGo(followed);
  }

  /**
   * Stops the task group, aborting its signal with `reason` if one is given. Returns a promise for
   * any clean-up that is still running.
   */
  release(reason?: unknown): Promise<unknown> | undefined {
    const cleanup = this.group.stop(reason);
    for (const followed of this.#followed) this.#letGo(followed);
    return cleanup;
  }

  giveBack(): void {
    for (const refund of this.#refunds) refund.giveBack();
  }

  #letGo(followed: Followed): void {
    followed.stopObserving();
    const refund = this.#areOwned ? takeRefund(followed.input) : undefined;
    if (refund === undefined) return;
    if (followed.state !== this.#source.state) return refund.giveBack();
    this.#refunds.push(refund);
    void offerRefund(this.#source.promise, this);
  }
}

/**
 * Like `startWait`, for a wait that owns the inputs in `list`. The inputs are registered first,
 * because they are already running and must be cancelled even if an option is invalid. @internal
 */
export function startOwningWait<T>(
  known: KnownOptions,
  label: string,
  list: readonly unknown[],
  options: InputOptions | undefined,
  start: (source: CompletionSource<T>, inputs: Inputs<T>) => void,
): CancellablePromise<T> {
  const source = createSource<T>();
  const { cancelInputs = true } = options ?? {};
  const inputs = new Inputs(source, Boolean(cancelInputs));
  source.defer(() => inputs.release());
  for (const input of list) inputs.add(input);
  const checkAndStart = (): void => {
    checkBoolean('options.cancelInputs', cancelInputs);
    start(source, inputs);
  };
  return startWait(known, () => label + inputs.group.describe(), options, checkAndStart, source);
}
