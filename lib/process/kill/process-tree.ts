import type { ProcessEntry, ProcessTable } from '../platform/platform.js';

/** The root process of a tree, and what is already known about the tree. */
export interface Root {
  pid: number;
  /** Whether the root process has its own process group, whose id is `pid`. */
  detached?: boolean | undefined;
  /** On Windows, whether the root is detached from the script's console and so gets no Ctrl-C. */
  isOffConsole?: boolean;
  /**
   * Returns whether the root process has exited. After the exit, another process may reuse the pid.
   * This function is provided only if the root is a child of this script.
   */
  isReaped?: () => boolean;
  /**
   * The members of the tree that are already known. This is set only in the guardian, a helper
   * process that takes over a termination if the script is killed.
   */
  members?: KnownMember[] | undefined;
  /** The descendants that earlier scans found. Their parents may have exited since then. */
  seen?: Seen | undefined;
  /** Whether to leave the descendants of an `ssh` process running. */
  sparesBelowSsh?: boolean;
}

/**
 * The descendants that earlier scans found, and the process groups of the tree. If a descendant's
 * parent has exited, we kill the descendant only if it is still in one of these groups. That spares
 * daemons, which move to a new group.
 */
export interface Seen {
  members: KnownMember[];
  groups: number[];
}

/**
 * What we remember about a member between scans: its identity, and how it has been treated so far.
 */
export type KnownMember = Pick<ProcessEntry, 'pid' | 'started'> &
  Pick<Member, 'signalled' | 'isLate'>;

/** One process of a tree, with the signals that it has been sent. */
export interface Member {
  entry: ProcessEntry;
  signalled: boolean;
  /**
   * Whether the process started after its parent was signalled. It may then be a clean-up command,
   * and is left alone.
   */
  readonly isLate: boolean;
  /** Whether the process was a descendant of an `ssh` process when it was first seen. */
  readonly isBelowSsh: boolean;
  /** The error from an attempt to signal the process, if that was not permitted. */
  refusal?: Error | undefined;
}

const isSsh = ({ name }: ProcessEntry): boolean => /(^|\/)ssh$/.test(name);

/** Returns the fields of a member that are needed to recognise it in a later scan. */
export function knownOf({ entry: { pid, started }, signalled, isLate }: Member): KnownMember {
  return { pid, started, signalled, isLate };
}

/**
 * Looks up a process that was seen earlier, and returns `undefined` if it has exited. The start
 * time is compared too, since the pid may have been reused.
 */
export function findKnown(
  { pid, started }: KnownMember,
  table: ProcessTable,
): ProcessEntry | undefined {
  const entry = table.get(pid);
  return entry?.started === started ? entry : undefined;
}

/**
 * Tracks a process and its descendants. A descendant stays in the tree even after its parent has
 * exited.
 */
export class ProcessTree {
  /** The processes of the tree by pid, with parents before their children. */
  readonly members = new Map<number, Member>();
  readonly #descend: boolean;
  readonly #sparesBelowSsh: boolean;
  readonly #rootPid: number;
  /** The root process, until the first scan has added it to `members`. */
  #root: Root | undefined;
  #group: number | undefined;

  constructor(root: Root, descend: boolean) {
    this.#root = root;
    this.#rootPid = root.pid;
    this.#descend = descend;
    this.#sparesBelowSsh = root.sparesBelowSsh ?? false;
  }

  get hasScanned(): boolean {
    return this.#root === undefined;
  }

  get isGone(): boolean {
    return this.hasScanned && this.members.size === 0 && this.#group === undefined;
  }

  /**
   * Drops the members that have exited, and adds new descendants. If `withGroup` is true, it also
   * adds the members of the root's process group, and `table` must then list every process.
   */
  refresh(table: ProcessTable, withGroup: boolean): void {
    for (const [pid, member] of this.members) {
      const entry = table.get(pid);
      if (entry?.started === member.entry.started) member.entry = entry;
      else this.members.delete(pid);
    }
    if (this.#root) this.#identify(this.#root, table);
    if (!this.#descend) return;
    if (withGroup) this.#admit(this.#groupMembers(table));
    // A Map's iterator also visits entries added during the loop, so this reaches every depth.
    for (const pid of this.members.keys()) this.#admit(table.childrenOf(pid));
  }

  #identify(root: Root, table: ProcessTable): void {
    for (const known of root.members ?? []) {
      const entry = findKnown(known, table);
      const { pid, signalled, isLate } = known;
      if (entry) this.members.set(pid, { entry, signalled, isLate, isBelowSsh: false });
    }
    const entry = root.isReaped?.() ? undefined : table.get(root.pid);
    if (entry) this.#admit([entry]);
    const { members = [], groups = [] } = root.seen ?? {};
    const stillThere = members.flatMap((known) => findKnown(known, table) ?? []);
    this.#admit(stillThere.filter(({ group }) => groups.includes(group)));
    if (this.#descend && (root.detached || entry?.leadsSession)) this.#group = root.pid;
    this.#root = undefined;
  }

  #groupMembers(table: ProcessTable): ProcessEntry[] {
    if (this.#group === undefined) return [];
    const entries = table.groupOf(this.#group);
    // Detect a reused group id. A group's id is the pid of its leader. If the process with that pid
    // is not in our tree, the id now belongs to an unrelated process.
    const isForeign = ({ pid }: ProcessEntry): boolean =>
      pid === this.#group && !this.members.has(pid);
    // Choose which members of the group to kill. If this script is in the group, leave out the
    // script and its direct children, except the child that we were asked to kill. Otherwise,
    // choose every member.
    const hasCaller = entries.some(({ pid }) => pid === process.pid);
    const others = hasCaller ? entries.filter((entry) => !this.#isCallers(entry)) : entries;
    if (others.length > 0 && !others.some(isForeign)) return others;
    this.#group = undefined;
    return [];
  }

  #isCallers({ pid, parent }: ProcessEntry): boolean {
    return pid === process.pid || (parent === process.pid && pid !== this.#rootPid);
  }

  #admit(entries: ProcessEntry[]): void {
    for (const entry of entries) {
      // Skip our own process. It can be in the tree if the script kills one of its ancestors.
      if (this.members.has(entry.pid) || entry.pid === process.pid) continue;
      const parent = this.members.get(entry.parent);
      const isBelowSsh = parent !== undefined && (parent.isBelowSsh || isSsh(parent.entry));
      if (isBelowSsh && this.#sparesBelowSsh) continue;
      const isLate = parent?.signalled ?? false;
      this.members.set(entry.pid, { entry, signalled: false, isLate, isBelowSsh });
    }
  }
}
