import type { Stats } from 'node:fs';
import type { FileChange } from '../selection/watch-options.js';
import type { Kind } from '../snapshot/entries.js';

/** The combined effect of all changes to one path since the last batch. */
export interface NetChange {
  stats?: Stats | undefined;
  before: Kind | undefined;
  after: Kind | undefined;
  /** When the path was last seen to be deleted, as measured by `now()`. */
  deletedAt?: number;
  /** Whether the path was deleted and created again, and is to be reported as `created`. */
  isRemade?: boolean;
}

/**
 * Returns the type to report, or `undefined` if the changes cancel out. A path that changed from a
 * file to a folder, or the reverse, counts as `created`.
 */
export function typeOf({ before, after, isRemade }: NetChange): FileChange['type'] | undefined {
  if (after === undefined) return before && 'deleted';
  if (before !== after || isRemade) return 'created';
  return after === 'file' ? 'modified' : undefined;
}
