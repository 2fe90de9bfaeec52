import { now } from '../../core/alarm.js';
import { graceOf, type KillSettings } from '../command/kill-options.js';
import { currentPlatform } from '../platform/current-platform.js';
import type { ProcessTable } from '../platform/platform.js';
import { type Member, ProcessTree, type Root } from './process-tree.js';

/**
 * The ending of one tree: who is asked when. Each process is asked once, parents first, since npm and
 * its like pass the signal on, and a second one cuts a shutdown short. `advance` drives it.
 */
export class Termination {
  /** When force is used, on the clock of `now()`. */
  deadline: number;
  /** Why the tree cannot be ended, if it cannot. */
  failure: { error: unknown } | undefined;
  readonly #platform = currentPlatform();
  readonly #root: Root;
  readonly #settings: KillSettings;
  readonly #tree: ProcessTree;
  #graceEnd: number;
  #heardCtrlC = false;
  /** Those that get a signal at the end of this round, and whether each was stopped for it. */
  readonly #chosen = new Map<Member, boolean>();
  #isForcing = false;
  #isFirstRound = true;

  constructor(root: Root, settings: KillSettings) {
    this.#root = root;
    this.#settings = settings;
    this.#tree = new ProcessTree(root, settings.tree);
    this.#graceEnd = now() + graceOf(settings);
    this.deadline = now() + settings.forceAfter;
  }

  /** Whether all have gone, or it has failed. */
  get isOver(): boolean {
    return this.failure !== undefined || this.#tree.isGone;
  }

  /** Leaves those that got a Ctrl-C at `time` alone until the grace after it is over. */
  afterCtrlC(time: number): void {
    const graceEnd = time + graceOf(this.#settings);
    if (graceEnd <= now()) return;
    this.#graceEnd = graceEnd;
    this.#heardCtrlC = true;
  }

  /** Has the next round kill what remains. */
  force(): void {
    this.deadline = now();
    this.#isFirstRound = false;
  }

  /**
   * Looks at the tree, and stops those whose turn has come: a child forked between the listing and its
   * parent's death would be out of reach. Returns whether they have come to rest, with the list whole.
   */
  choose(table: ProcessTable, withGroup: boolean): boolean {
    const { members } = this.#tree;
    this.#tree.refresh(table, withGroup);
    this.#isForcing ||= !this.#isFirstRound && now() >= this.deadline;
    let isAtRest = true;
    for (const member of members.values()) {
      if (this.#chosen.has(member)) {
        isAtRest &&= !(this.#chosen.get(member) && member.entry.running);
      } else if (this.#isDue(member, table)) {
        const stopped = this.#mayStop(member, table) && this.#send(member, 'SIGSTOP');
        this.#chosen.set(member, stopped);
        isAtRest &&= !stopped;
      }
    }
    return isAtRest;
  }

  /** Signals those that were chosen. Throws if no process may be signalled. */
  signal(): void {
    const { members } = this.#tree;
    const chosen = [...this.#chosen.keys()].filter(({ entry }) => members.has(entry.pid));
    const isDecisive = this.#isForcing || this.#isFirstRound;
    this.#chosen.clear();
    this.#isFirstRound = false;
    for (const member of chosen) {
      this.#send(member, this.#isForcing ? 'SIGKILL' : this.#settings.killSignal);
      member.asked = true;
    }
    // Children first, so that no shell wakes to find its job stopped.
    if (!this.#isForcing && this.#settings.tree) {
      for (const member of chosen.reverse()) this.#send(member, 'SIGCONT');
    }
    const refusals = [...members.values()].map(({ refusal }) => refusal);
    if (isDecisive && refusals.length > 0 && !refusals.includes(undefined)) throw refusals[0];
  }

  #isDue({ entry, asked, isLate }: Member, table: ProcessTable): boolean {
    if (this.#isForcing) return true;
    if (asked) return false;
    const isInGrace = now() < this.#graceEnd;
    // A terminal sends its Ctrl-C to the whole group.
    if (isInGrace && this.#heardCtrlC && entry.group === table.get(process.pid)?.group) {
      return false;
    }
    const parent = this.#tree.members.get(entry.parent);
    if (parent === undefined || parent.refusal) return true;
    if (isLate) return false;
    return (
      !isInGrace || ((parent.asked || this.#chosen.has(parent)) && table.isShell(parent.entry))
    );
  }

  /** A shell outside the tree would see its job stop, and take the terminal back. */
  #mayStop({ entry }: Member, table: ProcessTable): boolean {
    if (!this.#settings.tree) return false;
    const parent = entry.pid === this.#root.pid ? table.get(entry.parent) : undefined;
    return parent === undefined || !table.isShell(parent);
  }

  #send(member: Member, signal: NodeJS.Signals | number): boolean {
    member.refusal =
      this.#platform.signal(member.entry.pid, signal, this.#settings.tree) ?? member.refusal;
    return member.refusal === undefined;
  }
}
