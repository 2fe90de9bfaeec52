import { guard, type Scope } from '../../core/scope.js';
import { Alarm } from '../../core/timers/alarm.js';
import { currentPlatform } from '../platform/current-platform.js';
import { advance } from './advance.js';
import type { Termination } from './termination.js';

const LONGEST_PAUSE = 50;

/**
 * The process trees that are being killed. Each value is the object that kills one tree. Its key is
 * a callback to run each time the trees have been scanned and signalled.
 */
const followed = new Map<() => void, Termination>();
const alarm = new Alarm();
/**
 * The delay in ms between two rounds of scanning and signalling. The delay drops to 0 when a
 * termination starts, and then grows with each round.
 */
let pause = Infinity;

function round(): void {
  advance(new Set(followed.values()), currentPlatform());
  pause = Math.min(Math.max(2 * pause, 1), LONGEST_PAUSE);
  alarm.set(pause, round);
  for (const onRound of followed.keys()) onRound();
}

/** The terminations under way whose root has this pid. */
export function terminationsOf(pid: number): Termination[] {
  return [...new Set(followed.values())].filter((each) => each.pid === pid);
}

/**
 * Drives a termination with a timer, which repeatedly scans the process tree and sends the signals
 * that are due. Calls `onOver` when the tree has exited. The timer runs until `scope` ends, so
 * `onOver` may be called more than once.
 */
export function followTermination(
  scope: Scope,
  termination: Termination,
  onOver: () => void,
): void {
  if (followed.size === 0 || currentPlatform().listing !== 'ps') {
    advance([termination], currentPlatform(), { withGroups: false });
  }
  const onRound = guard(scope, () => {
    if (termination.failure) throw termination.failure.error;
    if (termination.isOver) onOver();
  });
  followed.set(onRound, termination);
  if (pause > 0) {
    pause = 0;
    alarm.set(pause, round);
  }
  scope.defer(() => {
    followed.delete(onRound);
    if (followed.size > 0) return;
    alarm.clear();
    pause = Infinity;
  });
  onRound();
}
