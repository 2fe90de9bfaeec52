import type { InspectOptions } from 'node:util';
import { checkFunction, checkString } from './arguments/checks.js';
import { type KnownOptions, warnOfUnknownOptions } from './arguments/unknown-options.js';
import { type CancellablePromise, makeCancellable, markHandled } from './cancellable-promise.js';
import { abort, AbortSubscription, createController } from './cleanup/abort-subscription.js';
import { CallCleanup, type Cleanup } from './cleanup/cleanup.js';
import { Teardown } from './cleanup/teardown.js';
import { UserCleanup } from './cleanup/user-cleanup.js';
import { lacksCaller, needsCaller } from './diagnostics/call-site.js';
import { debugging, trackWait, untrackWait } from './diagnostics/debug.js';
import { deliverLater, isQueueing, siteOf } from './diagnostics/delivery.js';
import { type Label, textOf, withName } from './diagnostics/label.js';
import { addCaller, withLazyStack } from './diagnostics/lazy-stack.js';
import { warnLate } from './diagnostics/warnings.js';
import { AbortError, TimeoutError } from './errors.js';
import { util } from './host/builtins.js';
import { takeRefund } from './iteration/refund.js';
import { hasOlderTracker, mainScope } from './main-scope.js';
import { own } from './scope.js';
import { startTimer } from './timers/start-timer.js';
import { isObserved, isThenable, observe } from './values/thenables.js';
import { checkWaitOptions, NO_OPTIONS, unrefTimeout, type WaitOptions } from './wait-options.js';
import { describe, linkToSource, markCancelled, setCleanup, wasCancelled } from './wait-state.js';

type State = CompletionSource['state'];

/** The key of the `CompletionSource` method that applies a label and options. */
export const configure = Symbol('configure');

/**
 * A placeholder for the options, which awaitkit passes when it creates a `CompletionSource` for its
 * own use. The real options are applied later, by `configure`.
 */
export const OURS: WaitOptions = {};

const KNOWN_OPTIONS: KnownOptions = { caller: 'CompletionSource', labelReplaces: true };

/**
 * A promise together with the means to settle it, cancel it and clean up after it.
 * The constructor throws on bad options.
 *
 * @example
 * const source = new CompletionSource<string>({ label: 'a reply', timeout: 1000 });
 * socket.on('reply', source.resolve);
 * source.defer(() => socket.off('reply', source.resolve));
 * const reply = await source.promise;
 */
export class CompletionSource<T = void> {
  /** The wait. It settles once the source has settled and all clean-ups have finished. */
  readonly promise: CancellablePromise<T>;

  /**
   * True if awaitkit created this source, and false if the user did. A shutdown by `runMain` is
   * gentler with a user's source: it lets the clean-ups finish, and never changes the result.
   */
  readonly #isOurs: boolean;
  #state: State = 'pending';
  #result: unknown;
  #following = false;
  /**
   * Whether the caller supplied the cancel reason. We must not edit the stack of that error,
   * because other code may use it too.
   */
  #borrowsReason = false;
  #label: Label = 'a CompletionSource';
  /** The most recently deferred clean-up, which is the head of a linked list of all of them. */
  #cleanups: Cleanup | undefined;
  /**
   * The clean-ups that are running. This is set only between the moment when the outcome is decided
   * and the moment when `promise` settles.
   */
  #teardown: Teardown | undefined;
  #controller: AbortController | undefined;
  #boundResolve: ((value: unknown) => boolean) | undefined;
  #boundReject: ((error: unknown) => boolean) | undefined;
  #fulfilPromise!: (value: never) => void;
  #rejectPromise!: (error: unknown) => void;

