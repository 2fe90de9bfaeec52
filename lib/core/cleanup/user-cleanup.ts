// When a script stops, `runMain` cancels its pending waits. Those that began during a clean-up of the
// user's may be steps of that clean-up, so their cancel is held back until it has finished.
import { ignore } from '../cancellable-promise.js';
import { mainScope } from '../main-scope.js';
import { isThenable, toPromise } from '../values/thenables.js';
import { CallCleanup } from './cleanup.js';

/** Holds back the cancel of the waits that start from now on. Returns the function that ends the hold. */
export function holdCancels(): () => void {
  const { tracker } = mainScope;
  return tracker?.hold?.(Number(tracker.count)) ?? ignore;
}

/** Calls a user's hook, and holds back those cancels until the promise that it returns has settled. */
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
