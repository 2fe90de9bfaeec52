import { codeOf } from '../../core/errors.js';

/** A live process. A zombie is not one. */
export interface ProcessEntry {
  pid: number;
  parent: number;
  group: number;
  /** Tells this process from a later one with the same pid. */
  started: string;
  /** The name of its program, as the system lists it. */
  name: string;
  /** Whether it is on a CPU or queued for one, and so may be in the middle of a fork. */
  running: boolean;
  stopped: boolean;
  /** Whether it has a handler for SIGTERM. Absent where that is not listed. */
  catchesTerm?: boolean;
  /** Whether it was started `detached`, so that its process group holds only its descendants. */
  leadsSession: boolean;
}

/** One listing of the system's processes. What it has to read in full, it reads once. */
export interface ProcessTable {
  get(pid: number): ProcessEntry | undefined;
  childrenOf(pid: number): ProcessEntry[];
  groupOf(id: number): ProcessEntry[];
  isShell(entry: ProcessEntry): boolean;
  isScriptRunner(entry: ProcessEntry): boolean;
}

/** How an operating system lists its processes. `list` is synchronous, to work during exit. */
export interface Platform {
  /** Where the list comes from. `ps` reads every process, and takes long. Absent where there is no list, and no guardian. */
  readonly listing?: 'proc' | 'ps';
  /** With `only`, the table need have no other process. */
  readonly list: (only?: number) => ProcessTable;
  /** Where `list` is slow: lists all without blocking, or none if that fails. Returns what stops it. */
  readonly listInBackground?: (done: (table: ProcessTable | undefined) => void) => () => void;
}

/** Whether a program, by its name or path, is a shell. A shell passes no signal on. */
export function isShellName(name: string): boolean {
  return /(^|\/)-?((a|ba|da|k|mk|z|c|tc|fi)?sh|busybox)$/.test(name);
}

/** Whether a program, by its title or path, is npm or pnpm. They run a package's script in a shell. */
export function isScriptRunnerName(name: string): boolean {
  return /^npm( |$)|(^|\/)pnpm(\.[cm]?js)?$/.test(name);
}

/** Sends a signal, and returns the error unless the process had exited. */
export function sendSignal(pid: number, signal: NodeJS.Signals | number): Error | undefined {
  try {
    process.kill(pid, signal);
    return undefined;
  } catch (error) {
    return codeOf(error) === 'ESRCH' ? undefined : (error as Error);
  }
}

/** The entry for a process that the system does not list, if it exists all the same. */
export function opaqueEntry(pid: number): ProcessEntry | undefined {
  try {
    process.kill(pid, 0);
  } catch (error) {
    if (codeOf(error) === 'ESRCH') return undefined;
  }
  const unknown = { running: false, stopped: false, leadsSession: false };
  return { pid, parent: -1, group: -1, started: '', name: '', ...unknown };
}
