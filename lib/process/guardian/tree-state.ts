import type { KillSettings } from '../kill/kill-options.js';
import type { KnownMember } from '../kill/process-tree.js';
import type { Schedule } from '../kill/termination.js';
import type { Platform } from '../platform/platform.js';

/** Everything that another process needs to kill a tree, or to finish killing it. */
export interface TreeState {
  pid: number;
  detached: boolean;
  kill: KillSettings;
  members: KnownMember[];
  /**
   * The ids of the run's process groups. A descendant whose parent has exited is killed only if it
   * is still in one of these groups. This spares daemons, which move to a new group.
   */
  groups: number[];
  /** Set once the termination of the tree has begun. */
  schedule?: Schedule | undefined;
}

/** The part of a run's process tree that the guardian needs. */
export interface GuardedTree {
  readonly pid: number;
  /** Records which processes are in the tree now. */
  scan(list: Platform['list']): void;
  state(): TreeState;
}
