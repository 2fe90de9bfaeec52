import type { EventEmitter } from 'node:events';
import { Alarm } from '../../core/timers/alarm.js';
import { propertyOf } from '../../core/values/foreign-values.js';
import { ignoreExpectedError } from '../../events/listening/unhandled-errors.js';

/**
 * Milliseconds for which to ignore an `error` from an emitter that has been stopped but not
 * destroyed.
 */
const LONGEST_STOP = 1000;

/**
 * Ignores the next `error` event of an emitter that is being stopped. An aborted request, for
 * example, emits such an error, which would otherwise crash the process.
 */
export function expectLastError(emitter: EventEmitter): void {
  if (emitter.listeners('error').includes(ignoreExpectedError)) return;
  emitter.once('error', ignoreExpectedError);
  // Remove the listener after a while. The emitter may be a long-lived client, whose later errors
  // must not be ignored.
  const alarm = new Alarm();
  alarm.keepsAlive = false;
  alarm.set(LONGEST_STOP, () => {
    if (propertyOf(emitter, 'destroyed') === true) return;
    emitter.removeListener('error', ignoreExpectedError);
  });
}
