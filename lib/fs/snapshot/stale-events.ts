import { fs } from '../../core/builtins.js';
import type { FileEntry } from './entries.js';

const LARGEST_DIGEST = 1024 * 1024;

function digestOf(path: string): string | undefined {
  try {
    const stats = fs.lstatSync(path);
    if (!stats.isFile() || stats.size > LARGEST_DIGEST) return undefined;
    const { createHash } = process.getBuiltinModule('node:crypto');
    return createHash('sha256').update(fs.readFileSync(path)).digest('base64');
  } catch {
    return undefined;
  }
}

const never = (): boolean => false;

/**
 * Watches on one folder share a queue, so a new one also gets the events that were waiting for an
 * older one. These come with an equal stat, just like a rewrite within one tick of a coarse clock.
 * Only the folder's newest files can be in that tick, and their contents tell the two apart.
 */
export function distrustStaleEvents(files: [path: string, entry: FileEntry][]): void {
  const newest = files.reduce((time, [, { ctimeMs }]) => Math.max(time, ctimeMs), -Infinity);
  for (const [path, entry] of files) {
    const digest = entry.ctimeMs === newest ? digestOf(path) : undefined;
    if (entry.ctimeMs < newest) entry.confirmEvent = never;
    else if (digest !== undefined) entry.confirmEvent = () => digestOf(path) !== digest;
  }
}
