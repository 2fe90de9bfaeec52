import { now } from '../../core/timers/alarm.js';
import { startGuardian } from '../guardian/guardian.js';
import { advanceUntilOver } from '../kill/advance.js';
import { currentPlatform } from '../platform/current-platform.js';
import { GUARD_TERMINATION_AFTER, type OwnedTree } from './owned-tree.js';
import { echoingSignals } from './received-signals.js';
import { interruptibly, remindLauncher } from './terminal.js';

/** The part of a run that the exit hook needs. */
export interface OwnedRun {
  /** Absent if no child was started. */
  readonly tree: OwnedTree | undefined;
  /**
   * Reads and forwards the run's output synchronously, so that the child does not block on a full
   * pipe while the event loop is not running.
   */
  readSync(isLast: boolean): void;
}

const PAUSE = 5;

/**
 * Kills the runs of a script that is ending. It blocks, so that no more of the script can run.
 * Returns `true` if it sent SIGKILL early, because of `isUrgent` or another Ctrl-C.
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
    // A launcher such as npm may repeat the signal, and that must not count as a second Ctrl-C. So
    // while a repeat is still possible, block without listening for Ctrl-C.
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
