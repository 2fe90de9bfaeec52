import type { ChildProcess } from 'node:child_process';
import { ignore } from '../../core/cancellable-promise.js';
import type { Scope } from '../../core/scope.js';
import { startPart } from '../../core/start-wait.js';
import { Alarm } from '../../core/timers/alarm.js';
import { SIGNAL_LAG } from '../../core/timers/exit-lags.js';
import type { RunSettings } from '../command/run-options.js';
import { spawnCommand } from '../command/spawn-command.js';
import { OutputRoutes } from '../forward/output-routes.js';
import { followTermination } from '../kill/follow-termination.js';
import { type KillOptions, readKillOptions } from '../kill/kill-options.js';
import type { Termination } from '../kill/termination.js';
import { drain, DRAIN_FOR } from '../pipes/drain.js';
import { hasDiedOfGroupSignal } from '../pipes/follow-child.js';
import { openPipes } from '../pipes/output-pipes.js';
import { readSync } from '../pipes/read-sync.js';
import { sendSignal } from '../platform/platform.js';
import type { OwnedRun } from '../shutdown/kill-all.js';
import { joinExitHook, leaveExitHook } from '../shutdown/exit-hook.js';
import { isOffConsole } from '../platform/windows.js';
import { OwnedTree } from '../shutdown/owned-tree.js';
import type { RunEnding } from '../shutdown/who-is-killed.js';
import { describeTarget, hasExited } from '../targets/process-target.js';

/**
 * Manages the child process of one `run`. It spawns the child, makes sure that the child is killed
 * if the script exits, and closes the child's pipes at the end.
 */
export class OwnedChild implements OwnedRun {
  readonly #settings: RunSettings;
  #child: ChildProcess | undefined;
  #tree: OwnedTree | undefined;
  /** Set only if the child's output is forwarded somewhere. */
  #routes: OutputRoutes | undefined;
  #isReleased = false;

  constructor(settings: RunSettings) {
    this.#settings = settings;
  }

  get tree(): OwnedTree | undefined {
    return this.#tree;
  }

  /** The child, unless it could not start. */
  get started(): ChildProcess | undefined {
    return this.#tree && this.#child;
  }

  /** Starts the child. Call `release` afterwards, even if this throws. */
  spawn(): ChildProcess {
    const { cleanup, inputs, kill, spawn } = this.#settings;
    // Register with the exit hook, which kills children when the script ends, before spawning. If
    // we did so afterwards, a signal in between would leave the child running.
    if (cleanup) joinExitHook(this);
    const child = spawnCommand(this.#settings);
    this.#child = child;
    // Ignore EPIPE, since a child may exit without reading its input.
    for (const index of new Set([0, ...inputs.keys()])) child.stdio?.[index]?.on('error', ignore);
    if (child.pid === undefined) return child;
    const isReaped = (): boolean => hasExited(child);
    this.#tree = new OwnedTree(
      {
        pid: child.pid,
        detached: Boolean(spawn.detached),
        isOffConsole: isOffConsole(spawn),
        isReaped,
      },
      kill,
      cleanup,
    );
    if (cleanup) this.#tree.guard();
    return child;
  }

  /** Starts forwarding output to the targets in the settings. A failed write rejects `run`. */
  forwardOutput(run: Scope, child: ChildProcess): void {
    const { routes } = this.#settings;
    if (routes.length > 0) this.#routes = new OutputRoutes(run, child, routes);
  }

  /** Calls back once all output that has been read has been forwarded. */
  whenForwarded(callback: () => void): void {
    if (this.#routes) this.#routes.whenWritten(callback);
    else callback();
  }

  /**
   * Kills the process tree when the user calls `terminate()` on this run. Any setting in `options`
   * overrides the same setting given to `run()`.
   */
  terminateWith(scope: Scope, options: KillOptions, onGone: () => void): void {
    const { tree, started: child } = this;
    const kill = readKillOptions(options, this.#settings.kill);
    const termination = this.#isReleased ? tree?.termination : tree?.terminate('stopped', kill);
    if (tree === undefined || child === undefined || termination === undefined) return onGone();
    termination.hasten(kill);
    scope.defer(() => {
      // If `terminate` is cancelled, forget this termination so that a later one can start afresh.
      if (!this.#isReleased && !termination.isOver) tree.abandonTermination();
    });
    followTermination(scope, termination, () => {
      if (hasExited(child)) onGone();
    });
  }

  readSync(isLast: boolean): void {
    const routes = this.#routes;
    for (const pipe of this.#child ? openPipes(this.#child) : []) {
      readSync(pipe, (chunk) => routes?.take(pipe, chunk));
    }
    if (isLast) routes?.endLines();
  }

  /** Kills whatever is left of the tree, and closes the pipes. */
  async release(outcome: Scope['state']): Promise<void> {
    const child = this.#child;
    const tree = this.#tree;
    this.#isReleased = true;
    try {
      const how = child && endingOf(child, outcome);
      const isSuspect = child && how === 'tolerated' && hasDiedOfGroupSignal(child);
      if (isSuspect && tree?.wouldSignalKillOrphans) await awaitOwnSignal();
      const termination = tree?.terminate(how);
      if (child && termination) await awaitExit(child, termination);
    } catch (error) {
      // If the tree cannot be listed, as after EMFILE, at least kill the child itself.
      if (child?.pid !== undefined && !hasExited(child)) sendSignal(child.pid, 'SIGKILL');
      throw error;
    } finally {
      if (child) closePipes(child);
      await this.#routes?.close();
      await tree?.release();
      await leaveExitHook(this);
    }
  }
}

function endingOf(child: ChildProcess, outcome: Scope['state']): RunEnding['how'] {
  if (outcome === 'cancelled' || !hasExited(child)) return 'stopped';
  if (outcome === 'rejected') return 'failed';
  return child.exitCode === 0 ? 'succeeded' : 'tolerated';
}

/**
 * Waits briefly for a signal to reach this script. Ctrl-C goes to the whole process group, but the
 * script may see its child exit before it receives the signal itself.
 */
function awaitOwnSignal(): Promise<void> {
  return startPart('a signal to the process group', (source) =>
    new Alarm(source).setAfterIo(SIGNAL_LAG, source.resolve),
  );
}

async function awaitExit(child: ChildProcess, termination: Termination): Promise<void> {
  const label = (): string => `${describeTarget(child)} to be terminated`;
  await startPart(label, (source) =>
    followTermination(source, termination, () => {
      if (hasExited(child)) source.resolve();
    }),
  );
  await startPart(label, (source) => {
    // Read the remaining output, but for at most 500 ms. The run has been cancelled, so a slow
    // reader must not delay it.
    const alarm = new Alarm(source);
    alarm.setAfterIo(500, source.resolve);
    drain(source, child, DRAIN_FOR, source.resolve);
  });
}

/**
 * Closes our end of a child's pipes. Otherwise a descendant that still holds the other end would
 * keep the script alive.
 */
function closePipes(child: ChildProcess): void {
  child.stdin?.destroy();
  for (const pipe of openPipes(child)) pipe.destroy();
  if (child.connected) child.disconnect();
}
