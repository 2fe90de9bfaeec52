import type { ChildProcess } from 'node:child_process';
import type { CancellablePromise } from '../core/cancellable-promise.js';
import { invalidValue } from '../core/checks.js';
import { startWait } from '../core/start-wait.js';
import { warnOfStrayOptions } from '../core/stray-options.js';
import { NO_OPTIONS, type WaitOptions } from '../core/wait-options.js';
import { followTermination } from './ending/rounds.js';
import { checkPid, describeTarget, hasExited, isChildProcess } from './targets/process-target.js';
import { type KillOptions, readKillOptions } from './command/kill-options.js';
import { Termination } from './ending/termination.js';
import { TERMINATE_VOCABULARY } from './command/vocabulary.js';

/**
 * Signals a process and then its descendants, kills what remains after `forceAfter`, and resolves when all
 * have gone. Rejects with `EPERM` if they may not be signalled. Cancelling stops it where it is.
 *
 * @example
 * await terminate(child, { forceAfter: 1000 });
 */
export function terminate(
  target: ChildProcess | number,
  options: KillOptions & WaitOptions = NO_OPTIONS,
): CancellablePromise<void> {
  const label = (): string => `${describeTarget(target)} to be terminated`;
  return startWait(label, options, (source) => {
    warnOfStrayOptions('terminate', options, TERMINATE_VOCABULARY);
    const settings = readKillOptions(options);
    if (isChildProcess(target)) {
      // With no pid the spawn failed, and after the exit the pid may be someone else's.
      if (target.pid === undefined || hasExited(target)) source.resolve();
      else {
        const isReaped = (): boolean => hasExited(target);
        const termination = new Termination({ pid: target.pid, isReaped }, settings);
        followTermination(source, termination, () => isReaped() && source.resolve());
      }
      return;
    }
    checkPid(target, 2, 'a ChildProcess or a pid');
    if (target === process.pid) throw invalidValue('pid', 'another process than this one', target);
    followTermination(source, new Termination({ pid: target }, settings), source.resolve);
  });
}
