import type { ChildProcess } from 'node:child_process';
import type { Readable } from 'node:stream';
import { withCode } from '../../core/errors.js';
import { describeTarget, nameOfPipe } from '../targets/process-target.js';
import { isUnread, openPipes } from './output-pipes.js';

const UNREAD_LIMIT = 16 * 1024 * 1024;

function limitError(child: ChildProcess, pipe: Readable): Error {
  const name = nameOfPipe((child.stdio as unknown[]).indexOf(pipe));
  const problem = `${describeTarget(child)} wrote more than 16 MiB to ${name}, which nothing reads`;
  const advice = `Read it, discard it with child.${name}.resume(), or spawn with stdio 'ignore'`;
  return withCode('ERR_OUTPUT_LIMIT', new Error(`${problem}. ${advice}`));
}

/**
 * Raises the buffer limit of each full pipe that nobody reads, so that the child does not block on
 * a write. Throws if a pipe holds more than `UNREAD_LIMIT` bytes.
 */
export function relieveUnreadPipes(child: ChildProcess): void {
  for (const pipe of openPipes(child).filter(isUnread)) {
    if (pipe.readableLength > UNREAD_LIMIT) throw limitError(child, pipe);
    // On Bun, a pipe is not read until `read` has been called once.
    if (pipe.readableLength === 0) pipe.read(0);
    if (pipe.readableLength < pipe.readableHighWaterMark) continue;
    // Raise the stream's buffer limit, by asking for more bytes than it has. `read` normally
    // returns `null` for such a request. If the stream has ended, it returns what is buffered, so
    // put that back.
    const rest: unknown = pipe.read(UNREAD_LIMIT + 1);
    if (rest !== null) pipe.unshift(rest, pipe.readableEncoding ?? undefined);
  }
}
