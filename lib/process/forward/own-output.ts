import type { Writable } from 'node:stream';
import { fs } from '../../core/host/builtins.js';

let isJoined: boolean | undefined;

/** Whether the script's stdout and stderr lead to one place, as after `2>&1`. */
function areJoined(): boolean {
  try {
    const first = fs.fstatSync(1);
    const second = fs.fstatSync(2);
    return first.ino !== 0 && first.ino === second.ino && first.dev === second.dev;
  } catch {
    return false;
  }
}

/**
 * Returns the stream to write whole lines to: the script's stdout for index 1, or else its stderr.
 * If both go to the same pipe, it returns whichever still has queued data, so that lines are not
 * mixed.
 */
export function ownOutput(index: number): Writable {
  const { stdout, stderr } = process;
  const [own, other] = index === 1 ? [stdout, stderr] : [stderr, stdout];
  return other.writableLength > 0 && (isJoined ??= areJoined()) ? other : own;
}

/**
 * Returns the `FORCE_COLOR` value for the script's terminal, or `undefined` if it has no colours.
 */
export function colourLevel(): string | undefined {
  const { stdout } = process;
  const depth = stdout.isTTY ? stdout.getColorDepth() : 1;
  return ({ 4: '1', 8: '2', 24: '3' } as Record<number, string>)[depth];
}
