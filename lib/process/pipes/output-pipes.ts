import type { ChildProcess } from 'node:child_process';
import type { Readable } from 'node:stream';
import { privateValue } from '../../core/host/private-properties.js';

/**
 * Whether a stream was given to another child as stdio, which Node marks with a private symbol.
 * Reading such a stream here would steal that child's data.
 */
export function isLentToChild(stream: Readable): boolean {
  return privateValue(stream, 'kIsUsedAsStdio') === true;
}

/** Returns a child's output pipes that are still open and were not given to another child. */
export function openPipes(child: ChildProcess): Readable[] {
  // If the spawn failed with EMFILE, `child.stdio` is undefined.
  const streams = (child.stdio?.slice(1) ?? []) as (Readable | null | undefined)[];
  return streams.filter(
    (stream): stream is Readable => !!stream && !stream.destroyed && !isLentToChild(stream),
  );
}

/** Whether nothing reads from a pipe, so that it will fill up. */
export function isUnread(pipe: Readable): boolean {
  return !pipe.readableFlowing && pipe.listenerCount('data') + pipe.listenerCount('readable') === 0;
}
