import type { Readable } from 'node:stream';
import { fs } from '../../core/host/builtins.js';

/** Limits the reads per call, so that a child that writes nonstop cannot block the caller. */
const MOST_READS = 64;

/**
 * Synchronously reads what the kernel has buffered for a child's pipe. This is for a script that is
 * exiting, when the event loop no longer runs.
 */
export function readSync(pipe: Readable, onData: (chunk: Buffer) => void): void {
  // Read the pipe's file descriptor from Node's private handle, since there is no public API. Pipes
  // on Windows have no descriptor.
  const fd = (pipe as { _handle?: { fd?: number } })._handle?.fd ?? -1;
  const buffer = Buffer.allocUnsafeSlow(65_536);
  try {
    for (let reads = 0, size; reads < MOST_READS && (size = fs.readSync(fd, buffer)) > 0; reads++) {
      onData(Buffer.from(buffer.subarray(0, size)));
    }
  } catch {
    // The read has failed with EAGAIN, which means that the pipe is empty.
  }
}
