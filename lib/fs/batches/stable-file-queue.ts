import { dirname } from 'node:path';
import type { Scope } from '../../core/scope.js';
import { QuietPaths } from '../engine/quiet-paths.js';
import type { NetChange } from './net-change.js';

type Changes = Map<string, NetChange>;

/** The functions that a `StableFileQueue` calls on its `Batcher`. */
export interface QueueHooks {
  /**
   * Runs `steps` a little at a time, so that the event loop is not blocked, and then calls `done`.
   */
  work(steps: Iterable<void>, done: () => void): void;
  /**
   * Compares a path with the disk and records any change, even one that no event has reported. If
   * `withContents` is true, it also compares everything below the path.
   */
  recheck(path: string, withContents: boolean): Iterable<void>;
  release(path: string, change: NetChange): void;
  releaseFolder(path: string, changes: Changes): void;
  /** Takes a folder out of the next batch again, because something in it has changed. */
  withdrawFolder(path: string): void;
}

/**
 * Implements `stableFor`. It holds each change back until the path has stopped changing. A folder
 * can also be held back as a whole.
 */
export class StableFileQueue {
  readonly #singles: Changes = new Map();
  /** The changes inside each folder that is being held back as a whole. */
  readonly #folders = new Map<string, Changes>();
  readonly #quiet: QuietPaths;
  readonly #hooks: QueueHooks;

  constructor(scope: Scope, ms: number, hooks: QueueHooks) {
    this.#quiet = new QuietPaths(scope, ms, (done) => hooks.work(this.#releaseDue(), done));
    this.#hooks = hooks;
  }

  /** From now on, holds and releases the changes at and below a folder as one unit. */
  keepTogether(folder: string): void {
    if (!this.isKeptTogether(folder)) this.#folders.set(folder, new Map());
  }

  /** Whether a path is at or below a folder that was passed to `keepTogether`. */
  isKeptTogether(path: string): boolean {
    return this.#folderOf(path) !== undefined;
  }

  hold(path: string, change: NetChange): void {
    const folder = this.#folderOf(path);
    this.#changesOf(folder).set(path, change);
    if (folder !== undefined) this.#hooks.withdrawFolder(folder);
    this.#quiet.touch(folder ?? path);
  }

  /** Removes and returns the change that is being held back for a path. */
  take(path: string): NetChange | undefined {
    // Look in `#singles` first. The change may have been stored there before `keepTogether` was
    // called for its folder.
    const changes = this.#changesOf(this.#singles.has(path) ? undefined : this.#folderOf(path));
    const change = changes.get(path);
    changes.delete(path);
    return change;
  }

  /**
   * Undoes `keepTogether` for a folder. It is called once the folder's changes have been delivered
   * in a batch.
   */
  forgetFolder(folder: string): void {
    this.#folders.delete(folder);
  }

  /**
   * Undoes `keepTogether` for a folder in which nothing has changed. Such a folder never appears in
   * a batch, so its entry would otherwise stay for ever.
   */
  forgetIfUnchanged(folder: string): void {
    if (this.#folders.get(folder)?.size === 0) this.forgetFolder(folder);
  }

  #changesOf(folder: string | undefined): Changes {
    return folder === undefined ? this.#singles : (this.#folders.get(folder) as Changes);
  }

  #folderOf(path: string): string | undefined {
    if (this.#folders.size === 0) return undefined;
    for (let folder = path; folder !== dirname(folder); folder = dirname(folder)) {
      if (this.#folders.has(folder)) return folder;
    }
    return undefined;
  }

  *#releaseDue(): Generator<void> {
    for (const path of this.#quiet.due()) {
      yield* this.#hooks.recheck(path, this.#folders.has(path));
      if (this.#quiet.isDue(path)) this.#release(path);
      yield;
    }
  }

  #release(path: string): void {
    this.#quiet.forget(path);
    const contents = this.#folders.get(path);
    if (contents && !this.isKeptTogether(dirname(path))) {
      return this.#hooks.releaseFolder(path, contents);
    }
    // A parent of this folder is now being held back as a whole, so move this folder's changes to
    // that parent.
    if (contents) {
      this.#folders.delete(path);
      return contents.forEach((change, each) => this.hold(each, change));
    }
    const change = this.#singles.get(path);
    if (change === undefined) return;
    this.#singles.delete(path);
    if (this.isKeptTogether(path)) this.hold(path, change);
    else this.#hooks.release(path, change);
  }
}
