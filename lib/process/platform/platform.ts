import { codeOf } from '../../core/errors.js';

/** A running process. Zombies are not listed. */
export interface ProcessEntry {
  pid: number;
  parent: number;
  group: number;
  /** The start time, which tells this process apart from a later one with the same pid. */
  started: string;
  /** The name of its program, as the system lists it. */
  name: string;
  /**
   * Whether the process is running on a CPU or is ready to run, as opposed to sleeping or stopped.
   */
  running: boolean;
  stopped: boolean;
  /** Whether the process has a handler for SIGTERM. Absent if the system does not report that. */
  catchesTerm?: boolean;
  /** Whether the process was started with `detached`, and so has its own process group. */
  leadsSession: boolean;
}

/** A snapshot of the system's processes, which is read lazily. */
export interface ProcessTable {
  /** Set if the table is read from /proc, where more details of each process can be found. */
  readonly listing?: 'proc';
  get(pid: number): ProcessEntry | undefined;
  childrenOf(pid: number): ProcessEntry[];
  groupOf(id: number): ProcessEntry[];
}

/**
 * The way in which an operating system lists processes. `list` is synchronous, so that it can be
 * used while the script exits.
 */
export interface Platform {
  /** How the processes are listed. It is absent on Windows, where they cannot be listed. */
  readonly listing?: 'proc' | 'ps';
  /** Lists the processes. If a pid is given as `only`, the table may omit all other processes. */
  readonly list: (only?: number) => ProcessTable;
  /**
   * Lists all processes asynchronously, and returns a function that cancels the listing. `done`
   * gets `undefined` on failure.
   */
  readonly listInBackground?: (done: (table: ProcessTable | undefined) => void) => () => void;
}

/** Sends a signal. Returns the error if that fails, unless the process had already exited. */
export function sendSignal(pid: number, signal: NodeJS.Signals | number): Error | undefined {
  try {
    process.kill(pid, signal);
    return undefined;
  } catch (error) {
    return codeOf(error) === 'ESRCH' ? undefined : (error as Error);
  }
}

/**
 * Returns a placeholder entry for a process whose details cannot be read, or `undefined` if no
 * process has this pid.
 */
export function opaqueEntry(pid: number): ProcessEntry | undefined {
  try {
    process.kill(pid, 0);
  } catch (error) {
    if (codeOf(error) === 'ESRCH') return undefined;
  }
  const unknown = { running: false, stopped: false, leadsSession: false };
  return { pid, parent: -1, group: -1, started: '', name: '', ...unknown };
}
