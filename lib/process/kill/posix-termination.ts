import { os } from '../../core/host/builtins.js';
import { now } from '../../core/timers/alarm.js';
import { type ProcessEntry, type ProcessTable, sendSignal } from '../platform/platform.js';
import { isScriptRunner, isShell } from '../platform/program-kinds.js';
import { graceOf, type KillSettings } from './kill-options.js';
import { type KnownMember, knownOf, type Member, ProcessTree, type Root } from './process-tree.js';
import { type Schedule, Termination } from './termination.js';

/**
 * Kills a process tree on Linux and macOS. Each process gets `killSignal` only once, and parents
 * get it before their children. A second signal could cut a graceful shutdown short.
 */
export class PosixTermination extends Termination {
  readonly #root: Root;
  readonly #tree: ProcessTree;
  /**
   * The processes that `act` will signal. The value is `true` if the process has been paused with
   * SIGSTOP.
   */
  readonly #chosen = new Map<Member, boolean>();
  #isForcing = false;
  #isFirstRound = true;

  constructor(root: Root, settings: KillSettings, schedule?: Schedule) {
    super(root.pid, settings, schedule);
    this.#root = root;
    this.#tree = new ProcessTree(root, settings.tree);
  }

  get members(): KnownMember[] | undefined {
    return this.#tree.hasScanned ? [...this.#tree.members.values()].map(knownOf) : undefined;
  }

  protected get isGone(): boolean {
    return this.#tree.isGone;
  }

  override force(): void {
    super.force();
    this.#isFirstRound = false;
  }

  /**
   * Scans the tree, and pauses each process that is about to be signalled, so that it cannot start
   * a child that we would miss. Returns `true` once all of those processes have paused.
   */
  choose(table: ProcessTable, withGroup: boolean): boolean {
    const { members } = this.#tree;
    const { schedule } = this;
    this.#tree.refresh(table, withGroup);
    this.#isForcing ||= !this.#isFirstRound && now() >= schedule.deadline;
    if (now() < schedule.ctrlCGraceEnd) schedule.ctrlCGroup ??= table.get(process.pid)?.group;
    let isAtRest = true;
    for (const member of members.values()) {
      if (this.#chosen.has(member)) {
        isAtRest &&= !(this.#chosen.get(member) && member.entry.running);
      } else if (this.#isDue(member, table)) {
        const stopped = this.#mayStop(member) && this.#send(member, 'SIGSTOP');
        this.#chosen.set(member, stopped);
        isAtRest &&= !stopped;
      }
    }
    return isAtRest;
  }

  /**
   * Signals the processes that `choose` selected. Throws if all processes in the tree turn out to
   * be ones that we have no permission to signal.
   */
  act(): void {
    const { members } = this.#tree;
    const chosen = [...this.#chosen.keys()].filter(({ entry }) => members.has(entry.pid));
    const isDecisive = this.#isForcing || this.#isFirstRound;
    this.#chosen.clear();
    this.#isFirstRound = false;
    for (const member of chosen) {
      this.#send(member, this.#isForcing ? 'SIGKILL' : this.settings.killSignal);
      member.signalled = true;
    }
    // Resume the processes that `choose` paused. Resume each child before its parent, so that a
    // parent shell never sees that its child was paused.
    if (!this.#isForcing && this.settings.tree) {
      // Some parents, such as runuser, pause themselves when their child is paused. They must be
      // resumed too.
      const stopped = [...members.values()].filter(
        ({ signalled, entry }) => signalled && entry.stopped,
      );
      for (const member of new Set([...chosen.reverse(), ...stopped])) {
        this.#send(member, 'SIGCONT');
      }
    }
    const refusals = [...members.values()].map(({ refusal }) => refusal);
    if (isDecisive && refusals.length > 0 && !refusals.includes(undefined)) throw refusals[0];
  }

  #isDue({ entry, signalled, isLate }: Member, table: ProcessTable): boolean {
    if (this.#isForcing) return true;
    if (signalled) return false;
    const { graceEnd, ctrlCGraceEnd, ctrlCGroup } = this.schedule;
    const isInGrace = now() < graceEnd;
    if (now() < ctrlCGraceEnd && entry.group === ctrlCGroup) return false;
    const parent = this.#tree.members.get(entry.parent);
    if (parent === undefined || parent.refusal) return true;
    if (isLate) return false;
    if (!isInGrace) return true;
    if (this.#hasSignal(parent) && isShell(parent.entry, table)) return true;
    return this.#isStuckShell(entry, parent, table);
  }

  #hasSignal(member: Member): boolean {
    return member.signalled || this.#chosen.has(member);
  }

  /**
   * Whether `entry` is a shell that runs an npm script and has not passed a SIGINT on to its
   * children. npm forwards SIGINT only to that shell, so the signal gets stuck there. The caller
   * then signals the shell's children without waiting for the grace period.
   */
  #isStuckShell(entry: ProcessEntry, parent: Member, table: ProcessTable): boolean {
    const { killSignal } = this.settings;
    const isSigint = killSignal === 'SIGINT' || killSignal === os().constants.signals.SIGINT;
    // A shell that has a SIGTERM handler is not considered stuck. We assume that such a shell also
    // has a SIGINT handler, which forwards the signal to the shell's children.
    if (!isSigint || entry.catchesTerm) return false;
    if (!isShell(entry, table) || !isScriptRunner(parent.entry, table)) return false;
    if (this.#hasSignal(parent)) return true;
    // `parent` is npm, and we have not signalled npm ourselves. The process that started npm may
    // still forward the signal to npm. Allow a quarter of the grace period for that, before
    // assuming that npm has received the signal.
    const hasHadTime = now() >= this.schedule.graceEnd - 0.75 * graceOf(this.settings);
    return hasHadTime && this.#mayHaveSignal(parent, table);
  }

  /**
   * Whether a process may have received the signal, either from us or from a parent that forwards
   * it.
   */
  #mayHaveSignal(member: Member, table: ProcessTable): boolean {
    if (member.signalled) return true;
    const parent = this.#tree.members.get(member.entry.parent);
    if (parent === undefined || member.isLate || isShell(parent.entry, table)) return false;
    return this.#mayHaveSignal(parent, table);
  }

  /**
   * Whether we may pause a process with SIGSTOP. Pausing is unsafe if the process has a parent
   * outside the tree that could react to the pause. For example, an interactive shell would treat
   * it like Ctrl-Z and take back the terminal.
   */
  #mayStop({ entry: { pid, parent } }: Member): boolean {
    const isOurs = this.#root.isReaped !== undefined || parent === process.pid || parent === 1;
    return this.settings.tree && (pid !== this.#root.pid || isOurs);
  }

  #send(member: Member, signal: NodeJS.Signals | number): boolean {
    member.refusal = sendSignal(member.entry.pid, signal) ?? member.refusal;
    return member.refusal === undefined;
  }
}
