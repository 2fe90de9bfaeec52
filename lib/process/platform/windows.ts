import { win32 } from 'node:path';
import { codeOf } from '../../core/errors.js';
import { fullTable } from './full-table.js';
import { opaqueEntry, type Platform } from './platform.js';

/** One of the system's own programs, by its full path: Windows would look in the working folder first. */
export function systemProgram(name: string): string {
  return win32.join(process.env['SystemRoot'] ?? 'C:\\Windows', 'System32', name);
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) !== 'ESRCH';
  }
}

/** All that Node can tell of a process on Windows is whether it exists. */
export const windows: Platform = {
  listsCheaply: () => true,
  look: () => ({ ...fullTable([]), get: (pid) => (isAlive(pid) ? opaqueEntry(pid) : undefined) }),
};
