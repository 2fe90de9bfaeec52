import type { ChildProcess } from 'node:child_process';
import type { Socket } from 'node:net';
import type { Scope } from '../../core/scope.js';
import { Alarm } from '../../core/timers/alarm.js';
import { subscribe } from '../../events/listening/subscribe.js';
import { isUnread, openPipes } from './output-pipes.js';

/**
 * The default number of milliseconds to wait for a child's pipes to close after it exits. They stay
 * open only if a descendant still holds them.
 */
export const DRAIN_FOR = 250;
/**
 * An upper bound on the kernel's buffer for a pipe. If we read more than this after a child has
 * exited, a descendant must be writing.
 */
const KERNEL_BUFFER = 512 * 1024;

/**
 * Returns a function that says whether `pipe` has been read to the end of what the child wrote.
 * Call it once in each turn of the event loop.
 */
function progressOf(pipe: Socket): () => boolean {
  const limit = pipe.bytesRead + KERNEL_BUFFER;
  let emptyAt: number | undefined;
  return () => {
    if (pipe.destroyed || isUnread(pipe)) return true;
    // If Node's buffer is empty and a whole turn of the event loop has brought no bytes, the kernel
    // has none left either.
    const isEmpty = pipe.readableLength === 0;
    const isDry = isEmpty && emptyAt === pipe.bytesRead;
    emptyAt = isEmpty ? pipe.bytesRead : undefined;
    return isDry || pipe.bytesRead - pipe.readableLength > limit;
  };
}

/** Calls back once everything that an exited child wrote has been delivered to its readers. */
export function drain(scope: Scope, child: ChildProcess, ms: number, callback: () => void): void {
  const pipes = openPipes(child) as Socket[];
  // The child's `close` event is unreliable here. It never fires if a pipe was passed to another
  // child, or if we closed the IPC channel.
  const isClosed = (): boolean => pipes.every(({ destroyed }) => destroyed) && !child.connected;
  if (isClosed()) return callback();

  const alarm = new Alarm(scope);
  const unfinished = new Set(pipes.map(progressOf));
  const check = (again: boolean): void => {
    for (const isDrained of unfinished) if (isDrained()) unfinished.delete(isDrained);
    if (unfinished.size === 0) callback();
    else if (again) alarm.setImmediate(() => check(false));
    else alarm.setAfterIo(5, () => check(true));
  };
  alarm.setAfterIo(ms, () => check(true));
  const onClose = (): void => {
    if (isClosed()) callback();
  };
  subscribe(scope, child, 'disconnect', onClose);
  for (const pipe of pipes) subscribe(scope, pipe, 'close', onClose);
}
