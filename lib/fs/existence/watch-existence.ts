import type { Scope } from '../../core/scope.js';
import { below, namesBelow } from '../disk/absolute-path.js';
import { PathIndex } from '../disk/path-index.js';
import { retryingDeletes } from '../disk/pending-delete.js';
import { type EngineListener, WatchEngine } from '../engine/watch-engine.js';
import { Matcher } from '../globs/matcher.js';
import type { Glob } from '../globs/read-glob.js';
import type { Target } from '../selection/paths.js';
import { Selection } from '../selection/selection.js';
import { type PollOptions, readScanSettings } from '../selection/watch-options.js';

/**
 * Calls `check` now, and again whenever `path` may have been created or deleted, until `scope` has
 * settled.
 */
export function watchExistence(
  scope: Scope,
  path: string,
  { poll }: PollOptions,
  check: () => void,
): void {
  const settings = { ...readScanSettings({ poll }), depth: 0 };
  const onScan = retryingDeletes(scope, () => {
    if (scope.state === 'pending') check();
  });
  onScan();
  if (scope.state !== 'pending') return;
  // oxlint-disable-next-line no-new
  new WatchEngine(scope, [new Selection(path)], settings, { onScan });
  // The path may have changed between the first check and the start of the watch.
  onScan();
}

const matcherOf = ({ globs }: Target, withContents: boolean): Matcher =>
  Matcher.of(globs as Glob[], () => withContents);

/**
 * Tells `listener` when paths that match the targets' globs are created or deleted. The matches
 * that already exist are reported first.
 */
export function watchMatches(
  scope: Scope,
  targets: Target[],
  { poll, withContents = false }: PollOptions & { withContents?: boolean },
  listener: EngineListener,
): WatchEngine {
  // Follow symlinks as a shell does: for `*`, but not for `**`.
  const settings = {
    ...readScanSettings({ poll, initial: true }),
    followSymlinks: 'named' as const,
  };
  const selections = targets.map(
    (each) => new Selection(each.path, { glob: matcherOf(each, withContents) }),
  );
  return new WatchEngine(scope, selections, settings, listener);
}

/**
 * Returns a function that tests a path and each of its parent folders against the globs. The
 * function returns the paths that match.
 */
export function matchFinder(targets: Target[]): (path: string, isFolder: boolean) => string[] {
  const starts = new PathIndex<{ root: string; start: Matcher }>();
  for (const each of targets) {
    starts.add(each.path, { root: each.path, start: matcherOf(each, false) });
  }
  return (path, isFolder) =>
    starts.atOrAbove(path).flatMap(({ root, start }) => {
      let matcher = start;
      let at = root;
      return namesBelow(root, path).flatMap((name) => {
        matcher = matcher.child(name);
        at = below(at, name);
        return matcher.matches(isFolder || at !== path) ? at : [];
      });
    });
}
