import { now } from '../../core/alarm.js';
import type { KillSettings } from '../command/kill-options.js';
import { ProcessTree, type Root } from './process-tree.js';

/** The ending of one tree, in steps, so that either timers or a blocking exit hook can drive it. */
export class Termination {
  /** When force is used, on the clock of `now()`. */
  readonly deadline: number;
  readonly #tree: ProcessTree;

  /** Sends the first signal. Throws if no process may be signalled. */
  constructor(root: Root, { killSignal, forceAfter, tree }: KillSettings) {
    this.#tree = new ProcessTree(root, tree);
    this.#tree.signal(killSignal);
    this.deadline = now() + forceAfter;
    this.#throwIfRefused();
  }

  /** Returns whether all have gone. Past the deadline, kills what remains. */
  step(): boolean {
    this.#tree.refresh();
    if (this.#tree.isGone) return true;
    if (now() >= this.deadline) {
      this.#tree.signal('SIGKILL');
      this.#throwIfRefused();
    }
    return false;
  }

  #throwIfRefused(): void {
    const { refusal } = this.#tree;
    if (refusal) throw refusal;
  }
}
