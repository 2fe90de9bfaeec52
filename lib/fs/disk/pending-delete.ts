import { guard, type Scope } from '../../core/scope.js';
import { Alarm, now } from '../../core/timers/alarm.js';
import { meansDeletePending } from './disk.js';

const RETRY_AFTER = 50;
/** After this many milliseconds, the error more likely means that the path may not be accessed. */
const LONGEST_DELETE = 5000;

/**
 * Wraps a check of the disk. If the check throws because a delete may be pending, it is repeated
 * until it passes, and `scope` is rejected only if that takes seconds.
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
