import type { ChildProcess } from 'node:child_process';
import { invalidValue } from '../core/arguments/checks.js';
import { type CancellablePromise, markHandled } from '../core/cancellable-promise.js';
import type { CompletionSource } from '../core/completion-source.js';
import { startWait } from '../core/start-wait.js';
import { NO_OPTIONS, type WaitOptions } from '../core/wait-options.js';
import { TERMINATE_OPTIONS } from './command/known-options.js';
import { followTermination, terminationsOf } from './kill/follow-termination.js';
import { type KillOptions, type KillSettings, readKillOptions } from './kill/kill-options.js';
import type { Root } from './kill/process-tree.js';
import { startTermination } from './kill/start-termination.js';
import type { RunPromise } from './run.js';
import { checkPid, childOf, describeTarget, hasExited } from './targets/process-target.js';
import { runRecords } from './targets/run-record.js';

/**
 * Kills a process tree. If earlier calls are already killing the same tree, we also speed those up
 * and wait for them, because they may know of processes that a new scan would miss.
 */
function killTree(source: CompletionSource, root: Root, settings: KillSettings): void {
  const terminations = terminationsOf(root.pid);
  for (const each of terminations) each.hasten(settings);
  // Once the root has exited, its pid may belong to an unrelated process.
  if (!root.isReaped?.()) terminations.push(startTermination(root, settings));
  const resolveIfGone = (): void => {
    const isReaped = root.isReaped?.() ?? true;
    if (isReaped && terminations.every(({ isOver }) => isOver)) source.resolve();
  };
  for (const each of terminations) followTermination(source, each, resolveIfGone);
  resolveIfGone();
}

/**
 * Signals a process and then its descendants, kills what remains after `forceAfter`, and resolves
 * when all have exited. Rejects with `EPERM` if signalling them is not permitted. If you cancel the
 * call, it sends no further signals.
 *
 * @example
 * await terminate(child, { forceAfter: 1000 });
 */
export function terminate(
  target: RunPromise<unknown> | ChildProcess | number,
  options: KillOptions & WaitOptions = NO_OPTIONS,
): CancellablePromise<void> {
  const label = (): string => `${describeTarget(target)} to be terminated`;
  return startWait(TERMINATE_OPTIONS, label, options, (source) => {
    const settings = readKillOptions(options);
    const run = runRecords.get(target as object);
    const child = childOf(target);
    if (run) {
      // The run will reject because we kill it. That must not be an unhandled rejection.
      if (run.child && !hasExited(run.child)) markHandled(run.promise);
      if (run.terminate) run.terminate(source, options, source.resolve);
      else source.resolve();
    } else if (child) {
      // A child without a pid failed to spawn, so there is nothing to kill.
      if (child.pid === undefined) source.resolve();
      else killTree(source, { pid: child.pid, isReaped: () => hasExited(child) }, settings);
    } else {
      checkPid(target, 2, 'the result of run(), a ChildProcess or a pid');
      if (target === process.pid) {
        throw invalidValue('pid', 'another process than this one', target);
      }
      killTree(source, { pid: target }, settings);
    }
  });
}
