import childProcess from 'node:child_process';
import { win32 } from 'node:path';
import { codeOf, withCode } from '../../core/errors.js';
import { fullTable } from './full-table.js';
import { opaqueEntry, type Platform } from './platform.js';

/** The exit code of taskkill for a process that does not exist. */
const NOT_FOUND = 128;

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) !== 'ESRCH';
  }
}

/** Windows has no signals to ask with. `taskkill` ends a process at once, and finds its tree itself. */
export const windows: Platform = {
  listsCheaply: () => true,
  look: () => ({ ...fullTable([]), get: (pid) => (isAlive(pid) ? opaqueEntry(pid) : undefined) }),
  signal(pid, signal, tree) {
    if (signal === 'SIGSTOP' || signal === 'SIGCONT') return undefined;
    // By its full path, since Windows would look in the working folder first.
    const taskkill = win32.join(
      process.env['SystemRoot'] ?? 'C:\\Windows',
      'System32',
      'taskkill.exe',
    );
    const args = ['/pid', String(pid), '/f', ...(tree ? ['/t'] : [])];
    const options = { encoding: 'utf8', windowsHide: true } as const;
    const { error, status, stderr } = childProcess.spawnSync(taskkill, args, options);
    if (error || status === 0 || status === NOT_FOUND || !isAlive(pid)) return error;
    return withCode('EPERM', new Error(`taskkill could not end process ${pid}: ${stderr.trim()}`));
  },
};
