import type { Stats } from 'node:fs';
import type { Scope } from '../../core/scope.js';
import { now } from '../../core/timers/alarm.js';
import { statIfPresent } from '../disk/disk.js';
import { retryingDeletes } from '../disk/pending-delete.js';
import { QuietPaths } from '../engine/quiet-paths.js';
import type { WatchEngine } from '../engine/watch-engine.js';

/** Finds the first path that exists and has not changed for a given time. */
export class FirstStable {
  readonly #quiet: QuietPaths;
  readonly #onStable: (path: string, stats: Stats) => void;
  /** The paths that the engine reported during its first scan, before `start` was called. */
  readonly #initial = new Set<string>();
  #engine: WatchEngine | undefined;

  constructor(scope: Scope, ms: number, onStable: (path: string, stats: Stats) => void) {
    const confirm = retryingDeletes(scope, (done: () => void) => this.#confirmFirst(done));
    this.#quiet = new QuietPaths(scope, ms, confirm);
    this.#onStable = onStable;
  }

  /** Starts timing the paths that the first scan found. They all get the same start time. */
  start(engine: WatchEngine): void {
    const time = now();
    this.#engine = engine;
    for (const path of this.#initial) this.#quiet.touch(path, time);
    this.#initial.clear();
  }

  /** Notes that a path, or something in it, was created, changed or deleted. */
  touch(path: string): void {
    if (this.#engine) this.#quiet.touch(path);
    else this.#initial.add(path);
  }

  #confirmFirst(done: () => void): void {
    for (const path of [...this.#quiet.due()].sort()) {
      const stats = statIfPresent(path);
      if (stats === undefined) {
        this.#quiet.forget(path);
        continue;
      }
      // The file may have just changed without an event, so rescan before we call it stable. If the
      // rescan finds a change, the file's timer restarts and `isDue` becomes false.
      this.#engine?.compareAll(() => {
        if (this.#quiet.isDue(path)) this.#onStable(path, stats);
        else done();
      });
      return;
    }
    done();
  }
}
