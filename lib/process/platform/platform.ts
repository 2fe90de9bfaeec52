import { codeOf } from '../../core/errors.js';

/** A live process. A zombie is not one. */
export interface ProcessEntry {
  pid: number;
  /** Tells this process from a later one with the same pid. */
  started: string;
  /** Whether it is on a CPU or queued for one, and so may be in the middle of a fork. */
  running: boolean;
  /** Whether it was started `detached`, so that its process group holds only its descendants. */
  leadsSession: boolean;
}

/** All that differs between operating systems. Every call is synchronous, to work during exit. */
export interface Platform {
  /** Those of `pids` that are alive. */
  inspect(pids: number[]): ProcessEntry[];
  /** The live children of these processes. */
  childrenOf(pids: number[]): ProcessEntry[];
  /** The live members of a process group. */
  groupOf(id: number): ProcessEntry[];
  /** Signals one process, and returns the error if that is not permitted. */
  signal(pid: number, signal: NodeJS.Signals | number, tree: boolean): Error | undefined;
}

/** Sends a signal, and returns the error unless the process had gone. */
export function sendSignal(pid: number, signal: NodeJS.Signals | number): Error | undefined {
  try {
    process.kill(pid, signal);
    return undefined;
  } catch (error) {
    return codeOf(error) === 'ESRCH' ? undefined : (error as Error);
  }
}

/** An entry for a process of which only its existence is known. */
export function opaqueEntry(pid: number): ProcessEntry {
  return { pid, started: '', running: false, leadsSession: false };
}
