import type { ChildProcess } from 'node:child_process';
import { needsCaller } from '../../core/diagnostics/call-site.js';
import { util } from '../../core/host/builtins.js';
import { mainScope } from '../../core/main-scope.js';
import { guard, type Scope } from '../../core/scope.js';
import { Alarm } from '../../core/timers/alarm.js';
import { SIGNAL_LAG } from '../../core/timers/exit-lags.js';
import { subscribe } from '../../events/listening/subscribe.js';
import { rejectOnUnhandledError } from '../../events/listening/unhandled-errors.js';
import { exitCodeFor } from '../targets/exit-status.js';
import { poll } from '../targets/poll.js';
import { hasExited } from '../targets/process-target.js';
import { drain, DRAIN_FOR } from './drain.js';
import { relieveUnreadPipes } from './unread-pipes.js';

/**
 * Recreates the error of a failed spawn whose `error` event has already fired. Node keeps only the
 * errno, as a negative exit code. Bun and Deno do not keep even that.
 */
function rebuildSpawnError({ exitCode, spawnfile, spawnargs }: ChildProcess): Error {
  const code = exitCode === null ? 'UNKNOWN' : util.getSystemErrorName(exitCode);
  const syscall = `spawn ${spawnfile}`;
  const fields = { errno: exitCode, code, syscall, path: spawnfile, spawnargs: spawnargs.slice(1) };
  return needsCaller(Object.assign(new Error(`${syscall} ${code}`), fields));
}

/**
 * Rejects `scope` with the error of a failed spawn. If no `error` event comes in this turn of the
 * event loop, we have missed it, and recreate the error.
 */
function followFailedSpawn(scope: Scope, child: ChildProcess): void {
  const alarm = new Alarm(scope);
  alarm.setImmediate(() => scope.reject(rebuildSpawnError(child)));
  subscribe(scope, child, 'error', ([error]) => scope.reject(error));
}

/** The signals that a terminal or a supervisor sends to a whole process group. */
const GROUP_SIGNALS: readonly NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'];

/** The exit code of a Windows process that Ctrl-C has killed. */
const STATUS_CONTROL_C_EXIT = 0xc000013a;

/**
 * Whether a child's exit status suggests that Ctrl-C or one of `GROUP_SIGNALS` killed it. If so,
 * the script may be about to receive the same signal.
 */
export function hasDiedOfGroupSignal({ signalCode, exitCode }: ChildProcess): boolean {
  if (exitCode === STATUS_CONTROL_C_EXIT) return true;
  return GROUP_SIGNALS.some((signal) => signalCode === signal || exitCode === exitCodeFor(signal));
}

/**
 * Delays `callback` briefly if `runMain` is running, in case a signal is about to arrive.
 *
 * Ctrl-C reaches the script and its child together, but we may see the child's exit first. The
 * script would then begin its clean-up. When the signal arrived, `runMain` would cancel that
 * clean-up.
 */
function afterOwnSignal(scope: Scope, child: ChildProcess, callback: () => void): void {
  if (mainScope.tracker === undefined || mainScope.tracker.isStopping) return callback();
  new Alarm(scope).setAfterIo(hasDiedOfGroupSignal(child) ? SIGNAL_LAG : 0, callback);
}

/**
 * Calls back when a child has exited and its output has been read. An error from the child rejects
 * `scope`.
 */
export function followChild(
  scope: Scope,
  child: ChildProcess,
  callback: () => void,
  drainFor = DRAIN_FOR,
): void {
  const done = guard(scope, () => callback());
  if (child.pid === undefined) return followFailedSpawn(scope, child);
  if (hasExited(child)) return drain(scope, child, drainFor, done);
  const onExit = guard(scope, () => {
    relieveUnreadPipes(child);
    drain(scope, child, drainFor, () => afterOwnSignal(scope, child, done));
  });
  subscribe(scope, child, 'exit', onExit);
  rejectOnUnhandledError(scope, child);
  // Keep raising the buffer limit of any full pipe that nobody reads. Otherwise the child would
  // block when it writes. We check the pipes on a timer, because a `data` or `readable` listener
  // would change how the stream flows.
  poll(scope, 16, 64, () => relieveUnreadPipes(child));
}