  constructor(
    options: WaitOptions & {
      /**
       * Describes the wait in the message of a timeout: "Timed out after 5 ms waiting for LABEL".
       */
      label?: string | undefined;
    } = NO_OPTIONS,
  ) {
    const promise = new Promise<T>((resolve, reject) => {
      this.#fulfilPromise = resolve;
      this.#rejectPromise = reject;
    });
    this.promise = makeCancellable(promise, this.cancel);
    linkToSource(promise, this);
    this.#isOurs = options === OURS;
    if (!this.#isOurs && (options !== NO_OPTIONS || debugging)) this.#configureAsGiven(options);
    if (this.#state === 'pending') mainScope.tracker?.add(promise);
  }

  /** The current state. After a timeout it is `'cancelled'`. */
  get state(): 'pending' | 'fulfilled' | 'rejected' | 'cancelled' {
    return this.#state;
  }

  /** The result, readable without awaiting; `undefined` while pending. */
  get outcome(): PromiseSettledResult<T> | undefined {
    if (this.#state === 'pending') return undefined;
    return this.#state === 'fulfilled'
      ? { status: 'fulfilled', value: this.#result as T }
      : { status: 'rejected', reason: this.#result };
  }

  /**
   * A signal that aborts when this source is cancelled. If you pass the signal to other waits,
   * `promise` does not settle until they have cleaned up.
   */
  get signal(): AbortSignal {
    if (this.#controller === undefined) {
      this.#controller = createController();
      if (this.#state === 'cancelled') this.#controller.abort(this.#result);
    }
    return this.#controller.signal;
  }

  /**
   * Resolves the wait with a value, or with the outcome of a promise. Returns `false` if the source
   * has already been resolved, rejected or cancelled. This function is bound, so you can pass it as
   * a callback.
   */
  get resolve(): (value: T | PromiseLike<T>) => boolean {
    return (this.#boundResolve ??= this.#resolve.bind(this));
  }

  /**
   * Rejects the wait. Returns `false` if the source has already been resolved, rejected or
   * cancelled. This function is bound, so you can pass it as a callback.
   */
  get reject(): (error: unknown) => boolean {
    return (this.#boundReject ??= this.#reject.bind(this));
  }

  /**
   * Rejects the wait with `reason` or an `AbortError`, without causing an unhandled rejection.
   * Returns `false` if the wait has already settled.
   */
  readonly cancel: (reason?: unknown) => boolean = this.#cancel.bind(this);

  /**
   * Runs `cleanup` when the source settles, or at once if the source has already settled. The
   * clean-up that was added last runs first. The source's `promise` settles only after async
   * clean-ups have finished, and rejects if a clean-up fails.
   */
  defer(cleanup: () => unknown): void {
    checkFunction('cleanup', cleanup);
    this[own](this.#isOurs ? new CallCleanup(cleanup) : new UserCleanup(cleanup));
  }

  /** @internal */
  [own](cleanup: Cleanup): void {
    if (this.#state !== 'pending') return this.#cleanUpLate(cleanup);
    cleanup.earlier = this.#cleanups;
    this.#cleanups = cleanup;
  }

  /** @internal */
  [configure](known: KnownOptions, label: Label, options: WaitOptions): void {
    this.#label = label;
    if (options !== NO_OPTIONS) this.#applyOptions(known, options);
    if (debugging && this.#state === 'pending') trackWait(this.promise, this.#label);
  }

  /** @internal */
  [describe](): string {
    return textOf(this.#label);
  }

  /** @internal */
  [util.inspect.custom](_depth: number, options: InspectOptions): string {
    const fields: Record<string, unknown> = { label: textOf(this.#label), state: this.#state };
    if (this.#state !== 'pending') {
      fields[this.#state === 'fulfilled' ? 'value' : 'reason'] = this.#result;
    }
    return `CompletionSource ${util.inspect(fields, options)}`;
  }

  #configureAsGiven(options: WaitOptions): void {
    const label = options?.label;
    if (label !== undefined) checkString('options.label', label);
    this[configure](KNOWN_OPTIONS, label ?? this.#label, options);
  }

  #applyOptions(known: KnownOptions, options: WaitOptions): void {
    checkWaitOptions(options);
    warnOfUnknownOptions(known, options);
    const { signal, timeout = Infinity, label } = options;
    if (label !== undefined && !known.labelReplaces) this.#label = withName(label, this.#label);
    if (signal?.aborted) {
      this.cancel(signal.reason);
      return;
    }
    if (signal !== undefined) this[own](new AbortSubscription(signal, this.promise));
    if (timeout === Infinity) return;
    const keepsAlive = !(unrefTimeout in options);
    this.defer(startTimer(timeout, () => this.#timeOut(timeout), globalThis, keepsAlive));
  }

  #timeOut(ms: number): void {
    const error = new TimeoutError(`Timed out after ${ms} ms waiting for ${textOf(this.#label)}`);
    this.#settle('cancelled', needsCaller(error));
  }

  #resolve(value: unknown): boolean {
    if (this.#state !== 'pending' || this.#following) return false;
    return isThenable(value) ? this.#follow(value) : this.#settle('fulfilled', value);
  }

  #reject(error: unknown): boolean {
    return !this.#following && this.#settle('rejected', error);
  }

  #cancel(reason?: unknown): boolean {
    if (this.#state !== 'pending') return false;
    markCancelled(this.promise);
    this.#borrowsReason = reason !== undefined;
    return this.#settle(
      'cancelled',
      this.#borrowsReason ? reason : withLazyStack(() => new AbortError()),
    );
  }

  #follow(thenable: PromiseLike<unknown>): boolean {
    try {
      if (thenable === this.promise) throw new TypeError('A CompletionSource cannot follow itself');
      // If reading `then` throws, reject at once, as a native promise does.
      Reflect.get(thenable, 'then');
    } catch (error) {
      return this.#settle('rejected', error);
    }
    this.#following = true;
    this.defer(
      observe(
        thenable,
        (value) => this.#settle('fulfilled', value),
        (error) => this.#settle('rejected', error),
      ),
    );
    return true;
  }

  #settle(state: Exclude<State, 'pending'>, result: unknown): boolean {
    if (this.#state !== 'pending') return false;
    const controller = this.#controller;
    if (state === 'cancelled' && controller) {
      this[own](new CallCleanup(() => abort(controller, result)));
    }
    this.#state = state;
    this.#result = result;
    if (this.#cleanups === undefined) this.#deliver();
    else this.#cleanUp(this.#cleanups);
    return true;
  }

  #cleanUp(cleanups: Cleanup): void {
    const teardown = (this.#teardown = new Teardown());
    this.#cleanups = undefined;
    // If awaitkit 0.4 is also installed and its `runMain` is running, it must be told of every
    // clean-up. Later versions of `runMain` are told only of clean-ups that the user wrote.
    if (hasOlderTracker()) mainScope.tracker?.noteCleanup(this.promise);
    teardown.runAll(cleanups);
    if (!teardown.isAsync) return this.#deliver();
    const finished = teardown.finish(() => {
      if (teardown.errors === undefined) this.#yieldToStop();
      this.#deliver();
    });
    setCleanup(this.promise, finished);
    teardown.onSlow?.addSlow(finished);
  }

  /**
   * Turns this wait's success into a cancellation, if the script began to shut down while the wait
   * was cleaning up. This keeps the script from going on to its next step during the shutdown.
   */
  #yieldToStop(): void {
    const reason = mainScope.tracker?.stopReasonFor?.(this.promise);
    if (reason === undefined || !this.#isOurs || this.#state !== 'fulfilled') return;
    markCancelled(this.promise);
    this.#state = 'cancelled';
    this.#result = reason;
    this.#borrowsReason = true;
    takeRefund(this.promise)?.giveBack();
  }

  #cleanUpLate(cleanup: Cleanup): void {
    if (this.#teardown !== undefined) return this.#teardown.run(cleanup);
    const teardown = new Teardown();
    teardown.run(cleanup);
    void teardown.finish(() => teardown.errors?.forEach(warnLate));
  }

  #deliver(): void {
    if (this.#teardown?.errors !== undefined) this.#addErrors(this.#teardown.errors);
    this.#teardown = undefined;
    if (debugging) untrackWait(this.promise);
    mainScope.tracker?.delete(this.promise);
    const error = this.#state === 'fulfilled' ? undefined : this.#errorWithoutCaller();
    if (error === undefined && !isQueueing()) this.#settlePromise();
    else deliverLater(this.#settlePromise.bind(this), this.#fulfilPromise, error);
  }

  #errorWithoutCaller(): Error | undefined {
    const error = this.#result;
    if (this.#borrowsReason || !lacksCaller(error)) return undefined;
    const site = siteOf(this.promise);
    if (site) addCaller(error, site);
    // Return the error if the caller's stack frames still have to be added to it. Do not return it
    // if this promise is an input of another wait, such as `race`. That outer wait will add the
    // frames instead.
    return lacksCaller(error) && !isObserved(this.promise) ? error : undefined;
  }

  #settlePromise(): void {
    if (this.#state === 'fulfilled') return this.#fulfilPromise(this.#result as never);
    if (wasCancelled(this.promise)) markHandled(this.promise);
    this.#rejectPromise(this.#result);
  }

  #addErrors(errors: unknown[]): void {
    // A cancelled wait may have no rejection handler, so also report clean-up errors as warnings.
    if (wasCancelled(this.promise)) errors.forEach(warnLate);
    if (this.#state === 'fulfilled') this.#state = 'rejected';
    else errors.unshift(this.#result);
    const message = `Clean-up failed after waiting for ${textOf(this.#label)}`;
    this.#borrowsReason = false;
    this.#result =
      errors.length === 1 ? errors[0] : needsCaller(new AggregateError(errors, message));
  }
}
