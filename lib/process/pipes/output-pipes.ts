import type { ChildProcess } from 'node:child_process';
import type { Readable } from 'node:stream';
import { privateValue } from '../../core/host/private-properties.js';

/** Node marks a stream that it gave to another child as stdio. Reading it here would steal the data. */
export function isLentToChild(stream: Readable): boolean {
  return privateValue(stream, 'kIsUsedAsStdio') === true;
}

/** The pipes from a child that are still open, and that this process is the one to read. */
export function openPipes(child: ChildProcess): Readable[] {
  // After EMFILE there is no `stdio` at all.
  const streams = (child.stdio?.slice(1) ?? []) as (Readable | null | undefined)[];
  return streams.filter(
    (stream): stream is Readable => !!stream && !stream.destroyed && !isLentToChild(stream),
  );
}

/** Whether a pipe has no reader, and is not being discarded either. */
export function isUnread(pipe: Readable): boolean {
  return !pipe.readableFlowing && pipe.listenerCount('data') + pipe.listenerCount('readable') === 0;
}
