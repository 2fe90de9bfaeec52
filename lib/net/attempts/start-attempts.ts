import { checkDuration } from '../../core/arguments/checks.js';
import type { KnownOptions } from '../../core/arguments/unknown-options.js';
import type { CancellablePromise } from '../../core/cancellable-promise.js';
import type { CompletionSource } from '../../core/completion-source.js';
import { startWait } from '../../core/start-wait.js';
import type { WaitOptions } from '../../core/wait-options.js';
import { AttemptLoop, type Plan } from './attempt-loop.js';

/**
 * The shared implementation of `waitForPort` and `waitForUrl`. `prepare` validates the arguments,
 * and returns the plan for connecting. The plan's `goal` describes the wait in error messages, so
 * `goal` must not contain secrets.
 */
export function startAttempts<T>(
  known: KnownOptions,
  options: (WaitOptions & { interval?: number | undefined }) | undefined,
  prepare: (source: CompletionSource<T>) => Omit<Plan, 'interval'> & { goal: string },
): CancellablePromise<T> {
  let goal = 'a server';
  let loop: AttemptLoop | undefined;
  const label = (): string => (loop ? `${goal} (last seen: ${loop.lastSeen})` : goal);
  return startWait<T>(known, label, options, (source) => {
    const { interval = 100 } = options ?? {};
    const plan = prepare(source);
    checkDuration('options.interval', interval);
    goal = plan.goal;
    loop = new AttemptLoop(source, { ...plan, interval });
  });
}
