import { checkFunction } from '../core/arguments/checks.js';
import type { CancellablePromise } from '../core/cancellable-promise.js';
import type { CompletionSource } from '../core/completion-source.js';
import { abortAfter, AbortError } from '../core/errors.js';
import { createSource, startWait } from '../core/start-wait.js';
import { Alarm } from '../core/timers/alarm.js';
import { EXIT_LAG } from '../core/timers/exit-lags.js';
import type { WaitOptions } from '../core/wait-options.js';
import { Inputs } from './inputs.js';
import { Services } from './services.js';
import { DEFAULT_GRACE, Grace } from './tasks/grace.js';

/** The options of `whileRunning`. */
export interface WhileRunningOptions extends WaitOptions {
  /**
   * How many milliseconds to wait for the job to finish after its signal aborts. Fake timers do not
   * affect it.
   *
   * Default: 5000 if the job has a `signal` parameter. A job without one gets no time by default.
   */
  grace?: number | undefined;
}

const failed = (cause: unknown): Error =>
  abortAfter(cause, 'The job or one of its services has failed');

/**
 * Returns the reason with which to abort the job's signal. `whileRunning` aborts it even after a
 * success.
 */
function reasonForAnyOutcome({ state, outcome }: CompletionSource<unknown>): unknown {
  if (outcome?.status !== 'rejected') return new AbortError('The job has finished');
  return state === 'cancelled' ? outcome.reason : failed(outcome.reason);
}

const KNOWN_OPTIONS = { caller: 'whileRunning', own: ['grace'] };

/**
 * Runs `job(signal)` while some services keep running, and resolves with the job's result. Rejects
 * if the job or a service fails. Rejects with `ERR_SERVICE_ENDED` if a service ends without an
 * error while the job is running.
 *
 * At the end, whatever the outcome, `signal` aborts and the job gets time to finish. The services
 * are then cancelled one at a time, in reverse order.
 *
 * @example
 * await whileRunning(run('vite', ['--port', 3000]), async (signal) => {
 *   await waitForUrl('http://localhost:3000', { signal, timeout: 30_000 });
 *   await run('mocha', { signal });
 * });
 */
export function whileRunning<T>(
  services: PromiseLike<unknown> | Iterable<PromiseLike<unknown>>,
  job: (signal: AbortSignal) => T | PromiseLike<T>,
  options?: WhileRunningOptions,
): CancellablePromise<T>;
/** Takes the services as a record, whose keys name them in errors. */
export function whileRunning<T, Named = Record<string, unknown>>(
  services:
    | PromiseLike<unknown>
    | Iterable<PromiseLike<unknown>>
    | (object & { [K in keyof Named]: PromiseLike<unknown> }),
  job: (signal: AbortSignal) => T | PromiseLike<T>,
  options?: WhileRunningOptions,
): CancellablePromise<T>;
export function whileRunning(
  given: unknown,
  job: (signal: AbortSignal) => unknown,
  options?: WhileRunningOptions,
): CancellablePromise<unknown> {
  const source = createSource<unknown>();
  // Register the services before the options are checked: they are already running, and must be
  // stopped whatever the outcome.
  const services = new Services(source, given);
  const inputs = new Inputs(source, true);
  const { group } = inputs;
  source.defer(async () => {
    await inputs.release(reasonForAnyOutcome(source));
    await services.stop();
  });

  // Ignore the job's outcome if a service has already ended, because that service decides the
  // result. A service's promise settles only after the service has cleaned up, so `hasOneEnded`
  // checks the state of each service directly.
  inputs.onValue = (value) => {
    if (!services.hasOneEnded) source.resolve(value);
  };
  inputs.onError = (error) => {
    const blameJob = (): void => {
      if (!services.hasOneEnded) source.reject(error);
    };
    if (!services.hasProcess) return blameJob();
    new Alarm(source).setAfterIo(EXIT_LAG, blameJob);
    void group.abort(failed(error));
  };
  const start = (): void => {
    services.check();
    checkFunction('job', job);
    group.grace = new Grace('The job of whileRunning()', options?.grace, DEFAULT_GRACE);
    inputs.addJob(job);
  };
  const label = (): string => `the job of whileRunning${group.describe()}`;
  return startWait(KNOWN_OPTIONS, label, options, start, source);
}
