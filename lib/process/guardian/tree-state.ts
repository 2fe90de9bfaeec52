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
  /** The process groups in which an orphan still belongs to the tree. */
  groups: number[];
  /** Set once the termination of the tree has begun. */
  schedule?: Schedule | undefined;
}

/** As much of a run's tree as the guardian needs. */
export interface GuardedTree {
  readonly pid: number;
  /** Records which processes are in the tree now. */
  scan(list: Platform['list']): void;
  state(): TreeState;
}
