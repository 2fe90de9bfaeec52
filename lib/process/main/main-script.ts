import { warnOfUnknownOptions } from '../../core/arguments/unknown-options.js';
import { ignore, markHandled } from '../../core/cancellable-promise.js';
import { createController } from '../../core/cleanup/abort-subscription.js';
import type { CompletionSource } from '../../core/completion-source.js';
import { abortAfter, AbortError, isCausedByAbort } from '../../core/errors.js';
import { mainRealm } from '../../core/host/realms.js';
import { mainScope } from '../../core/main-scope.js';
import { openSource } from '../../core/start-wait.js';
import { Alarm } from '../../core/timers/alarm.js';
import { checkWaitOptions, unrefTimeout, type WaitOptions } from '../../core/wait-options.js';
import { endScript, handBackSignals, killRuns, takeOverSignals } from '../shutdown/exit-hook.js';
import { exitCodeFor } from '../targets/exit-status.js';
import { exitCodeOf, printFailure } from './failure-report.js';
import { flushOutput } from './flush-output.js';
import { SignalNotice } from './signal-notice.js';
import { WaitTracker } from './wait-tracker.js';

const KNOWN_OPTIONS = { caller: 'runMain', own: ['grace'] };

/** If clean-up takes this many ms after Ctrl-C, a hint tells the user what is happening. */
const HINT_AFTER = 1000;
/** Milliseconds to wait for stdout and stderr to be flushed after a forced stop. */
const LAST_FLUSH = 500;

/** Node's own exit code for a top-level `await` that never settles. */
const UNSETTLED = 13;

/** Why a script stops. */
type Cause = { signal: NodeJS.Signals } | { error: unknown; exitCode: number };

/**
 * Manages one call of `runMain`: it runs the job, and stops the script after a signal or an error.
 */
export class MainScript<T> {
  /**
   * Settles the promise that `runMain` returns.
   *
   * A shutdown cancels the waits that `#tracker` has recorded. `#result` and `#limits` must not be
   * cancelled, so both are created before the tracking starts.
   */
  readonly #result: CompletionSource<T>;
  /** Enforces the caller's `timeout` and `signal`, until the job returns or the script stops. */
  readonly #limits: CompletionSource;
  readonly #grace: number;
  readonly #tracker = new WaitTracker();
  readonly #controller = createController();
  readonly #idleCheck = new Alarm();
  readonly #deadline = new Alarm();
  readonly #hint = new Alarm();
  readonly #printed = new Set<unknown>();
  /**
   * The abort reasons with which the script was stopped. Errors that result from them are not
   * printed.
   */
  readonly #abortReasons: unknown[] = [];
  #cause: Cause | undefined;
  #isJobOver = false;
  #hasHadCtrlC = false;
  #isCutShort = false;

