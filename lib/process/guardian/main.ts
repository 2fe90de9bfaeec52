// The program that the guardian process runs once the script has exited. It kills the process trees
// that the script left behind, by the same rules as the script would have used.
import { advanceUntilOver } from '../kill/advance.js';
import { PosixTermination } from '../kill/posix-termination.js';
import { findKnown } from '../kill/process-tree.js';
import { linux } from '../platform/linux.js';
import { ps } from '../platform/ps.js';
import { PREFIX, readRecord } from './tree-record.js';
import type { TreeState } from './tree-state.js';

const PAUSE = 20;

// List processes with the same method, /proc or `ps`, as the script that started this process. We
// recognise a process by comparing its start time with the one that the script recorded, and the
// two methods format start times differently.
const platform = process.argv.at(-1) === ps.listing ? ps : linux;
const table = platform.list();

function resume({ pid, detached, kill, members, groups, schedule }: TreeState): PosixTermination {
  // Pids can be reused, so keep only the processes whose start time still matches.
  const alive = members.flatMap((known) => findKnown(known, table) ?? []);
  const root = {
    pid,
    ...(schedule ? { members } : { seen: { members, groups } }),
    detached: detached && alive.some(({ group }) => group === pid),
    isReaped: () => !alive.some((entry) => entry.pid === pid),
  };
  return new PosixTermination(root, kill, schedule);
}

const records = Object.entries(process.env).filter(([name]) => name.startsWith(PREFIX));
const terminations = records.map(([, record]) => resume(readRecord(String(record))));
advanceUntilOver(terminations, { platform, pause: PAUSE });
