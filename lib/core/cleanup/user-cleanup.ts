// During a shutdown, `runMain` cancels all pending waits. The waits inside a user's clean-up must
// be allowed to finish, so the functions here postpone cancelling them.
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
 * Calls a user's clean-up hook. If the hook is async, `runMain` does not cancel any wait that is
 * started while the hook is running.
 */
export function runUserCleanup(hook: () => unknown): unknown {
  const { tracker } = mainScope;
  const from = Number(tracker?.count);
  const result = hook();
  if (tracker?.hold === undefined || !isThenable(result)) return result;
  return toPromise(result).finally(tracker.hold(from));
}

/** A clean-up step that calls a function of the user's, by way of `runUserCleanup`. */
export class UserCleanup extends CallCleanup {
  override run(): unknown {
    return runUserCleanup(() => super.run());
  }
}
