import { FeedIterator, type WaitIterator } from '../core/iteration/feed-iterator.js';
import { NO_OPTIONS } from '../core/wait-options.js';
import { startBatches } from './batches/start-batches.js';
import { WATCH_OPTIONS } from './selection/known-options.js';
import { describePaths, type PathLike } from './selection/paths.js';
import type { ChangeOptions, FileChange } from './selection/watch-options.js';

/**
 * Iterates over batches of changes. Changes made while your loop is busy merge into the next batch.
 * Bad arguments throw at once, and other errors reject the next read.
 *
 * @example
 * for await (const changes of watchChanges('src', { signal })) await build(changes);
 */
export function watchChanges(
  paths: PathLike | readonly PathLike[],
  options: ChangeOptions = NO_OPTIONS,
): WaitIterator<FileChange[]> {
  const label = (): string => `changes in ${describePaths(paths)}`;
  return new FeedIterator(WATCH_OPTIONS, label, options, (lifetime, wake) =>
    startBatches(lifetime, paths, options, wake),
  );
}
