import { now } from '../../core/timers/alarm.js';
import { startGuardian } from '../guardian/guardian.js';
import { advanceUntilOver } from '../kill/advance.js';
import { currentPlatform } from '../platform/current-platform.js';
import { GUARD_TERMINATION_AFTER, type OwnedTree } from './owned-tree.js';
import { echoingSignals } from './received-signals.js';
import { interruptibly, remindLauncher } from './terminal.js';

/** A run, as the exit hook sees it. */
export interface OwnedRun {
  /** Absent if no child was started. */
  readonly tree: OwnedTree | undefined;
  /** Reads and shows its output without the event loop, so that it does not block on a full pipe. */
  readSync(isLast: boolean): void;
}

const PAUSE = 5;

/**
 * Kills runs as the script ends. It blocks: more turns of the loop would run more of a script that is
 * over. Returns whether force was used at once, as it is if `isUrgent` or on a Ctrl-C meanwhile.
 */
export function killAll(runs: OwnedRun[], isUrgent: boolean): boolean {
  const started = now();
  const terminations = runs.flatMap(({ tree }) => tree?.terminate() ?? []);
  const blockWhile = (condition: () => boolean): void => {
    const goOn = (): boolean => {
      for (const run of runs) run.readSync(false);
      if (now() > started + GUARD_TERMINATION_AFTER) startGuardian();
      echoingSignals().forEach(remindLauncher);
      return condition();
    };
    advanceUntilOver(terminations, { platform: currentPlatform(), pause: PAUSE, goOn });
  };
  const blockUntilCtrlC = (): boolean => {
    // An echo of the signal must not interrupt, so until then signals go to the listeners, unread.
    blockWhile(() => echoingSignals().length > 0);
    return (
      terminations.every(({ isOver }) => isOver) || interruptibly(() => blockWhile(() => true))
    );
  };
  const isForced = isUrgent || !blockUntilCtrlC();
  if (isForced) {
    for (const termination of terminations) termination.force();
    blockWhile(() => true);
  }
  for (const run of runs) {
    run.readSync(true);
    const { error } = run.tree?.termination?.failure ?? {};
    if (error) {
      process.stderr.write(`awaitkit could not kill a child process: ${String(error as Error)}\n`);
    } else void run.tree?.release();
  }
  return isForced;
}
