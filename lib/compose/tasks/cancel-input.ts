import { ASYNC_DISPOSE } from '../../core/host/realms.js';
import { hasOlderTracker, mainScope } from '../../core/main-scope.js';
import type { Scope } from '../../core/scope.js';
import { hasMethod } from '../../core/values/foreign-values.js';
import { isThenable } from '../../core/values/thenables.js';
import { cleanupOf } from '../../core/wait-state.js';

/** A wait that cancels other waits when it ends, as `race` cancels its inputs. */
export type Owner = Scope & {
  readonly promise: object;
  readonly outcome: PromiseSettledResult<unknown> | undefined;
};

/**
 * Cancels `input` on behalf of the wait that depends on it, as when `race` cancels a loser. Returns
 * a promise for the asynchronous clean-up of `input`, if there is any.
 */
export function cancelInput(input: unknown, { outcome, promise, state }: Owner): unknown {
  if (!isThenable(input) || !hasMethod(input, 'cancel')) return undefined;
  // If the input comes from another library, its `cancel` method may start new waits as part of its
  // clean-up. `runMain` must not cancel those waits during a shutdown, so tell `runMain` that the
  // input's owner is cleaning up.
  const isForeign = !(ASYNC_DISPOSE in input);
  if (isForeign && !hasOlderTracker()) mainScope.tracker?.noteCleanup(promise);
  input.cancel(state === 'cancelled' ? (outcome as PromiseRejectedResult).reason : undefined);
  return cleanupOf(input);
}
