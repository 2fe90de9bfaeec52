import type { CancellablePromise } from '../core/cancellable-promise.js';
import type { CompletionSource } from '../core/completion-source.js';
import { startWait } from '../core/start-wait.js';
import { NO_OPTIONS } from '../core/wait-options.js';
import { lstatIfPresent, statIfPresent } from './disk/disk.js';
import { retryingDeletes } from './disk/pending-delete.js';
import { watchExistence, watchMatches } from './existence/watch-existence.js';
import { REMOVAL_OPTIONS } from './selection/known-options.js';
import { describePaths, type PathLike, readPath, type Target } from './selection/paths.js';
import type { PollOptions } from './selection/watch-options.js';

function awaitNoMatch(source: CompletionSource, targets: Target[], options: PollOptions): void {
  const matches = new Set<string>();
  let unreadable: unknown;
  let isConfirming = false;
  const decide = retryingDeletes(source, (error: unknown) => {
    if (matches.size > 0) return;
    // An entry that could not be read may be a match or contain one, so the wait cannot resolve.
    if (error) throw error;
    source.resolve();
  });
  const conclude = (): void => {
    isConfirming = false;
    decide(unreadable);
  };
  const engine = watchMatches(source, targets, options, {
    onChange(path, _, after) {
      if (after) matches.add(path);
      else matches.delete(path);
    },
    onUnreadable(error) {
      unreadable = error;
    },
    onScan() {
      if (matches.size > 0 || isConfirming) return;
      // Rescan before resolving, in case a new match exists whose event has not arrived yet.
      isConfirming = true;
      unreadable = undefined;
      engine.compareAll(conclude);
    },
  });
  conclude();
}

/**
 * Resolves when a path does not exist, or when a glob has no match. Resolves at once if that is
 * already so.
 *
 * Rejects if `stat` fails for a reason other than a missing path, or if a folder that could hold a
 * match is unreadable.
 *
 * @example
 * await waitForRemoval('.git/index.lock', { timeout: 10_000 });
 */
export function waitForRemoval(
  path: PathLike,
  options: PollOptions = NO_OPTIONS,
): CancellablePromise<void> {
  const label = (): string => `${describePaths(path)} to be removed`;
  return startWait(REMOVAL_OPTIONS, label, options, (source) => {
    const { targets } = readPath(path);
    const [{ path: absolute, globs }] = targets as [Target];
    if (globs) return awaitNoMatch(source, targets, options);
    // Some programs use a dangling symlink as a lock file. If the path is such a link at the first
    // check, wait for the link itself to be removed.
    let stat: typeof statIfPresent | undefined;
    watchExistence(source, absolute, options, () => {
      stat ??= statIfPresent(absolute) ? statIfPresent : lstatIfPresent;
      if (stat(absolute) === undefined) source.resolve();
    });
  });
}
