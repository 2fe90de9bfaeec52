import { shared } from './host/shared.js';

/** While `runMain` is running, it has a tracker that every wait reports to. */
export const mainScope = shared('main', () => ({ tracker: undefined }));

/** Whether the tracker is that of a copy of 0.4, which has no `hold`. */
export function hasOlderTracker(): boolean {
  return mainScope.tracker !== undefined && mainScope.tracker.hold === undefined;
}
