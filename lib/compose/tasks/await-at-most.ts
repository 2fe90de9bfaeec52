import { fail } from '../../core/scope.js';
import { startPart } from '../../core/start-wait.js';
import { Alarm } from '../../core/timers/alarm.js';
import { toPromise } from '../../core/values/thenables.js';

/**
 * Waits for a user's clean-up, and rejects if the clean-up rejects. If it takes longer than `ms`,
 * calls `onLate` and resolves without waiting further.
 */
export function awaitAtMost(
  cleanup: PromiseLike<unknown>,
  ms: number,
  onLate: () => void,
): Promise<void> {
  return startPart('a clean-up to finish', (source) => {
    new Alarm(source).setAfterIo(ms, () => {
      onLate();
      source.resolve();
    });
    toPromise(cleanup).then(
      () => source.resolve(),
      (error) => fail(source, error),
    );
  });
}
