import { guard, type Scope } from '../../core/scope.js';
import { Alarm, now } from '../../core/timers/alarm.js';
import { meansDeletePending } from './disk.js';

const RETRY_AFTER = 50;
/** If the error lasts this many ms, it more likely means denied access than a pending delete. */
const LONGEST_DELETE = 5000;

/**
 * Wraps a check of the disk so that it is retried if it throws an error that may mean a pending
 * delete on Windows. If the check still fails after `LONGEST_DELETE` ms, `scope` is rejected.
 */
export function retryingDeletes<A extends unknown[]>(
  scope: Scope,
  check: (...args: A) => void,
): (...args: A) => void {
  let alarm: Alarm | undefined;
  let failingSince: number | undefined;
  return function attempt(...args) {
    try {
      check(...args);
      failingSince = undefined;
    } catch (error) {
      failingSince ??= now();
      if (!meansDeletePending(error) || now() > failingSince + LONGEST_DELETE) throw error;
      alarm ??= new Alarm(scope);
      alarm.set(RETRY_AFTER, () => guard(scope, attempt)(...args));
    }
  };
}
