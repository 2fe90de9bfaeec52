// This file decides which processes are killed when a run ends. The table under "Orphans" in
// docs/reference/orphans.md describes the same rule for users.

/** How a run ended, and its options. */
export interface RunEnding {
  /**
   * - `'stopped'`: the run was ended by a cancel, a timeout, `terminate` or the end of the script,
   *   or it rejected while its command was still running.
   * - `'succeeded'`: the command exited by itself with code 0.
   * - `'tolerated'`: the command failed, but the run resolved because of `reject: false`.
   * - `'failed'`: the command exited by itself, and the run rejected.
   */
  how: 'stopped' | 'succeeded' | 'tolerated' | 'failed';
  /** Whether the script has just received a signal, such as Ctrl-C. */
  isAfterSignal: boolean;
  cleanup: boolean;
  detached: boolean;
  tree: boolean;
}

/** A descendant of the command, as the last scan found it. */
export interface Descendant {
  pid: number;
  parent: number;
  /**
   * Whether the process is still in the script's or the command's process group. A daemon moves to
   * a group of its own.
   */
  isInGroup: boolean;
  /** Whether an `ssh` started it, or started one of its ancestors. */
  isBelowSsh: boolean;
}

/**
 * The descendants to kill when a run ends. The command itself is always killed if it is still
 * running.
 */
export interface Verdict {
  /** Whether to kill a detached command's whole process group, even members that no scan found. */
  killsGroup: boolean;
  /** The pids of the descendants to kill, even if their parents have exited. */
  killed: number[];
  /** Whether the descendants of an `ssh` process are left running when that `ssh` is killed. */
  sparesBelowSsh: boolean;
}

function killsOrphans({ how, isAfterSignal }: RunEnding): boolean {
  // `'tolerated'` means that the command failed, but `reject: false` let the run resolve. Processes
  // that the command left behind then keep running, unless a signal such as Ctrl-C has just killed
  // the command.
  if (how === 'tolerated') return isAfterSignal;
  return how !== 'succeeded';
}

/**
 * Decides which processes to kill when a run ends. `root` is the pid of the command, and `seen`
 * must list parents before their children.
 */
export function whoIsKilled(ending: RunEnding, root: number, seen: Descendant[]): Verdict {
  const { how, cleanup, detached, tree } = ending;
  const verdict: Verdict = { killsGroup: false, killed: [], sparesBelowSsh: false };
  // With `cleanup: false`, a command that exits by itself may have started a daemon on purpose.
  if (!tree || (!cleanup && how !== 'stopped')) return verdict;
  verdict.killsGroup = detached;
  if (!killsOrphans(ending)) return verdict;

  // With ControlPersist, ssh leaves a daemon running that later ssh commands share. We do not kill
  // that daemon, but its ProxyCommand process is still in the command's process group. Spare that
  // process too, or the daemon's connection would break.
  verdict.sparesBelowSsh = how !== 'stopped' && !detached;
  const killed = new Set<number>();
  for (const { pid, parent, isInGroup, isBelowSsh } of seen) {
    if (isBelowSsh && verdict.sparesBelowSsh) continue;
    if (isInGroup || parent === root || killed.has(parent)) killed.add(pid);
  }
  verdict.killed = [...killed];
  return verdict;
}
