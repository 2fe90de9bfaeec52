import { now } from '../../core/timers/alarm.js';
import { type ProcessTable, sendSignal } from '../platform/platform.js';
import {
  findParts,
  killTrees,
  killTreesSync,
  type Outcome,
  type Parts,
} from '../platform/taskkill.js';
import type { KillSettings } from './kill-options.js';
import type { Root } from './process-tree.js';
import { Termination } from './termination.js';

/**
 * Kills a process tree on Windows, which has no graceful signal. The tree is killed at once, except
 * during the grace period after Ctrl-C.
 */
export class WindowsTermination extends Termination {
  readonly #root: Root;
  #isAlive = true;
  #stage: 'waiting' | 'killing' | 'killed' = 'waiting';

  constructor(root: Root, settings: KillSettings) {
    super(root.pid, settings);
    this.#root = root;
  }

  get members(): undefined {
    return undefined;
  }

  protected get isGone(): boolean {
    return !this.#isAlive && this.#stage !== 'killing';
  }

  choose(table: ProcessTable): boolean {
    this.#isAlive &&= !this.#root.isReaped?.() && table.get(this.#root.pid) !== undefined;
    return true;
  }

  act(isExiting: boolean): void {
    const whole: Parts = { trees: [this.#root.pid], singles: [] };
    // If the script is exiting, a running taskkill can no longer call back, so run it again
    // synchronously.
    if (isExiting && this.#stage === 'killing') this.#stage = 'waiting';
    const isInGrace = !this.#root.isOffConsole && now() < this.schedule.ctrlCGraceEnd;
    if (!this.#isAlive || this.#stage !== 'waiting' || isInGrace) return;
    this.#stage = 'killing';
    const kill = (parts: Parts): void =>
      killTrees(parts.trees, (outcome) => this.#finish(parts, outcome));
    if (!this.settings.tree) this.#finish(whole, { succeeded: false });
    else if (isExiting) this.#finish(whole, killTreesSync(whole.trees));
    // Only our own children have an `isReaped` function, and their trees are safe to kill whole.
    // Any other root might be an ancestor of this process, so killing its whole tree could kill us
    // too.
    else if (this.#root.isReaped) kill(whole);
    else findParts(this.#root.pid, kill);
  }

  /**
   * Sends SIGKILL to the processes that taskkill did not handle. `singles` are the script's
   * ancestors, which must be killed without their children. If taskkill failed or was not used, the
   * root process gets SIGKILL too.
   */
  #finish({ singles }: Parts, { succeeded, error: startError }: Outcome): void {
    const { pid, isReaped } = this.#root;
    const left =
      !succeeded && this.#isAlive && !isReaped?.() ? new Set([pid, ...singles]) : singles;
    const refusals = [...left].map((each) => sendSignal(each, 'SIGKILL'));
    const error = startError ?? refusals.find(Boolean);
    if (error) this.fail(error);
    this.#stage = 'killed';
  }
}
