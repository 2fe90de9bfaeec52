import { dirname } from 'node:path';
import type { Scope } from '../../core/scope.js';
import { QuietPaths } from '../engine/quiet-paths.js';
import type { NetChange } from './net-change.js';

type Changes = Map<string, NetChange>;

/** What the queue needs from its owner. */
export interface QueueHooks {
  /** Runs some steps in slices, in turn with the other work on the disk. */
  work(steps: Iterable<void>, done: () => void): void;
  /** Records any change to a path and, if `withContents`, below it, even one that no event has reported. */
  recheck(path: string, withContents: boolean): Iterable<void>;
  release(path: string, change: NetChange): void;
  releaseFolder(path: string, changes: Changes): void;
  /** Takes back the release of a folder, if there was one, since it has changed again. */
  withdrawFolder(path: string): void;
}

/** Holds each change back until its path, or the folder that it is held with, has been quiet for a while. */
export class StableFileQueue {
  readonly #singles: Changes = new Map();
  /** The folders that are held as one with their contents, until a reader has taken them. */
  readonly #folders = new Map<string, Changes>();
  readonly #quiet: QuietPaths;
  readonly #hooks: QueueHooks;

  constructor(scope: Scope, ms: number, hooks: QueueHooks) {
    this.#quiet = new QuietPaths(scope, ms, (done) => hooks.work(this.#releaseDue(), done));
    this.#hooks = hooks;
  }

  /** Has the changes at and below a folder held as one. */
  keepTogether(folder: string): void {
    if (!this.isKeptTogether(folder)) this.#folders.set(folder, new Map());
  }

  /** Whether a path is such a folder, or is inside one. */
  isKeptTogether(path: string): boolean {
    return this.#folderOf(path) !== undefined;
  }

  hold(path: string, change: NetChange): void {
    const folder = this.#folderOf(path);
    this.#changesOf(folder).set(path, change);
    if (folder !== undefined) this.#hooks.withdrawFolder(folder);
    this.#quiet.touch(folder ?? path);
  }

  /** Takes out the change that is held for a path, to be merged with a later one. */
  take(path: string): NetChange | undefined {
    // It may have been held by itself before its folder was.
    const changes = this.#changesOf(this.#singles.has(path) ? undefined : this.#folderOf(path));
    const change = changes.get(path);
    changes.delete(path);
    return change;
  }

  /** Undoes `keepTogether`, once a reader has taken the folder. */
  forgetFolder(folder: string): void {
    this.#folders.delete(folder);
  }

  /** The same for a folder in which nothing is held, and which no reader will therefore take. */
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
    // What was held before a folder above it was made again goes with that folder.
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
