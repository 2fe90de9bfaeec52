// The script can receive one signal twice: first from the terminal, and then from a launcher such
// as npm that forwards it. The second copy is called an echo here.
import { now } from '../../core/timers/alarm.js';

/** A repeat of a signal within this many milliseconds counts as an echo, not as a new signal. */
const ECHO_WINDOW = 200;

const received = new Map<NodeJS.Signals, number>();

/**
 * When the script last received `signal`, on the clock of `now()`. A repeat within `ECHO_WINDOW` ms
 * does not count.
 */
export function lastReceived(signal: NodeJS.Signals): number {
  return received.get(signal) ?? -Infinity;
}

/** When the script last received any signal, on the clock of `now()`. */
export function lastSignalTime(): number {
  return Math.max(...received.values());
}

/** Records a signal. Returns `false` if it is only an echo (a duplicate) of one just received. */
export function noteSignal(signal: NodeJS.Signals): boolean {
  const isNew = now() >= lastReceived(signal) + ECHO_WINDOW;
  if (isNew) received.set(signal, now());
  return isNew;
}

/**
 * Returns the signals that were received within the last `ECHO_WINDOW` ms. A parent such as npm may
 * still forward a duplicate of them.
 */
export function echoingSignals(): NodeJS.Signals[] {
  return [...received.keys()].filter((signal) => now() < lastReceived(signal) + ECHO_WINDOW);
}
