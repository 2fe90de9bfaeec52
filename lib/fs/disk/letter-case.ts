import { basename, dirname, join } from 'node:path';
import { fs } from '../../core/host/builtins.js';

const byDevice = new Map<number, boolean>();

/** Converts a name to lower case and to one Unicode form, for comparing names. */
export function fold(name: string): string {
  return name.toLowerCase().normalize();
}

/**
 * Tests whether the file system that holds `path` ignores letter case. The platform does not decide
 * that: macOS has case-sensitive volumes, and Linux can mount case-insensitive ones.
 */
export function ignoresCase(path: string, device: number): boolean {
  if (byDevice.has(device)) return byDevice.get(device) === true;
  const flip = (letter: string): string =>
    letter < 'a' ? letter.toLowerCase() : letter.toUpperCase();
  const twin = join(dirname(path), basename(path).replace(/[a-z]/i, flip));
  try {
    const other = fs.statSync(twin, { throwIfNoEntry: false });
    // This throws if `path` has been deleted, so that no wrong answer is cached.
    byDevice.set(device, fs.statSync(path).ino === other?.ino);
  } catch {
    return false;
  }
  return byDevice.get(device) === true;
}
