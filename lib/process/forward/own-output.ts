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
 * Returns the script's stdout (index 1) or stderr, to write whole lines to. If both lead to the
 * same pipe and the other stream still has data queued, this returns that other stream instead. It
 * may have written half a line, and a new line must not land in the middle of it.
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
