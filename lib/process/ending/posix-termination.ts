import { now } from '../../core/alarm.js';
import type { KillSettings } from '../command/kill-options.js';
import { type ProcessTable, sendSignal } from '../platform/platform.js';
import { type Member, ProcessTree, type Root } from './process-tree.js';
import { Termination } from './termination.js';

/**
 * Who is asked when. Each process is asked once, parents first, since npm and its like pass the signal
 * on, and a second one cuts a shutdown short.
 */
export class PosixTermination extends Termination {
  readonly #root: Root;
  readonly #tree: ProcessTree;
  /** Those that get a signal at the end of this round, and whether each was stopped for it. */
  readonly #chosen = new Map<Member, boolean>();
  #isForcing = false;
  #isFirstRound = true;

  constructor(root: Root, settings: KillSettings) {
    super(settings);
    this.#root = root;
    this.#tree = new ProcessTree(root, settings.tree);
  }

  protected get isGone(): boolean {
    return this.#tree.isGone;
  }

  override force(): void {
    super.force();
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
  act(): void {
    const { members } = this.#tree;
    const chosen = [...this.#chosen.keys()].filter(({ entry }) => members.has(entry.pid));
    const isDecisive = this.#isForcing || this.#isFirstRound;
    this.#chosen.clear();
    this.#isFirstRound = false;
    for (const member of chosen) {
      this.#send(member, this.#isForcing ? 'SIGKILL' : this.settings.killSignal);
      member.asked = true;
    }
    // Children first, so that no shell wakes to find its job stopped.
    if (!this.#isForcing && this.settings.tree) {
      for (const member of chosen.reverse()) this.#send(member, 'SIGCONT');
    }
    const refusals = [...members.values()].map(({ refusal }) => refusal);
    if (isDecisive && refusals.length > 0 && !refusals.includes(undefined)) throw refusals[0];
  }

  #isDue({ entry, asked, isLate }: Member, table: ProcessTable): boolean {
    if (this.#isForcing) return true;
    if (asked) return false;
    const isInGrace = now() < this.graceEnd;
    // A terminal sends its Ctrl-C to the whole group.
    if (isInGrace && this.heardCtrlC && entry.group === table.get(process.pid)?.group) {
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
    if (!this.settings.tree) return false;
    const parent = entry.pid === this.#root.pid ? table.get(entry.parent) : undefined;
    return parent === undefined || !table.isShell(parent);
  }

  #send(member: Member, signal: NodeJS.Signals | number): boolean {
    member.refusal = sendSignal(member.entry.pid, signal) ?? member.refusal;
    return member.refusal === undefined;
  }
}
