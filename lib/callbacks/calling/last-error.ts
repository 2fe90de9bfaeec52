import type { EventEmitter } from 'node:events';
import { Alarm } from '../../core/timers/alarm.js';
import { propertyOf } from '../../core/values/foreign-values.js';
import { ignoreExpectedError } from '../../events/listening/unhandled-errors.js';

/** After this many ms, the error of an emitter that has not been destroyed has some other cause. */
const LONGEST_STOP = 1000;

/** Keeps the `error` with which an emitter reports that it has been stopped from crashing the process. */
export function expectLastError(emitter: EventEmitter): void {
  if (emitter.listeners('error').includes(ignoreExpectedError)) return;
  emitter.once('error', ignoreExpectedError);
  // `fromCallback` cannot tell a request from a client that returned itself.
  const alarm = new Alarm();
  alarm.keepsAlive = false;
  alarm.set(LONGEST_STOP, () => {
    if (propertyOf(emitter, 'destroyed') === true) return;
    emitter.removeListener('error', ignoreExpectedError);
  });
}
