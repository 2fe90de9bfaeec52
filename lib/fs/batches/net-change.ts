import type { Stats } from 'node:fs';
import type { FileChange } from '../selection/watch-options.js';
import type { Kind } from '../snapshot/entries.js';

/** All that has happened to a path since the last batch. */
export interface NetChange {
  stats?: Stats | undefined;
  before: Kind | undefined;
  after: Kind | undefined;
  /** When it was last seen to be deleted, on the clock of `now()`. */
  deletedAt?: number;
  /** It was deleted and made again, and counts as something new. */
  isRemade?: boolean;
}

/** The type to report; nothing if the changes cancel out. A path that changed its kind holds something new. */
export function typeOf({ before, after, isRemade }: NetChange): FileChange['type'] | undefined {
  if (after === undefined) return before && 'deleted';
  if (before !== after || isRemade) return 'created';
  return after === 'file' ? 'modified' : undefined;
}
