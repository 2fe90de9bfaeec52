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

/** Cancels an input of `owner`. Returns a promise for the input's asynchronous clean-up, if any. */
export function cancelInput(input: unknown, { outcome, promise, state }: Owner): unknown {
  if (!isThenable(input) || !hasMethod(input, 'cancel')) return undefined;
  // Another library's `cancel` method may start new waits in order to clean up. Tell `runMain` that
  // `owner` is cleaning up, so that a shutdown does not cancel those new waits.
  const isForeign = !(ASYNC_DISPOSE in input);
  if (isForeign && !hasOlderTracker()) mainScope.tracker?.noteCleanup(promise);
  input.cancel(state === 'cancelled' ? (outcome as PromiseRejectedResult).reason : undefined);
  return cleanupOf(input);
}