  /** Throws on a bad `timeout` or `signal`. */
  constructor(grace: number, limits: WaitOptions) {
    checkWaitOptions(limits);
    warnOfUnknownOptions(KNOWN_OPTIONS, limits);
    // The timeout must not keep the process alive. If the job is stuck with nothing left to wake
    // it, we want to report that at once, and not wait for the timeout.
    const { signal, timeout, label } = limits;
    const options = { signal, timeout, label, [unrefTimeout]: true };
    const describe = (): string => `the job of runMain${this.#tracker.describe()}`;
    this.#limits = openSource(KNOWN_OPTIONS, describe, options);
    markHandled(this.#limits.promise);
    this.#result = openSource(KNOWN_OPTIONS, 'runMain to return');
    this.#grace = grace;
  }

  /** Resolves with the job's result. If the script stops, it never settles. */
  run(job: (signal: AbortSignal) => T | PromiseLike<T>): Promise<T> {
    const host = mainRealm().process;
    mainScope.tracker = this.#tracker;
    takeOverSignals({
      onSignal: (signal, isEcho) => this.#onSignal(signal, isEcho),
      onSignalLeft: (signal) => notice.print(signal),
    });
    const notice = new SignalNotice(this.#result);
    host.on('uncaughtExceptionMonitor', this.#beforeUncaught).on('beforeExit', this.#onLoopEmpty);
    this.#result.defer(() => {
      mainScope.tracker = undefined;
      host
        .off('uncaughtExceptionMonitor', this.#beforeUncaught)
        .off('beforeExit', this.#onLoopEmpty);
      return handBackSignals();
    });
    this.#limits.defer(() => this.#onLimitsEnded());
    void this.#runJob(job);
    return this.#result.promise;
  }

  async #runJob(job: (signal: AbortSignal) => T | PromiseLike<T>): Promise<void> {
    try {
      this.#controller.signal.throwIfAborted();
      const value = await job(this.#controller.signal);
      this.#limits.resolve();
      // Wait one turn of the event loop before resolving, so that an unhandled rejection from the
      // job still stops the script.
      new Alarm().setImmediate(() => {
        if (this.#cause === undefined) this.#result.resolve(value);
      });
    } catch (error) {
      this.#fail(error);
    }
    this.#isJobOver = true;
    this.#finishIfIdle();
  }

  /**
   * Called just before Node handles an uncaught error. If nothing else will handle the error, this
   * adds our `uncaughtException` listener. We do not add that listener any earlier, because
   * libraries such as Sentry behave differently if they see one.
   */
  readonly #beforeUncaught = (): void => {
    const host = mainRealm().process;
    if (host.listenerCount('uncaughtException') > 0) return;
    if (host.hasUncaughtExceptionCaptureCallback?.()) return;
    host.once('uncaughtException', (error) => this.#fail(error));
  };

  #onLimitsEnded(): void {
    const { outcome } = this.#limits;
    if (outcome?.status !== 'rejected') return;
    this.#abortReasons.push(outcome.reason);
    printFailure(outcome.reason);
    this.#stop({ error: outcome.reason, exitCode: 1 });
  }

  /** Called when the event loop has nothing left to do. The job can then never finish. */
  readonly #onLoopEmpty = (): void => {
    if (this.#cause) return this.#finish(false);
    const message = `The job of runMain() cannot finish, since nothing is left to settle what it awaits${this.#tracker.describe()}`;
    console.error('%s', message);
    // If the job does not react to the abort, nothing else can happen. Let the process exit then,
    // without waiting for the deadline.
    this.#deadline.keepsAlive = false;
    this.#stop({ error: new Error(message), exitCode: UNSETTLED });
    new Alarm().setImmediate(ignore);
  };

  #onSignal(signal: NodeJS.Signals, isEcho: boolean): void {
    if (this.#cause === undefined) this.#stop({ signal });
    else if (isEcho) return;
    if (signal !== 'SIGINT') return;
    if (this.#hasHadCtrlC) return this.#cutShort(true);
    this.#hasHadCtrlC = true;
    this.#hint.set(HINT_AFTER, () =>
      console.error('Cleaning up. Press Ctrl-C again to quit at once.'),
    );
  }

  #fail(error: unknown): void {
    if (this.#printed.has(error)) return;
    if (this.#abortReasons.some((reason) => isCausedByAbort(error, reason))) return;
    this.#printed.add(error);
    printFailure(error);
    if (this.#cause === undefined) this.#stop({ error, exitCode: exitCodeOf(error) });
  }

  #stop(cause: Cause): void {
    const reason =
      'signal' in cause
        ? new AbortError(`The script is stopping on ${cause.signal}`)
        : abortAfter(cause.error, 'The script is stopping after a failure');
    this.#cause = cause;
    this.#abortReasons.push(reason);
    this.#limits.resolve();
    // Set the exit code now, in case a `finally` block calls `process.exit()` with no argument.
    if ('error' in cause) mainRealm().process.exitCode = cause.exitCode;
    this.#deadline.setAfterIo(this.#grace, () => this.#onDeadline());
    this.#tracker.whenEmpty(() => this.#finishIfIdle());
    this.#tracker.cancelAll(reason);
    this.#controller.abort(reason);
    this.#finishIfIdle();
  }

  /**
   * Ends a stopping script once the job and all of its waits have finished. Waits can outlast the
   * job, as when one branch of `Promise.all` is still in its `finally` block.
   */
  #finishIfIdle(): void {
    if (this.#cause === undefined || !this.#isJobOver || this.#isCutShort) return;
    // Check in the next turn of the event loop, because a clean-up may be about to start its next
    // step.
    this.#idleCheck.setImmediate(() => {
      if (this.#tracker.isEmpty) this.#finish(false);
    });
  }

  #onDeadline(): void {
    if (!this.#isJobOver || !this.#tracker.isEmpty) {
      const problem = `The script has not finished its clean-up within the grace of runMain(), ${this.#grace} ms`;
      console.error('%s', problem + this.#tracker.describe());
    }
    this.#cutShort(false);
  }

  #cutShort(isUrgent: boolean): void {
    this.#isCutShort = true;
    this.#idleCheck.clear();
    this.#finish(isUrgent);
    this.#deadline.set(LAST_FLUSH, () => this.#exit());
  }

  #finish(isUrgent: boolean): void {
    this.#hint.clear();
    killRuns(isUrgent);
    flushOutput(() => this.#exit());
  }

  #exit(): void {
    const cause = this.#cause as Cause;
    const host = mainRealm().process;
    mainScope.tracker = undefined;
    if ('error' in cause) return host.exit(cause.exitCode);
    endScript(cause.signal, false);
    // We get here only if the signal did not kill the script, because a clean-up added a handler
    // for it.
    new Alarm().setImmediate(() => host.exit(exitCodeFor(cause.signal)));
  }
}
