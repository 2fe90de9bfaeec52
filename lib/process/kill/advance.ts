// All trees that are being killed advance together, on one listing of the system's processes. Apart, each would
// read all of them for itself, and killing many would take quadratic time.
import { now } from '../../core/timers/alarm.js';
import type { Platform, ProcessTable } from '../platform/platform.js';
import type { Termination } from './termination.js';

/** The longest that the loop is blocked for processes to come to a stop. It mostly takes microseconds. */
const LONGEST_FREEZE = 500;
/** How long to block for a process that outlives SIGKILL, as one stuck in the kernel can. */
const PATIENCE = 1000;

function sleepSync(ms: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
}

/** Records an error on its own termination, so that the other trees are still killed. */
function containFailure(termination: Termination, action: () => boolean | void): boolean {
  try {
    return action() ?? true;
  } catch (error) {
    termination.fail(error);
    return true;
  }
}

/** Takes terminations one round further. It is synchronous, so that it works during exit. */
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
  // Also after a failure, which must leave nothing stopped.
  for (const each of active) containFailure(each, () => each.act(isExiting));
  for (const each of active) each.endRound();
}

/** Blocks, in rounds that are `pause` ms apart, until all are over or `goOn` returns `false`. */
export function advanceUntilOver(
  terminations: Termination[],
  { platform, pause, goOn }: { platform: Platform; pause: number; goOn?: () => boolean },
): void {
  const isAwaited = ({ isOver, schedule }: Termination): boolean =>
    !isOver && now() < schedule.deadline + PATIENCE;
  // A deadline that passed while nobody could act on it still gets its rounds.
  for (const { schedule } of terminations) schedule.deadline = Math.max(schedule.deadline, now());
  for (;;) {
    advance(terminations, platform, { isExiting: true });
    if (goOn?.() === false || !terminations.some(isAwaited)) return;
    sleepSync(pause);
  }
}
