import { guard, type Scope } from '../../core/scope.js';
import { Alarm } from '../../core/timers/alarm.js';

/**
 * Calls `check` until `scope` ends. The delay between calls doubles from `shortest` up to `longest`
 * ms.
 */
export function poll(scope: Scope, shortest: number, longest: number, check: () => void): void {
  const alarm = new Alarm(scope);
  let pause = shortest;
  const tick = guard(scope, () => {
    check();
    pause = Math.min(pause * 2, longest);
    alarm.set(pause, tick);
  });
  alarm.set(pause, tick);
}
