import type { Readable } from 'node:stream';
import { fs } from '../../core/host/builtins.js';

/** So that one flood cannot keep the caller from its other work. */
const MOST_READS = 64;

/** Takes what the kernel holds for a child's pipe, without the event loop. It is for a script that is exiting. */
export function readSync(pipe: Readable, onData: (chunk: Buffer) => void): void {
  // Node keeps the descriptor to itself. It is not blocking, and on Windows there is none.
  const fd = (pipe as { _handle?: { fd?: number } })._handle?.fd ?? -1;
  const buffer = Buffer.allocUnsafeSlow(65_536);
  try {
    for (let reads = 0, size; reads < MOST_READS && (size = fs.readSync(fd, buffer)) > 0; reads++) {
      onData(Buffer.from(buffer.subarray(0, size)));
    }
  } catch {
    // EAGAIN: there is no more for now.
  }
}
