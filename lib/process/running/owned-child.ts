import type { ChildProcess } from 'node:child_process';
import { Alarm } from '../../core/alarm.js';
import { ignore } from '../../core/cancellable-promise.js';
import { startWait } from '../../core/start-wait.js';
import { drain } from '../output/drain.js';
import { endOnExit } from '../ending/exit-hook.js';
import { openPipes } from '../output/output-pipes.js';
import { sendSignal } from '../platform/platform.js';
import { describeTarget, hasExited } from '../targets/process-target.js';
import type { RunSettings } from '../command/run-options.js';
import { spawnCommand } from '../command/spawn-command.js';
import { followTermination } from '../terminate.js';
import { Termination } from '../ending/termination.js';

/** The life of the child of one `run`, from the exit hook before it to the last pipe after it. */
export class OwnedChild {
  child: ChildProcess | undefined;
  readonly #settings: RunSettings;
  #leaveExitHook: (() => unknown) | undefined;
  #termination: Termination | undefined;

  constructor(settings: RunSettings) {
    this.#settings = settings;
  }

  /** Starts the child. Call `release` afterwards, even if this throws. */
  spawn(): ChildProcess {
    // Before the spawn, or a signal that comes just as the child starts would orphan it.
    if (this.#settings.cleanup) this.#leaveExitHook = endOnExit(() => this.#terminate());
    const child = (this.child = spawnCommand(this.#settings));
    // A child need not read its input: EPIPE is no error.
    child.stdin?.on('error', ignore);
    return child;
  }

  /** Ends whatever is left of the tree, and closes the pipes. */
  async release(cancelled: boolean): Promise<void> {
    const { child } = this;
    // Without `cleanup`, a command that finishes by itself may leave a daemon on purpose.
    const keepsGroup = !cancelled && child && hasExited(child) && !this.#settings.cleanup;
    try {
      const termination = keepsGroup ? undefined : this.#terminate();
      if (child && termination) await this.#awaitEnd(child, termination);
    } catch (error) {
      // The tree cannot be listed, for want of a descriptor perhaps. The child at least can go.
      if (child?.pid !== undefined && !hasExited(child)) sendSignal(child.pid, 'SIGKILL');
      throw error;
    } finally {
      if (child) closePipes(child);
      await this.#leaveExitHook?.();
    }
  }

  #terminate(): Termination | undefined {
    const { child } = this;
    if (child?.pid === undefined) return undefined;
    const root = {
      pid: child.pid,
      detached: this.#settings.spawn.detached,
      reaped: hasExited(child),
    };
    if (!root.reaped || root.detached) {
      this.#termination ??= new Termination(root, this.#settings.kill);
    }
    return this.#termination;
  }

  async #awaitEnd(child: ChildProcess, termination: Termination): Promise<void> {
    const label = (): string => `${describeTarget(child)} to be terminated`;
    await startWait<void>(label, undefined, (source) =>
      followTermination(source, termination, child),
    );
    await startWait<void>(label, undefined, (source) => {
      // Nobody waits for this run's output any more, so a stalled reader must not hold it up.
      const alarm = new Alarm();
      alarm.setAfterIo(500, source.resolve);
      source.defer(alarm.clear);
      drain(source, child, source.resolve);
    });
  }
}

/** A descendant that holds the other end would otherwise keep the script alive. */
function closePipes(child: ChildProcess): void {
  child.stdin?.destroy();
  for (const pipe of openPipes(child)) pipe.destroy();
  if (child.connected) child.disconnect();
}
