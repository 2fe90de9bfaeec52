// The one rule for which processes the end of a run kills. "Orphans" in docs/ending-processes.md is the
// same rule in a user's words, and its spec runs that table.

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
}

/** What is killed beside a command that is still running, with the descendants that it has then. */
export interface Verdict {
  /** The whole process group of a detached command, with members that no scan has found. */
  killsGroup: boolean;
  /** The pids of the descendants to kill, even if their parents have exited. */
  killed: number[];
}

function killsOrphans({ how, isAfterSignal }: RunEnding): boolean {
  // Ctrl-C goes to the whole group. If it killed the command, the orphans are an accident.
  return how === 'stopped' || how === 'failed' || isAfterSignal;
}

/** `seen` has parents before their children, and `root` is the pid of the command. */
export function whoIsKilled(ending: RunEnding, root: number, seen: Descendant[]): Verdict {
  const verdict: Verdict = { killsGroup: false, killed: [] };
  // Without `cleanup`, a command that exits by itself may leave a daemon on purpose.
  if (!ending.tree || (!ending.cleanup && ending.how !== 'stopped')) return verdict;
  verdict.killsGroup = ending.detached;
  if (!killsOrphans(ending)) return verdict;

  const killed = new Set<number>();
  for (const { pid, parent, isInGroup } of seen) {
    if (isInGroup || parent === root || killed.has(parent)) killed.add(pid);
  }
  verdict.killed = [...killed];
  return verdict;
}
