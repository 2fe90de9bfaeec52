import type { ProcessEntry, ProcessTable } from './platform.js';

function indexBy(
  entries: ProcessEntry[],
  key: 'pid' | 'parent' | 'group',
): (id: number) => ProcessEntry[] {
  const index = new Map<number, ProcessEntry[]>();
  for (const entry of entries) {
    const list = index.get(entry[key]) ?? [];
    list.push(entry);
    index.set(entry[key], list);
  }
  return (id) => index.get(id) ?? [];
}

/** Builds a `ProcessTable` from a list of processes that has already been read in full. */
export function fullTable(entries: ProcessEntry[]): ProcessTable {
  const byPid = indexBy(entries, 'pid');
  return {
    get: (pid) => byPid(pid)[0],
    childrenOf: indexBy(entries, 'parent'),
    groupOf: indexBy(entries, 'group'),
  };
}
