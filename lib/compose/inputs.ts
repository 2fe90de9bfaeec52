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
  /** Cancel the inputs that are still pending at the end. Default: `true`. */
  cancelInputs?: boolean | undefined;
}

/** An input, and its state as far as the wait knows. */
interface Followed {
  readonly input: unknown;
  state: Scope['state'];
  stopObserving(): void;
}

/**
 * The inputs of one wait. When it ends, those that are pending are cancelled, and those that are no
 * part of its outcome give back what they took.
 * @internal
 */
export class Inputs<T> implements Refund {
  onValue: (value: unknown, index: number) => void = ignore;
  onError: (error: unknown, index: number) => void = ignore;
  readonly group: TaskGroup;
  readonly #followed: Followed[] = [];
  readonly #source: CompletionSource<T>;
  readonly #areOwned: boolean;
  /** The refunds of the inputs that made the outcome. They are used if this wait loses a race itself. */
  readonly #refunds: Refund[] = [];

  /** The source must call `release` in its clean-up. */
  constructor(source: CompletionSource<T>, areOwned: boolean) {
    this.#source = source;
    this.#areOwned = areOwned;
    this.group = new TaskGroup(source, { cancelsTasks: areOwned });
  }

  /** Calls a job with the group's signal, and follows its result. */
  addJob(job: (signal: AbortSignal) => unknown): void {
    // Not `>`: the `length` of an RPC proxy is another proxy, which cannot be made a number.
    if (job.length !== 0) this.group.noteSignalTaken();
    this.add(job(this.group.signal), true);
  }

  /** Starts to follow one more input. */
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

  /** Stops the group, with `reason` for its signal if given, and returns that clean-up. */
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
 * `startWait` for a wait that owns `list`. The inputs are running already, so it takes them before
 * it reads the options: an aborted signal or a bad argument must cancel them too.
 * @internal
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
