// Kills process trees on Windows with `taskkill`, since Node cannot list a process's descendants
// there.
import type { ChildProcess } from 'node:child_process';
import { codeOf } from '../../core/errors.js';
import { childProcess } from '../../core/host/builtins.js';
import { systemProgram } from './windows.js';

const HIDDEN = { windowsHide: true, maxBuffer: Infinity };
const LIST_PROCESSES =
  'Get-CimInstance Win32_Process | % { ($_.ProcessId, $_.ParentProcessId, $_.CreationDate.Ticks) -join [char]32 }';

const argumentsFor = (pids: number[]): string[] => [
  ...pids.flatMap((pid) => ['/pid', String(pid)]),
  '/f',
  '/t',
];

/**
 * Runs a Windows system program. If a policy blocks the program, Node throws synchronously, and
 * that error is passed to `done` like any other.
 */
function runSystemProgram(
  name: string,
  args: string[],
  done: (error: Error | null, stdout: string) => void,
): ChildProcess | undefined {
  try {
    return childProcess().execFile(systemProgram(name), args, HIDDEN, done);
  } catch (error) {
    done(error as Error, '');
    return undefined;
  }
}

/** Whether taskkill succeeded. `error` is set only if taskkill could not be started. */
export interface Outcome {
  succeeded: boolean;
  error?: Error | undefined;
}

/** Kills the process trees of `pids`, with taskkill. */
export function killTrees(pids: number[], done: (outcome: Outcome) => void): void {
  if (pids.length === 0) return done({ succeeded: true });
  runSystemProgram('taskkill.exe', argumentsFor(pids), (error) => {
    // If taskkill could not start, `error.code` is a string such as `'ENOENT'`. If taskkill started
    // and then failed, `error.code` is a number. `codeOf` returns only string codes.
    const couldNotStart = codeOf(error) !== undefined;
    done({ succeeded: !error, error: couldNotStart ? (error as Error) : undefined });
  });
}

/** Kills some process trees with taskkill, and blocks until taskkill has finished. */
export function killTreesSync(pids: number[]): Outcome {
  const { status, error } = childProcess().spawnSync(
    systemProgram('taskkill.exe'),
    argumentsFor(pids),
    HIDDEN,
  );
  return { succeeded: status === 0, error };
}

/**
 * A process tree, split so that it can be killed without killing this script. `singles` are the
 * script's ancestors, which must be killed without their children. `trees` are the other subtrees,
 * which can be killed whole.
 */
export interface Parts {
  trees: number[];
  singles: number[];
}

function splitAroundCaller(root: number, listing: string): Parts {
  const rows = [...listing.matchAll(/^(\d+) (\d+) (\d+)/gm)].map((row) => row.slice(1).map(Number));
  const started = new Map(rows.map(([pid, , time]) => [pid, time as number]));
  // Ignore a parent that started after its child. The real parent has exited, and its pid has been
  // reused.
  const links = rows.filter(
    ([pid, parent, time]) => pid !== parent && Number(started.get(parent)) <= Number(time),
  );
  const parents = new Map(links.map(([pid, parent]) => [pid as number, parent as number]));
  if (rows.length === 0) parents.set(process.pid, process.ppid);

  const singles: number[] = [];
  for (let pid = parents.get(process.pid); !singles.includes(root); pid = parents.get(pid)) {
    if (pid === undefined || singles.includes(pid)) return { trees: [root], singles: [] };
    singles.unshift(pid);
  }
  const isBranch = ([pid, parent]: [number, number]): boolean =>
    singles.includes(parent) && !singles.includes(pid) && pid !== process.pid;
  return { trees: [...parents].filter(isBranch).map(([pid]) => pid), singles };
}

/**
 * Splits the tree of `root` into `Parts` that can be killed without killing this script. PowerShell
 * lists the processes, to show whether the script is inside the tree. If PowerShell fails, we can
 * detect that only when `root` is the script's direct parent.
 */
export function findParts(root: number, done: (parts: Parts) => void): void {
  const args = ['-NoProfile', '-NonInteractive', '-Command', LIST_PROCESSES];
  const child = runSystemProgram('WindowsPowerShell\\v1.0\\powershell.exe', args, (_, listing) =>
    done(splitAroundCaller(root, listing)),
  );
  child?.stdin?.end();
}
