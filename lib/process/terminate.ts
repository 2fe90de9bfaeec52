import type { ChildProcess } from 'node:child_process';
import { type CancellablePromise, markHandled } from '../core/cancellable-promise.js';
import { invalidValue } from '../core/checks.js';
import { startWait } from '../core/start-wait.js';
import { warnOfStrayOptions } from '../core/stray-options.js';
import { NO_OPTIONS, type WaitOptions } from '../core/wait-options.js';
import { type KillOptions, readKillOptions } from './command/kill-options.js';
import { TERMINATE_VOCABULARY } from './command/vocabulary.js';
import { followTermination } from './ending/rounds.js';
import { startTermination } from './ending/start-termination.js';
import type { RunPromise } from './run.js';
import { checkPid, childOf, describeTarget, hasExited } from './targets/process-target.js';
import { runRecords } from './targets/run-record.js';

/**
 * Signals a process and then its descendants, kills what remains after `forceAfter`, and resolves when
 * all have gone. Rejects with `EPERM` if they may not be signalled. Cancelling stops it where it is.
 *
 * @example
 * await terminate(child, { forceAfter: 1000 });
 */
export function terminate(
  target: RunPromise<unknown> | ChildProcess | number,
  options: KillOptions & WaitOptions = NO_OPTIONS,
): CancellablePromise<void> {
  const label = (): string => `${describeTarget(target)} to be terminated`;
  return startWait(label, options, (source) => {
    warnOfStrayOptions('terminate', options, TERMINATE_VOCABULARY);
    const settings = readKillOptions(options);
    const [run, child] = [runRecords.get(target as object), childOf(target)];
    if (run) {
      // That it fails now is what the caller asked for.
      if (run.child && !hasExited(run.child)) markHandled(run.promise);
      if (run.terminate) run.terminate(source, options, source.resolve);
      else source.resolve();
    } else if (child) {
      const isReaped = (): boolean => hasExited(child);
      // With no pid the spawn failed, and after the exit the pid may be someone else's.
      if (child.pid === undefined || isReaped()) return void source.resolve();
      const termination = startTermination({ pid: child.pid, isReaped }, settings);
      followTermination(source, termination, () => isReaped() && source.resolve());
    } else {
      checkPid(target, 2, 'the result of run(), a ChildProcess or a pid');
      if (target === process.pid) {
        throw invalidValue('pid', 'another process than this one', target);
      }
      followTermination(source, startTermination({ pid: target }, settings), source.resolve);
    }
  });
}
