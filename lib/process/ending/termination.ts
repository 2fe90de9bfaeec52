import { constants } from 'node:os';
import { now } from '../../core/alarm.js';
import { checkBoolean, checkDuration, invalidValue } from '../../core/checks.js';
import { ProcessTree, type Root } from './process-tree.js';

/** How to end a process. */
export interface KillOptions {
  /** The signal to ask with. Default: `'SIGTERM'`. */
  killSignal?: NodeJS.Signals | number | undefined;
  /** Milliseconds until what remains gets `SIGKILL`. Default: 5000. */
  forceAfter?: number | undefined;
  /** End the descendants too. Default: `true`. */
  tree?: boolean | undefined;
}

/** `KillOptions` with their defaults. */
export type KillSettings = { [K in keyof KillOptions]-?: NonNullable<KillOptions[K]> };

/** Checks `KillOptions`, and fills in the defaults. */
export function readKillOptions(options: KillOptions): KillSettings {
  const { killSignal = 'SIGTERM', forceAfter = 5000, tree = true } = options;
  const { signals } = constants;
  if (
    !Object.hasOwn(signals, killSignal) &&
    !Object.values(signals).includes(killSignal as number)
  ) {
    throw invalidValue('options.killSignal', "a signal such as 'SIGTERM'", killSignal);
  }
  checkDuration('options.forceAfter', forceAfter);
  checkBoolean('options.tree', tree);
  return { killSignal, forceAfter, tree };
}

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
