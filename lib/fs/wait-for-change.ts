import type { CancellablePromise } from '../core/cancellable-promise.js';
import { startWait } from '../core/start-wait.js';
import { NO_OPTIONS } from '../core/wait-options.js';
import { startBatches } from './batches/start-batches.js';
import { CHANGE_OPTIONS } from './selection/known-options.js';
import { describePaths, type PathLike } from './selection/paths.js';
import type { ChangeOptions, FileChange } from './selection/watch-options.js';

/**
 * Resolves with the first batch of changes at or below some paths. It scans the paths before it
 * returns, which blocks for a large tree. Rejects with the system's error if a path you gave cannot
 * be read, and with `ERR_WATCH_LIMIT` if there are more than `maxEntries` entries.
 *
 * @example
 * const changes = await waitForChange('.', { ignore: ['node_modules', '.git'] });
 */
export function waitForChange(
  paths: PathLike | readonly PathLike[],
  options: ChangeOptions = NO_OPTIONS,
): CancellablePromise<FileChange[]> {
  const label = (): string => `a change in ${describePaths(paths)}`;
  return startWait<FileChange[]>(CHANGE_OPTIONS, label, options, (source) => {
    const batches = startBatches(source, paths, options, () => source.resolve(batches.take()));
    batches.demand();
  });
}
