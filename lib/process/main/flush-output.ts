import { ignore } from '../../core/cancellable-promise.js';

/** Calls back when stdout and stderr have written all of their queued data. */
export function flushOutput(callback: () => void): void {
  const { stdout, stderr } = process;
  const full = [stdout, stderr].filter((stream) => stream.writableLength > 0 && stream.writable);
  let remaining = full.length;
  if (remaining === 0) callback();
  for (const stream of full) {
    // If the reader has closed the pipe, ignore the error: there is nowhere to report it.
    stream.on('error', ignore).write('', () => {
      remaining--;
      if (remaining === 0) callback();
    });
  }
}
