import { shared } from './host/shared.js';

/** While `runMain` is running, this holds the tracker that every wait registers with. */
export const mainScope = shared('main', () => ({ tracker: undefined }));

/** Whether the tracker comes from an installed copy of awaitkit 0.4, which has no `hold` method. */
export function hasOlderTracker(): boolean {
  return mainScope.tracker !== undefined && mainScope.tracker.hold === undefined;
}
