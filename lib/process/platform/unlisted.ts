import { warn } from '../../core/diagnostics/warnings.js';
import { fullTable } from './full-table.js';
import { opaqueEntry, type ProcessEntry, type ProcessTable } from './platform.js';

let hasWarned = false;

/** A table for when processes cannot be listed. It can only tell whether a given pid exists. */
export function opaqueTable(): ProcessTable {
  return { ...fullTable([]), get: opaqueEntry };
}

/**
 * A table for when processes cannot be listed, like `opaqueTable`. This table also lets us kill the
 * process group of a detached child. Group 123 appears as one process with pid -123, because a
 * signal to -123 goes to the whole group.
 */
export function opaqueTableWithGroups(): ProcessTable {
  const get = (pid: number): ProcessEntry | undefined => {
    const entry = opaqueEntry(pid);
    return entry && pid < 0 ? { ...entry, parent: -pid } : entry;
  };
  // Represent a group as one process whose pid is the negated group id, because a signal to that
  // pid reaches the whole group. Leave out group 1, because a signal to pid -1 would reach every
  // process.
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
