import type { ProcessEntry, ProcessTable } from '../platform/platform.js';

/** Where a tree starts. */
export interface Root {
  pid: number;
  /** The pid is also that of a group of its descendants, even once it has exited. */
  detached?: boolean | undefined;
  /** On Windows: it is not on the script's console, and so gets no Ctrl-C. */
  isOffConsole?: boolean;
  /** For a child of this process: whether the pid itself may be someone else's by now. */
  isReaped?: () => boolean;
  /** The members of a termination that another process began. */
  members?: KnownMember[] | undefined;
  /** Descendants that were seen before, and that may have lost their parents since. */
  seen?: Seen | undefined;
  /** Whether the descendants of an `ssh` are left out. */
  sparesBelowSsh?: boolean;
}

/** An orphan belongs to the tree for as long as it stays in one of the groups. A daemon leaves them. */
export interface Seen {
  members: KnownMember[];
  groups: number[];
}

/** The fields that identify a member in a later scan. */
export type KnownMember = Pick<ProcessEntry, 'pid' | 'started'> &
  Pick<Member, 'signalled' | 'isLate'>;

/** A process of a tree, and what has been done to it. */
export interface Member {
  entry: ProcessEntry;
  signalled: boolean;
  /** Its parent had been signalled when it was first seen, so it may be a part of its shutdown. */
  readonly isLate: boolean;
  /** It was first seen as a descendant of an `ssh`. */
  readonly isBelowSsh: boolean;
  /** The error of a signal that was not permitted. */
  refusal?: Error | undefined;
}

const isSsh = ({ name }: ProcessEntry): boolean => /(^|\/)ssh$/.test(name);

/** What to keep of a member. */
export function knownOf({ entry: { pid, started }, signalled, isLate }: Member): KnownMember {
  return { pid, started, signalled, isLate };
}

/** The entry of a process that was seen before, unless it has exited. Its pid may be another's by now. */
export function findKnown(
  { pid, started }: KnownMember,
  table: ProcessTable,
): ProcessEntry | undefined {
  const entry = table.get(pid);
  return entry?.started === started ? entry : undefined;
}

/** A process and the descendants seen so far. They stay members when their parent dies. */
export class ProcessTree {
  /** Parents come before their children. */
  readonly members = new Map<number, Member>();
  readonly #descend: boolean;
  readonly #sparesBelowSsh: boolean;
  readonly #rootPid: number;
  /** The root process. The first scan clears this. */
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

  /** Drops the members that have exited, and adds new descendants. To find a group, `table` must list every process. */
  refresh(table: ProcessTable, withGroup: boolean): void {
    for (const [pid, member] of this.members) {
      const entry = table.get(pid);
      if (entry?.started === member.entry.started) member.entry = entry;
      else this.members.delete(pid);
    }
    if (this.#root) this.#identify(this.#root, table);
    if (!this.#descend) return;
    if (withGroup) this.#admit(this.#groupMembers(table));
    // The loop also visits those that it adds.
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
    // An empty group's id is free for reuse, and a leader that is no member shows that it was reused.
    const isForeign = ({ pid }: ProcessEntry): boolean =>
      pid === this.#group && !this.members.has(pid);
    // If the caller is in the group, it is spared with its other children. If it is not, those are
    // orphans that it has adopted, as process 1 does.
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
      // The caller may itself be in the tree.
      if (this.members.has(entry.pid) || entry.pid === process.pid) continue;
      const parent = this.members.get(entry.parent);
      const isBelowSsh = parent !== undefined && (parent.isBelowSsh || isSsh(parent.entry));
      if (isBelowSsh && this.#sparesBelowSsh) continue;
      const isLate = parent?.signalled ?? false;
      this.members.set(entry.pid, { entry, signalled: false, isLate, isBelowSsh });
    }
  }
}
