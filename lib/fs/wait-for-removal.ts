import type { CancellablePromise } from '../core/cancellable-promise.js';
import { startWait } from '../core/start-wait.js';
import { warnOfStrayOptions } from '../core/stray-options.js';
import { NO_OPTIONS } from '../core/wait-options.js';
import { checkReadable, lstatIfPresent, statIfPresent } from './disk/disk.js';
import { describePaths, type PathLike, readTarget } from './selection/paths.js';
import { REMOVAL_VOCABULARY } from './selection/vocabulary.js';
import type { PollOptions } from './selection/watch-options.js';
import { watchExistence, watchMatches } from './snapshot/watch-existence.js';

/**
 * Resolves when a path does not exist, or nothing matches a glob; at once if that is so now. Any other
 * failure to stat rejects.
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
    const { path: absolute, glob } = readTarget(path);
    if (glob !== undefined) {
      checkReadable(absolute);
      return watchMatches(source, absolute, glob, options, (matches, engine) => {
        // Another match may have come, of which no event has told yet.
        if (matches.size === 0) engine.compareAll();
        if (matches.size === 0) source.resolve();
      });
    }
    // Some programs lock with a link that leads nowhere. Then the link is what must go.
    const look = statIfPresent(absolute) ? statIfPresent : lstatIfPresent;
    watchExistence(source, absolute, options, () => look(absolute) ?? source.resolve());
  });
}
