// A file's times move in ticks, so a second write in the same tick can leave its stat as it was.
import type { Stats } from 'node:fs';
import { fs } from '../../core/host/builtins.js';
import { wallClock } from '../../core/timers/wall-clock.js';

/** Linux ticks every 10 ms at worst, and Windows every 16. FAT keeps every other second. */
const FINE_TICK = 25;
const COARSE_TICK = 2000 + FINE_TICK;
const LARGEST_DIGEST = 1024 * 1024;

/** Whether a write could still go unseen in a stat that has just been taken. */
export function isInTick({ ctimeMs }: Stats): boolean {
  return ctimeMs === 0 || wallClock() - ctimeMs < (ctimeMs % 1000 === 0 ? COARSE_TICK : FINE_TICK);
}

/** A fingerprint of a small file's contents. */
export function digestOf(path: string, stats: Stats): string | undefined {
  if (!stats.isFile() || stats.size > LARGEST_DIGEST) return undefined;
  try {
    const { createHash } = process.getBuiltinModule('node:crypto');
    return createHash('sha256').update(fs.readFileSync(path)).digest('base64');
  } catch {
    return undefined;
  }
}
