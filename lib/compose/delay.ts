import { checkDuration } from '../core/arguments/checks.js';
import type { CancellablePromise } from '../core/cancellable-promise.js';
import { startWait } from '../core/start-wait.js';
import { startTimer } from '../core/timers/start-timer.js';
import type { WaitOptions } from '../core/wait-options.js';

const KNOWN_OPTIONS = { caller: 'delay' };

/**
 * Resolves after `ms` milliseconds. Rejects only if it is cancelled or times out first.
 *
 * @example
 * await delay(250, { signal });
 */
export function delay(ms: number, options?: WaitOptions): CancellablePromise<void> {
  const label = (): string => `a delay of ${ms} ms`;
  return startWait(KNOWN_OPTIONS, label, options, (source) => {
    checkDuration('ms', ms);
    source.defer(startTimer(ms, source.resolve));
  });
}
