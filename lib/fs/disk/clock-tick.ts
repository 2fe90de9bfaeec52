// File timestamps advance in steps, called ticks. A second write within the same tick can leave the
// file's stat unchanged.
import type { Stats } from 'node:fs';
import { fs } from '../../core/host/builtins.js';
import { wallClock } from '../../core/timers/wall-clock.js';

/**
 * The longest that one step of a file's timestamp can last, in ms. The steps are up to 10 ms on
 * Linux and 16 ms on Windows, and this value adds a margin.
 */
const FINE_TICK = 25;
export const WINDOWS_TICK = 16;
/** Like `FINE_TICK`, for file systems such as FAT, whose timestamps advance in steps of 2 s. */
export const COARSE_TICK: number = 2000 + FINE_TICK;
const LARGEST_DIGEST = 1024 * 1024;
/** FAT and exFAT store no ctime. On Windows they report zero, which libuv turns into this date. */
const NO_CTIME = 1_240_428_288_000;

/** Returns the time of a file's last change, according to the file system. */
export function changeTimeOf({ ctimeMs, mtimeMs }: Stats): number {
  return ctimeMs === NO_CTIME ? mtimeMs : ctimeMs;
}

/** Whether a file system keeps its times in whole seconds. */
export function hasCoarseTicks({ ctimeMs }: Stats): boolean {
  return ctimeMs % 1000 === 0;
}

/**
 * Whether the file changed within the last clock tick. If so, another write now might not change
 * its timestamps.
 */
export function isInTick(stats: Stats): boolean {
  const tick = hasCoarseTicks(stats) ? COARSE_TICK : FINE_TICK;
  return stats.ctimeMs === 0 || wallClock() - changeTimeOf(stats) < tick;
}

/** Hashes a file's contents. Returns `undefined` unless it is a small, readable, regular file. */
export function digestOf(path: string, stats: Stats): string | undefined {
  if (!stats.isFile() || stats.size > LARGEST_DIGEST) return undefined;
  try {
    const { createHash } = process.getBuiltinModule('node:crypto');
    return createHash('sha256').update(fs.readFileSync(path)).digest('base64');
  } catch {
    return undefined;
  }
}
