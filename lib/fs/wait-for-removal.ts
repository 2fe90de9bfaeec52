import type { CancellablePromise } from '../core/cancellable-promise.js';
import { startWait } from '../core/start-wait.js';
import { warnOfStrayOptions } from '../core/stray-options.js';
import { NO_OPTIONS } from '../core/wait-options.js';
import { statIfPresent } from './disk/disk.js';
import { describePaths, type PathLike, readPath } from './selection/paths.js';
import { REMOVAL_VOCABULARY } from './selection/vocabulary.js';
import { watchExistence } from './snapshot/watch-existence.js';
import type { PollOptions } from './selection/watch-options.js';

/**
 * Resolves when a path does not exist, at once if it does not now. Any other failure to stat rejects.
 *
 * @example
 * await waitForRemoval('.git/index.lock', { timeout: 10_000 });
 */
export function waitForRemoval(
  path: PathLike,
  options: PollOptions = NO_OPTIONS,
): CancellablePromise<void> {
  const label = (): string => `${describePaths(path)} to be removed`;
  return startWait(label, options, (source) => {
    warnOfStrayOptions('waitForRemoval', options, REMOVAL_VOCABULARY);
    const absolute = readPath(path);
    watchExistence(source, absolute, options, () => {
      if (!statIfPresent(absolute)) source.resolve();
    });
  });
}
