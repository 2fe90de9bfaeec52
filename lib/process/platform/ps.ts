import childProcess from 'node:child_process';
import { type Platform, type ProcessEntry, sendSignal } from './platform.js';

interface Row extends ProcessEntry {
  parent: number;
  group: number;
}

const COLUMNS = ['pid', 'ppid', 'pgid', 'stat', 'lstart'].flatMap((name) => ['-o', `${name}=`]);

function list(selection: string[]): Row[] {
  const { error, signal, stdout, stderr } = childProcess.spawnSync(
    '/bin/ps',
    [...COLUMNS, ...selection],
    {
      encoding: 'latin1',
      env: { LC_ALL: 'C', TZ: 'UTC' },
      maxBuffer: Infinity,
    },
  );
  if (error) throw error;
  // The exit code is no guide, since it is also 1 when none of the processes exists.
  if (signal || (stderr && !stdout)) throw new Error(`ps failed: ${signal ?? stderr.trim()}`);
  return [...stdout.matchAll(/^ *(\d+) +(\d+) +(\d+) +([^Z\s]\S*) +(.+)$/gm)].map(
    ([, pid, parent, group, state, started]) => ({
      pid: Number(pid),
      parent: Number(parent),
      group: Number(group),
      started: String(started).trim(),
      running: String(state).startsWith('R'),
      leadsSession: String(state).includes('s'),
    }),
  );
}

/** macOS and the other systems that have `ps` and no Linux `/proc`. */
export const ps: Platform = {
  inspect: (pids) => list(['-p', pids.join(',')]),
  childrenOf: (pids) => list(['-A']).filter(({ parent }) => pids.includes(parent)),
  groupOf: (id) => list(['-A']).filter(({ group }) => group === id),
  signal: sendSignal,
};
