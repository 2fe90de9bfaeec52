import type { Scope } from '../../core/start-wait.js';
import { globMatcher } from '../selection/globs.js';
import { Selection } from '../selection/selection.js';
import { type PollOptions, readScanSettings } from '../selection/watch-options.js';
import { WatchEngine } from './watch-engine.js';

/** Calls `check` now, and whenever `path` may have come or gone, until it settles `scope`. */
export function watchExistence(
  scope: Scope,
  path: string,
  { poll }: PollOptions,
  check: () => void,
): void {
  const settings = { ...readScanSettings({ poll }), depth: 0 };
  const onLook = (): void => {
    if (scope.state === 'pending') check();
  };
  onLook();
  if (scope.state !== 'pending') return;
  // oxlint-disable-next-line no-new
  new WatchEngine(scope, [new Selection(path)], settings, { onLook });
  // For what happened between the first check and the watch.
  onLook();
}

/** Calls `check` now, and whenever the paths that a glob matches may have changed, with those paths. */
export function watchMatches(
  scope: Scope,
  folder: string,
  glob: string,
  { poll }: PollOptions,
  check: (matches: ReadonlySet<string>, engine: WatchEngine) => void,
): void {
  // As in a shell, `*` goes through links and `**` does not.
  const settings = readScanSettings({ poll, initial: true, followSymlinks: !glob.includes('**') });
  const matches = new Set<string>();
  let isChecking = false;
  const onLook = (): void => {
    if (scope.state !== 'pending' || isChecking) return;
    isChecking = true;
    check(matches, engine);
    isChecking = false;
  };
  const selection = new Selection(folder, globMatcher(glob, false));
  const engine = new WatchEngine(scope, [selection], settings, {
    onChange: (path, _, after) => (after ? matches.add(path) : matches.delete(path)),
    onLook,
  });
  onLook();
}
