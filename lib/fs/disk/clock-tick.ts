// A file's times move in ticks, so a second write in the same tick can leave its stat as it was.
import type { Stats } from 'node:fs';
import { fs } from '../../core/host/builtins.js';
import { wallClock } from '../../core/timers/wall-clock.js';

/** Linux ticks every 10 ms at worst, and Windows every 16. FAT keeps every other second. */
const FINE_TICK = 25;
export const WINDOWS_TICK = 16;
export const COARSE_TICK: number = 2000 + FINE_TICK;
const LARGEST_DIGEST = 1024 * 1024;
/** FAT and exFAT keep no ctime. On Windows, libuv turns the zero that it gets into this date. */
const NO_CTIME = 1_240_428_288_000;

/** When a file last changed, on the clock of its file system. */
export function changeTimeOf({ ctimeMs, mtimeMs }: Stats): number {
  return ctimeMs === NO_CTIME ? mtimeMs : ctimeMs;
}

/** Whether a file system keeps its times in whole seconds. */
export function hasCoarseTicks({ ctimeMs }: Stats): boolean {
  return ctimeMs % 1000 === 0;
}

/** Whether a write could still go unseen in a stat that has just been taken. */
export function isInTick(stats: Stats): boolean {
  const tick = hasCoarseTicks(stats) ? COARSE_TICK : FINE_TICK;
  return stats.ctimeMs === 0 || wallClock() - changeTimeOf(stats) < tick;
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
