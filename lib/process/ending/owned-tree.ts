import type { KillSettings } from '../command/kill-options.js';
import type { Termination } from './termination.js';

/** The processes of one run, as the exit hook and the guardian see them. */
export interface OwnedTree {
  /** The child's pid, while that or its group can still be the run's, and nobody else's. */
  readonly pid: number | undefined;
  readonly isDetached: boolean;
  readonly kill: KillSettings;
  /** Starts to end it, or gives the termination that is under way; nothing if nothing is left. */
  terminate(): Termination | undefined;
  /** Reads what it has written, without the event loop, so that it does not block on a full pipe. */
  readSync(): void;
}
