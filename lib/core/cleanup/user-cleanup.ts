// When `runMain` shuts a script down, it cancels the script's pending waits. A wait that started
// while a user's clean-up was running may be a step of that clean-up, so `runMain` postpones
// cancelling the wait until the clean-up has finished.
import { ignore } from '../cancellable-promise.js';
import { mainScope } from '../main-scope.js';
import { isThenable, toPromise } from '../values/thenables.js';
import { CallCleanup } from './cleanup.js';

/**
 * Keeps `runMain` from cancelling the waits that start from now on, until the returned function is
 * called.
 */
export function holdCancels(): () => void {
  const { tracker } = mainScope;
  return tracker?.hold?.(Number(tracker.count)) ?? ignore;
}

/**
 * Calls a user's clean-up hook. If the hook returns a promise, then until that promise settles
 * `runMain` does not cancel any wait that started after the hook was called.
 */
export function runUserCleanup(hook: () => unknown): unknown {
  const { tracker } = mainScope;
  const from = Number(tracker?.count);
  const result = hook();
  if (tracker?.hold === undefined || !isThenable(result)) return result;
  return toPromise(result).finally(tracker.hold(from));
}

/** A step that calls a user's hook. */
export class UserCleanup extends CallCleanup {
  override run(): unknown {
    return runUserCleanup(() => super.run());
  }
}
