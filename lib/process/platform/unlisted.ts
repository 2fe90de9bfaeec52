import { warn } from '../../core/diagnostics/warnings.js';
import { fullTable } from './full-table.js';
import { opaqueEntry, type ProcessEntry, type ProcessTable } from './platform.js';

let hasWarned = false;

/** A table for when processes cannot be listed. It can only tell whether a given pid exists. */
export function opaqueTable(): ProcessTable {
  return { ...fullTable([]), get: opaqueEntry };
}

/**
 * Like `opaqueTable`, but it also lists the process group of a detached child, so that the group
 * can be killed. The group appears as one process whose pid is the negated group id, because a
 * signal to that pid goes to the whole group.
 */
export function opaqueTableWithGroups(): ProcessTable {
  const get = (pid: number): ProcessEntry | undefined => {
    const entry = opaqueEntry(pid);
    return entry && pid < 0 ? { ...entry, parent: -pid } : entry;
  };
  // Exclude group 1. Its negated id is -1, and a signal to -1 would go to every process.
  const groupOf = (id: number): ProcessEntry[] => [id > 1 ? (get(-id) ?? []) : []].flat();
  return { ...opaqueTable(), get, groupOf };
}

/** Warns, once, that the system does not let processes be listed. */
export function warnOfNoList(cause: string): void {
  if (hasWarned) return;
  hasWarned = true;
  warn(
    `Processes cannot be listed, since ${cause}. A command can be killed, but not its descendants.`,
  );
}
