// All trees that are ending advance together, on one look at the system's processes. Apart, each would
// read all of them for itself, and ending many would take quadratic time.
import { Alarm, now } from '../../core/alarm.js';
import { guard, type Scope } from '../../core/start-wait.js';
import { currentPlatform } from '../platform/current-platform.js';
import type { ProcessTable } from '../platform/platform.js';
import { sleepSync } from './sleep-sync.js';
import type { Termination } from './termination.js';

/** The longest that the loop is blocked for processes to come to a stop. It mostly takes microseconds. */
const LONGEST_FREEZE = 500;
const LONGEST_PAUSE = 50;

/** One tree that cannot be ended must not save the others. */
function attempt(termination: Termination, action: () => boolean | void): boolean {
  try {
    return action() ?? true;
  } catch (error) {
    termination.failure ??= { error };
    return true;
  }
}

/** Takes terminations one round further. It is synchronous, so that it works during exit. */
export function advance(
  terminations: Iterable<Termination>,
  { withGroups = true, isExiting = false } = {},
): void {
  const active = [...terminations].filter(({ isOver }) => !isOver);
  const deadline = now() + LONGEST_FREEZE;
  let restless = active;
  for (let pass = 0; restless.length > 0 && (pass < 2 || now() < deadline); pass++) {
    if (pass > 1) sleepSync(0.1);
    let table: ProcessTable | undefined;
    const choose = (each: Termination): boolean =>
      each.choose((table ??= currentPlatform().look()), withGroups && pass === 0);
    restless = restless.filter((each) => !attempt(each, () => choose(each)));
  }
  // Also after a failure, which must leave nothing stopped.
  for (const each of active) attempt(each, () => each.act(isExiting));
}

/** What to call after each round, and the termination that it follows. */
const followed = new Map<() => void, Termination>();
const alarm = new Alarm();
/** From this round to the next. It is 0 while a newcomer waits for its first. */
let pause = Infinity;

function round(): void {
  advance(new Set(followed.values()));
  pause = Math.min(Math.max(2 * pause, 1), LONGEST_PAUSE);
  alarm.set(pause, round);
  for (const onRound of followed.keys()) onRound();
}

/** Drives a termination for as long as `scope` lasts, and calls back after each round that finds it over. */
export function followTermination(
  scope: Scope,
  termination: Termination,
  onOver: () => void,
): void {
  if (followed.size === 0 || currentPlatform().listsCheaply()) {
    advance([termination], { withGroups: false });
  }
  const onRound = guard(scope, () => {
    if (termination.failure) throw termination.failure.error;
    if (termination.isOver) onOver();
  });
  followed.set(onRound, termination);
  if (pause > 0) alarm.set((pause = 0), round);
  scope.defer(() => {
    followed.delete(onRound);
    if (followed.size > 0) return;
    alarm.clear();
    pause = Infinity;
  });
  onRound();
}
