import type { ChildProcess } from 'node:child_process';
import type { Readable } from 'node:stream';
import { checkBoolean } from '../core/arguments/checks.js';
import { type EventIterator, FeedIterator } from '../core/iteration/feed-iterator.js';
import { NO_OPTIONS, type WaitOptions } from '../core/wait-options.js';
import { rejectOnUnhandledError } from '../events/listening/unhandled-errors.js';
import { LineFeed } from './lines/line-feed.js';
import { followChild } from './pipes/follow-child.js';
import { StreamFlow } from './pipes/stream-flow.js';
import { whenFinished } from './pipes/when-finished.js';
import type { RunPromise } from './run.js';
import { readOrigin } from './targets/output-origin.js';

/** The options of `iterateLines`. `timeout` limits the whole iteration, not each line. */
export interface LineOptions extends WaitOptions {
  /** Which of a process's streams to read. Default: `'both'`. */
  from?: 'stdout' | 'stderr' | 'both' | undefined;
  /** Also treat a lone `\r`, which progress bars write, as a line ending. Default: `false`. */
  splitOnCarriageReturn?: boolean | undefined;
}

const KNOWN_OPTIONS = { caller: 'iterateLines', own: ['from', 'splitOnCarriageReturn'] };

/**
 * Iterates over the lines of output, without their `\n` or `\r\n`. A slow reader slows the writer.
 * If you leave the loop early, a process keeps running and a stream returns to its earlier state.
 * If a run fails, its error is thrown after its last line. A line over 16 MiB throws
 * `ERR_OUTPUT_LIMIT` after the lines before it. Bad arguments throw at once.
 *
 * @example
 * for await (const line of iterateLines(run('git', ['log', '--oneline']))) console.log(line);
 */
export function iterateLines(
  target: RunPromise<unknown> | ChildProcess | Readable,
  options: LineOptions = NO_OPTIONS,
): EventIterator<string> {
  let subject = 'a stream';
  const label = (): string => `the lines of ${subject}`;
  return new FeedIterator(KNOWN_OPTIONS, label, options, (lifetime, wake) => {
    const { from = 'both', splitOnCarriageReturn = false } = options;
    checkBoolean('options.splitOnCarriageReturn', splitOnCarriageReturn);
    const origin = readOrigin(target, from);
    const { run, child } = origin;
    const pipes = origin.streams.map(([, stream]) => stream);
    subject = origin.name;
    if (!run && !child) StreamFlow.of(target as Readable).restoreAtEnd(lifetime);
    const feed = new LineFeed(lifetime, wake, pipes, subject, splitOnCarriageReturn);
    const end = (error?: unknown): void => {
      feed.end();
      if (error) lifetime.reject(error);
      else if (lifetime.state === 'pending' && !run?.passFailure(lifetime)) lifetime.resolve();
    };
    if (run) run.onEnd(lifetime, end);
    else if (child) {
      for (const stream of pipes) rejectOnUnhandledError(lifetime, stream);
      followChild(lifetime, child, end);
    } else whenFinished(lifetime, target as Readable, end);
    return feed;
  });
}
