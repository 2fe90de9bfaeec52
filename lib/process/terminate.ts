import type { ChildProcess } from 'node:child_process';
import type { CancellablePromise } from '../core/cancellable-promise.js';
import { invalidValue } from '../core/checks.js';
import type { CompletionSource } from '../core/completion-source.js';
import { startWait } from '../core/start-wait.js';
import { warnOfStrayOptions } from '../core/stray-options.js';
import { NO_OPTIONS, type WaitOptions } from '../core/wait-options.js';
import { poll } from './targets/poll.js';
import { checkPid, describeTarget, hasExited, isChildProcess } from './targets/process-target.js';
import { type KillOptions, readKillOptions } from './command/kill-options.js';
import { Termination } from './ending/termination.js';
import { TERMINATE_VOCABULARY } from './command/vocabulary.js';

/** Resolves `source` when the tree has gone and, if its root is `child`, Node has reaped that. */
export function followTermination(
  source: CompletionSource,
  termination: Termination,
  child?: ChildProcess,
): void {
  poll(source, 1, 50, () => {
    if (termination.step() && (child === undefined || hasExited(child))) source.resolve();
  });
}

/**
 * Signals a process and its descendants, kills what remains after `forceAfter`, and resolves when all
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
      else followTermination(source, new Termination({ pid: target.pid }, settings), target);
      return;
    }
    checkPid(target, 2, 'a ChildProcess or a pid');
    if (target === process.pid) throw invalidValue('pid', 'another process than this one', target);
    followTermination(source, new Termination({ pid: target }, settings));
  });
}
