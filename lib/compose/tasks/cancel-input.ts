import { runUserCleanup } from '../../core/cleanup/user-cleanup.js';
import { warnLate } from '../../core/diagnostics/warnings.js';
import { mainScope } from '../../core/main-scope.js';
import type { Scope } from '../../core/scope.js';
import { hasMethod } from '../../core/values/foreign-values.js';
import { isThenable } from '../../core/values/thenables.js';
import { cleanupOf } from '../../core/wait-state.js';

/** A wait that owns others. */
export type Owner = Scope & {
  readonly promise: object;
  readonly outcome: PromiseSettledResult<unknown> | undefined;
};

/** Cancels an input on behalf of `owner`, and returns its clean-up if that is worth waiting for. */
export function cancelInput(input: unknown, { outcome, state }: Owner): unknown {
  if (!isThenable(input) || !hasMethod(input, 'cancel')) return undefined;
  const reason: unknown =
    state === 'cancelled' ? (outcome as PromiseRejectedResult).reason : undefined;
  // Another library's `cancel` may be an async clean-up of the user's. Some return the promise itself.
  const stopping = runUserCleanup(() => {
    const result = input.cancel(reason);
    return result === input || mainScope.tracker === undefined ? undefined : result;
  });
  if (isThenable(stopping)) stopping.then(undefined, warnLate);
  return cleanupOf(input);
}
