import { ASYNC_DISPOSE } from '../../core/host/realms.js';
import { hasOlderTracker, mainScope } from '../../core/main-scope.js';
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
export function cancelInput(input: unknown, { outcome, promise, state }: Owner): unknown {
  if (!isThenable(input) || !hasMethod(input, 'cancel')) return undefined;
  // Another library's `cancel` may start a clean-up of the user's. That holds back cancels while the owner lasts.
  const isForeign = !(ASYNC_DISPOSE in input);
  if (isForeign && !hasOlderTracker()) mainScope.tracker?.noteCleanup(promise);
  input.cancel(state === 'cancelled' ? (outcome as PromiseRejectedResult).reason : undefined);
  return cleanupOf(input);
}
