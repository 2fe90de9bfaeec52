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

/** Most runs are over sooner than this, and never pay for a guardian. */
const GUARD_AFTER = 1000;
/** A script that takes this long to kill a tree may well be killed for it. */
export const GUARD_TERMINATION_AFTER = 250;

/** No hook can be counted on in a worker, or in a script that is already exiting. */
function needsGuardianAtOnce(): boolean {
  return !isMainThread() || Reflect.get(process, '_exiting') === true;
}

/** The root of a tree that is a child of this process. */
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

  /** Whether a signal to the script would have orphans killed that `reject: false` now leaves. */
  get wouldSignalKillOrphans(): boolean {
    const count = (how: RunEnding['how']): number => this.#verdict(how, this.#kill).killed.length;
    return count('failed') > count('tolerated');
  }

  /** Forgets a termination that was stopped half-way. */
  abandonTermination(): void {
    this.#termination = undefined;
  }

  /** Has the tree killed even if the script is killed. Call `release` afterwards. */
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

  /** Starts to kill it, or returns the termination that is under way; nothing if nothing is left. */
  terminate(how: RunEnding['how'] = 'stopped', kill = this.#kill): Termination | undefined {
    this.#termination ??= this.#startTermination(how, kill);
    if (this.#termination === undefined) return undefined;
    const ctrlC = lastReceived('SIGINT');
    if (this.#mayHaveReceived(ctrlC)) this.#termination.afterCtrlC(ctrlC, this.#scriptGroup);
    // Before the first round, since a launcher may kill the script at any moment now.
    updateGuardian(this);
    return this.#termination;
  }

  /** Notes who is in the tree now. */
  scan(list: Platform['list']): void {
    try {
      const table = list();
      this.#seen.refresh(table, false);
      this.#scriptGroup ??= table.get(process.pid)?.group;
    } catch {
      // The scan has failed, perhaps with EMFILE. The previous result stays.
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
    // For the guardian, in case a launcher kills the script before the first round.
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

  /** Whether a recent signal to the script, which may have gone to its whole group, came after the spawn. */
  #mayHaveReceived(time: number): boolean {
    return time >= this.#started && now() < time + this.#kill.forceAfter;
  }

  /** The child starts in the script's process group, or else leads its own. */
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

  /** Those of some pids that the last scan found. */
  #known(pids: number[]): KnownMember[] {
    return pids.flatMap((pid) => this.#seen.members.get(pid) ?? []).map(knownOf);
  }
}
