import type { Scope } from '../../core/start-wait.js';
import { WatchEngine } from './watch-engine.js';
import { type PollOptions, readScanSettings } from '../selection/watch-options.js';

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
  new WatchEngine(scope, [path], settings, { onLook });
  // For what happened between the first check and the watch.
  onLook();
}
