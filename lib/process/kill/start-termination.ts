import type { KillSettings } from './kill-options.js';
import { PosixTermination } from './posix-termination.js';
import type { Root } from './process-tree.js';
import type { Termination } from './termination.js';
import { WindowsTermination } from './windows-termination.js';

/**
 * Creates the object that kills a process tree on this OS. No signal is sent until that object is
 * passed to `advance`.
 */
export function startTermination(root: Root, settings: KillSettings): Termination {
  if (process.platform === 'win32') return new WindowsTermination(root, settings);
  return new PosixTermination(root, settings);
}
