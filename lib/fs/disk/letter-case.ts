import { basename, dirname, join } from 'node:path';
import { fs } from '../../core/host/builtins.js';

const byDevice = new Map<number, boolean>();

/** A name in the form in which every file system that equates some names would equate them. */
export function fold(name: string): string {
  return name.toLowerCase().normalize();
}

/**
 * Whether a file system ignores letter case, going by a path on it. That does not follow from the
 * platform: macOS has case-sensitive volumes, and Linux mounts case-insensitive ones.
 */
export function ignoresCase(path: string, device: number): boolean {
  if (byDevice.has(device)) return byDevice.get(device) === true;
  const flip = (letter: string): string =>
    letter < 'a' ? letter.toLowerCase() : letter.toUpperCase();
  const twin = join(dirname(path), basename(path).replace(/[a-z]/i, flip));
  try {
    const other = fs.statSync(twin, { throwIfNoEntry: false });
    // This throws for a path that was deleted, which proves nothing.
    byDevice.set(device, fs.statSync(path).ino === other?.ino);
  } catch {
    return false;
  }
  return byDevice.get(device) === true;
}
