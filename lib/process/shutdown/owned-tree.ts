import { Alarm, now } from '../../core/timers/alarm.js';
import { forgetTree, guardTree, startGuardian, updateGuardian } from '../guardian/guardian.js';
import type { GuardedTree, TreeState } from '../guardian/tree-state.js';
import type { KillSettings } from '../kill/kill-options.js';
import { type KnownMember, knownOf, ProcessTree, type Root } from '../kill/process-tree.js';
import { startTermination } from '../kill/start-termination.js';
import type { Termination } from '../kill/termination.js';
import { currentPlatform } from '../platform/current-platform.js';
import type { Platform } from '../platform/platform.js';
import { lastReceived, lastSignalTime } from './received-signals.js';
import { isMainThread } from './terminal.js';
import { startScanning, stopScanning } from './tree-scanner.js';
import { type RunEnding, type Verdict, whoIsKilled } from './who-is-killed.js';

/**
 * We start the guardian once a command has run for this many milliseconds. The guardian is a helper
 * process that cleans up if the script is killed. Most commands finish sooner, and never need it.
 */
const GUARD_AFTER = 1000;
/**
 * If killing a tree takes longer than this many ms, we start the guardian process. The guardian
 * finishes the work if the script itself is killed in the meantime.
 */
export const GUARD_TERMINATION_AFTER = 250;

/**
 * Whether to start the guardian at once. The guardian is a helper process that kills leftover
 * commands after the script has exited. We need it at once in a worker thread, or if the script is
 * already exiting, because no exit hook will run then.
 */
function needsGuardianAtOnce(): boolean {
  return !isMainThread() || Reflect.get(process, '_exiting') === true;
}

/** The root process of a run, which is a direct child of this process. */
type ChildRoot = Required<Pick<Root, 'pid' | 'detached' | 'isOffConsole' | 'isReaped'>>;

/** The processes of one run: its child, and the descendants that scans have found. */
export class OwnedTree implements GuardedTree {
  readonly pid: number;
  readonly #root: ChildRoot;
  readonly #kill: KillSettings;
  readonly #cleanup: boolean;
  readonly #seen: ProcessTree;
  readonly #started = now();
  readonly #guardAlarm = new Alarm();
  #termination: Termination | undefined;
  #scriptGroup: number | undefined;
  #isGuarded = false;

  constructor(root: ChildRoot, kill: KillSettings, cleanup: boolean) {
    this.pid = root.pid;
    this.#root = root;
    this.#kill = kill;
    this.#cleanup = cleanup;
    this.#seen = new ProcessTree(root, kill.tree);
  }

  /** The termination that is under way. */
  get termination(): Termination | undefined {
    return this.#termination;
  }

  /**
   * Whether more orphaned processes would be killed if the script received a signal now. When a
   * command fails with `reject: false` (`'tolerated'`), its orphans are normally left running.
   * After a signal, the orphans are killed, as they are for a run that rejected (`'failed'`).
   */
  get wouldSignalKillOrphans(): boolean {
    const count = (how: RunEnding['how']): number => this.#verdict(how, this.#kill).killed.length;
    return count('failed') > count('tolerated');
  }

  /** Forgets the current termination, after `terminate` has been cancelled. */
  abandonTermination(): void {
    this.#termination = undefined;
  }

  /** Makes sure that the tree is killed even if the script is killed. Call `release` afterwards. */
  guard(): void {
    this.#isGuarded = true;
    guardTree(this);
    if (needsGuardianAtOnce()) startGuardian();
    else this.#guardAlarm.set(GUARD_AFTER, startGuardian);
    startScanning(this);
  }

  /** Undoes `guard`. */
  release(): Promise<void> | undefined {
    this.#isGuarded = false;
    stopScanning(this);
    this.#guardAlarm.clear();
    return forgetTree(this);
  }

  /**
   * Starts to kill the tree, unless that has already begun, and returns the termination. Returns
   * `undefined` if there is no process to kill.
   */
  terminate(how: RunEnding['how'] = 'stopped', kill = this.#kill): Termination | undefined {
    this.#termination ??= this.#startTermination(how, kill);
    if (this.#termination === undefined) return undefined;
    const ctrlC = lastReceived('SIGINT');
    if (this.#mayHaveReceived(ctrlC)) this.#termination.afterCtrlC(ctrlC, this.#scriptGroup);
    // Update the guardian process before we send any signal, so that it can finish the work if the
    // script is killed halfway.
    updateGuardian(this);
    return this.#termination;
  }

  /** Records which processes are in the tree now. */
  scan(list: Platform['list']): void {
    try {
      const table = list();
      this.#seen.refresh(table, false);
      this.#scriptGroup ??= table.get(process.pid)?.group;
    } catch {
      // The scan has failed, perhaps with EMFILE. Keep the result of the previous scan.
    }
    updateGuardian(this);
  }

  state(): TreeState {
    const { pid, termination } = this;
    const kill = termination?.settings ?? this.#kill;
    const members =
      termination?.members ?? this.#known([pid, ...this.#verdict('stopped', kill).killed]);
    return {
      pid,
      detached: this.#root.detached === true,
      kill,
      members,
      groups: this.#groups(),
      schedule: termination?.schedule,
    };
  }

  #startTermination(how: RunEnding['how'], kill: KillSettings): Termination | undefined {
    const { list, listing } = currentPlatform();
    // If the script has just received a signal, the program that started the script may kill it at
    // any moment. Scan now, so that the guardian process knows which descendants to kill in that
    // case.
    const mayBeKilled = this.#isGuarded && this.#mayHaveReceived(lastSignalTime());
    if (mayBeKilled && listing === 'proc') this.scan(list);
    const { killsGroup, killed, sparesBelowSsh } = this.#verdict(how, kill);
    if (this.#root.isReaped() && !killsGroup && killed.length === 0) return undefined;
    const seen = { members: this.#known(killed), groups: this.#groups() };
    const termination = startTermination({ ...this.#root, seen, sparesBelowSsh }, kill);
    termination.onEachRound(() => updateGuardian(this));
    if (this.#isGuarded) this.#guardAlarm.set(GUARD_TERMINATION_AFTER, startGuardian);
    return termination;
  }

  /**
   * Whether a signal that the script received at `time` may have reached the child too. That is
   * possible if the signal is recent, and the child was already running.
   */
  #mayHaveReceived(time: number): boolean {
    return time >= this.#started && now() < time + this.#kill.forceAfter;
  }

  /** Returns the process groups that the child may be in: its own, or the script's. */
  #groups(): number[] {
    return this.#scriptGroup === undefined ? [this.pid] : [this.pid, this.#scriptGroup];
  }

  #verdict(how: RunEnding['how'], { tree }: KillSettings): Verdict {
    const groups = this.#groups();
    const descendants = [...this.#seen.members.values()]
      .filter(({ entry }) => entry.pid !== this.pid)
      .map(({ entry: { pid, parent, group }, isBelowSsh }) => ({
        pid,
        parent,
        isInGroup: groups.includes(group),
        isBelowSsh,
      }));
    const ending = {
      how,
      isAfterSignal: this.#mayHaveReceived(lastSignalTime()),
      cleanup: this.#cleanup,
      detached: this.#root.detached === true,
      tree,
    };
    return whoIsKilled(ending, this.pid, descendants);
  }

  /** Returns the members that have these pids, skipping any pid that the last scan did not find. */
  #known(pids: number[]): KnownMember[] {
    return pids.flatMap((pid) => this.#seen.members.get(pid) ?? []).map(knownOf);
  }
}
