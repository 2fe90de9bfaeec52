// A launcher such as npm passes on a signal that the terminal has already delivered to the script.
import { now } from '../../core/timers/alarm.js';

/** The same signal again within this many milliseconds is an echo of it. */
const ECHO_WINDOW = 200;

const received = new Map<NodeJS.Signals, number>();

/** When the script last got a signal, echoes aside, on the clock of `now()`. */
export function lastReceived(signal: NodeJS.Signals): number {
  return received.get(signal) ?? -Infinity;
}

/** The same for any signal. */
export function lastSignalTime(): number {
  return Math.max(...received.values());
}

/** Notes a signal, and returns `false` if it is only an echo. */
export function noteSignal(signal: NodeJS.Signals): boolean {
  const isNew = now() >= lastReceived(signal) + ECHO_WINDOW;
  if (isNew) received.set(signal, now());
  return isNew;
}

/** The signals whose echoes may still come. */
export function echoingSignals(): NodeJS.Signals[] {
  return [...received.keys()].filter((signal) => now() < lastReceived(signal) + ECHO_WINDOW);
}
