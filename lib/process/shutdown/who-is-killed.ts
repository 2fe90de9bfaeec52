// The one rule for which processes the end of a run kills. The table under "Orphans" in
// docs/reference/orphans.md is the same rule in a user's words.

/** How a run ended, and its options. */
export interface RunEnding {
  /**
   * `'stopped'`: by a cancel, a timeout, `terminate` or the end of the script, or it rejected while its
   * command was running. Otherwise the command exited by itself: with 0, or with an error that
   * `reject: false` has `'tolerated'`, or for which the run has `'failed'`.
   */
  how: 'stopped' | 'succeeded' | 'tolerated' | 'failed';
  /** Whether the script has just received a signal, which may have gone to its whole process group. */
  isAfterSignal: boolean;
  cleanup: boolean;
  detached: boolean;
  tree: boolean;
}

/** A descendant of the command, as the last scan found it. */
export interface Descendant {
  pid: number;
  parent: number;
  /** Whether it is still in the script's process group, or in the command's own. A daemon leaves. */
  isInGroup: boolean;
  /** Whether an `ssh` started it, or started one of its ancestors. */
  isBelowSsh: boolean;
}

/** What is killed, beside the command if that is still running. Their descendants go with them. */
export interface Verdict {
  /** The whole process group of a detached command, with members that no scan has found. */
  killsGroup: boolean;
  /** The pids of the descendants to kill, even if their parents have exited. */
  killed: number[];
  /** Whether an `ssh` that is killed leaves its descendants. */
  sparesBelowSsh: boolean;
}

function killsOrphans({ how, isAfterSignal }: RunEnding): boolean {
  // Ctrl-C goes to the whole group. If it killed the command, the orphans are an accident.
  if (how === 'tolerated') return isAfterSignal;
  return how !== 'succeeded';
}

/** `seen` has parents before their children, and `root` is the pid of the command. */
export function whoIsKilled(ending: RunEnding, root: number, seen: Descendant[]): Verdict {
  const { how, cleanup, detached, tree } = ending;
  const verdict: Verdict = { killsGroup: false, killed: [], sparesBelowSsh: false };
  // Without `cleanup`, a command that exits by itself may leave a daemon on purpose.
  if (!tree || (!cleanup && how !== 'stopped')) return verdict;
  verdict.killsGroup = detached;
  if (!killsOrphans(ending)) return verdict;

  // A connection that ssh shares leaves the group as a daemon does, but the proxy that it needs stays.
  verdict.sparesBelowSsh = how !== 'stopped' && !detached;
  const killed = new Set<number>();
  for (const { pid, parent, isInGroup, isBelowSsh } of seen) {
    if (isBelowSsh && verdict.sparesBelowSsh) continue;
    if (isInGroup || parent === root || killed.has(parent)) killed.add(pid);
  }
  verdict.killed = [...killed];
  return verdict;
}
