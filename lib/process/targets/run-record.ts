import type { ChildProcess } from 'node:child_process';
import { EventEmitter } from 'node:events';
import { shared } from '../../core/shared.js';

/** What `waitForOutput` needs to know of a run. To await the run would hide its failure. */
export class RunRecord extends EventEmitter<{ end: [] }> {
  command = '';
  child: ChildProcess | undefined;
  /** Set, and `end` emitted, once the tree has gone. */
  outcome: PromiseSettledResult<unknown> | undefined;
}

/** The record of each promise that `run` has returned. */
export const runRecords = shared('runs', () => new WeakMap<object, RunRecord>());
