// All trees that are being killed are processed together, from one listing of the system's
// processes. If each tree made its own listing, killing many trees would take quadratic time.
import { now } from '../../core/timers/alarm.js';
import type { Platform, ProcessTable } from '../platform/platform.js';
import type { Termination } from './termination.js';

/** The most ms to wait for processes to pause after SIGSTOP. */
const LONGEST_FREEZE = 500;
/**
 * Milliseconds to wait for a process to exit after SIGKILL. One that is stuck in the kernel may
 * never do so.
 */
const PATIENCE = 1000;

function sleepSync(ms: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
}

/** Runs `action`, and records any error on `termination`, so that other trees are still killed. */
function containFailure(termination: Termination, action: () => boolean | void): boolean {
  try {
    return action() ?? true;
  } catch (error) {
    termination.fail(error);
    return true;
  }
}

/**
 * Runs one round of each termination. A round scans the process tree, and signals the processes
 * whose time has come. It is synchronous, so that it also works while the script exits.
 */
export function advance(
  terminations: Iterable<Termination>,
  platform: Platform,
  { withGroups = true, isExiting = false } = {},
): void {
  const active = [...terminations].filter(({ isOver }) => !isOver);
  const deadline = now() + LONGEST_FREEZE;
  let unfinished = active;
  for (let pass = 0; unfinished.length > 0 && (pass < 2 || now() < deadline); pass++) {
    if (pass > 1) sleepSync(0.1);
    let table: ProcessTable | undefined;
    const choose = (each: Termination): boolean =>
      each.choose((table ??= platform.list()), withGroups && pass === 0);
    unfinished = unfinished.filter((each) => !containFailure(each, () => choose(each)));
  }
  // Call `act` even after a failure, because it also resumes the processes that were paused.
  for (const each of active) containFailure(each, () => each.act(isExiting));
  for (const each of active) each.endRound();
}

/**
 * Scans the process trees and sends the signals that are due, every `pause` ms. Blocks the thread
 * in between. Returns when all trees have exited, or when `goOn` returns `false`.
 */
export function advanceUntilOver(
  terminations: Termination[],
  { platform, pause, goOn }: { platform: Platform; pause: number; goOn?: () => boolean },
): void {
  const isAwaited = ({ isOver, schedule }: Termination): boolean =>
    !isOver && now() < schedule.deadline + PATIENCE;
  // If a deadline has already passed, reset it to now. We still need time to send SIGKILL and see
  // the process exit.
  for (const { schedule } of terminations) schedule.deadline = Math.max(schedule.deadline, now());
  for (;;) {
    advance(terminations, platform, { isExiting: true });
    if (goOn?.() === false || !terminations.some(isAwaited)) return;
    sleepSync(pause);
  }
}
