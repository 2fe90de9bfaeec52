import type { Stats } from 'node:fs';
import type { Feed } from '../../core/iteration/feed-iterator.js';
import { guard, type Scope } from '../../core/scope.js';
import { Alarm, now } from '../../core/timers/alarm.js';
import type { BatchSettings, FileChange } from '../selection/watch-options.js';
import type { Kind } from '../snapshot/entries.js';
import { type NetChange, typeOf } from './net-change.js';
import { type QueueHooks, StableFileQueue } from './stable-file-queue.js';

/** The functions that a `Batcher` calls on the watch that owns it. */
export interface BatcherHooks extends Pick<QueueHooks, 'work' | 'recheck'> {
  /**
   * Processes all file events received so far. Then it calls `done`, with `true` if more changes
   * are expected soon.
   */
  catchUp(done: (expectsMore: boolean) => void): void;
  /**
   * Whether a folder matches a glob that ends in `/`. Such a folder is reported together with its
   * contents.
   */
  isWholeFolder(path: string): boolean;
  /**
   * Called when a batch is ready. The batch can be taken only during this call. If no reader takes
   * the batch, its changes are kept for the next reader.
   */
  onReady(): void;
}

/**
 * Collects file changes into batches. A batch has at most one change for each path. New changes are
 * merged into the current batch until a reader takes that batch.
 */
export class Batcher implements Feed<FileChange[]> {
  readonly #changes = new Map<string, NetChange>();
  /**
   * With `stableFor`, the changes inside a folder can be held back together until the whole folder
   * is quiet. This map has those changes once they are ready for the next batch. They are kept out
   * of `#changes`, so that they can be withdrawn if the folder changes again.
   */
  readonly #folders = new Map<string, Map<string, NetChange>>();
  readonly #alarm: Alarm;
  readonly #scope: Scope;
  readonly #settings: BatchSettings;
  readonly #hooks: BatcherHooks;
  readonly #stableFiles: StableFileQueue | undefined;
  #firstAt = 0;
  #lastAt = 0;
  #wanted = false;
  #scheduled = false;
  #offering = false;

  constructor(scope: Scope, settings: BatchSettings, hooks: BatcherHooks) {
    this.#scope = scope;
    this.#settings = settings;
    this.#hooks = hooks;
    this.#alarm = new Alarm(scope);
    if (settings.stableFor === 0) return;
    this.#stableFiles = new StableFileQueue(scope, settings.stableFor, {
      ...hooks,
      withdrawFolder: (path) => this.#folders.delete(path),
      release: (path, change) => this.#admit(path, change),
      releaseFolder: (path, changes) => this.#extendBatch(() => this.#folders.set(path, changes)),
    });
  }

  /**
   * Whether a batch is ready. After the watch has stopped, any remaining changes count as a final
   * batch.
   */
  get ready(): boolean {
    return (this.#offering || this.#scope.state !== 'pending') && this.#hasWantedChange();
  }

  record(path: string, before: Kind | undefined, after: Kind | undefined, stats?: Stats): void {
    const change = this.#stableFiles?.take(path) ?? this.#changes.get(path) ?? { before, after };
    change.after = after;
    if (this.#settings.stats) change.stats = stats;
    const queue = this.#stableFiles;
    if (queue === undefined) return this.#admit(path, change);
    const isWhole = after === 'folder' && this.#hooks.isWholeFolder(path);
    if (after === undefined) change.deletedAt = now();
    else if (before === undefined) change.isRemade = isWhole || this.#wouldBeLost(change);
    if (isWhole) queue.keepTogether(path);
    if (after === 'folder' && !queue.isKeptTogether(path)) return this.#admit(path, change);
    // The path has changed again, so hold it back even if it was already in the next batch.
    this.#changes.delete(path);
    queue.hold(path, change);
  }

  /**
   * Called when a folder that `include` leaves out is created or deleted. The folder itself is not
   * reported. But `stableFor` may need to hold back all changes inside the folder until the whole
   * folder is quiet.
   */
  noteUnreportedFolder(path: string, exists: boolean): void {
    const queue = this.#stableFiles;
    if (queue === undefined || !this.#hooks.isWholeFolder(path)) return;
    if (exists) queue.keepTogether(path);
    else queue.forgetIfUnchanged(path);
  }

  demand(): void {
    this.#wanted = true;
    this.#schedule();
  }

  take(): FileChange[] {
    const batch: FileChange[] = [];
    for (const changes of this.#folders.values()) {
      for (const [path, change] of changes) this.#changes.set(path, change);
    }
    // The default string sort is several times as fast as a sort with a compare function.
    for (const path of [...this.#changes.keys()].sort()) {
      const change = this.#changes.get(path) as NetChange;
      const type = this.#wantedType(change);
      const { stats } = change;
      if (type) batch.push(stats ? { path, type, stats } : { path, type });
    }
    this.clear();
    return batch;
  }

  clear(): void {
    this.#changes.clear();
    for (const folder of this.#folders.keys()) this.#stableFiles?.forgetFolder(folder);
    this.#folders.clear();
  }

  get #isEmpty(): boolean {
    return this.#changes.size === 0 && this.#folders.size === 0;
  }

  /**
   * Whether a path that was deleted and then recreated must be reported as `created`.
   *
   * We normally report this as `modified`, which the user would miss if `types` leaves out
   * `modified`. A path that was missing for less than `debounce` ms does not count, since that is
   * an ordinary save.
   */
  #wouldBeLost({ deletedAt = Infinity }: NetChange): boolean {
    const { types, debounce } = this.#settings;
    return !types.includes('modified') && now() >= deletedAt + debounce;
  }

  #admit(path: string, change: NetChange): void {
    this.#extendBatch(() => {
      if (typeOf(change)) this.#changes.set(path, change);
      else this.#changes.delete(path);
    });
  }

  #extendBatch(add: () => void): void {
    this.#lastAt = now();
    if (this.#isEmpty) this.#firstAt = this.#lastAt;
    add();
    this.#schedule();
  }

  #wantedType(change: NetChange): FileChange['type'] | undefined {
    const type = typeOf(change);
    return type && this.#settings.types.includes(type) ? type : undefined;
  }

  #hasWantedChange(): boolean {
    for (const changes of [this.#changes, ...this.#folders.values()]) {
      for (const change of changes.values()) if (this.#wantedType(change)) return true;
    }
    return false;
  }

  #timeLeft(): number {
    const { debounce, maxWait } = this.#settings;
    return Math.max(0, Math.min(this.#lastAt + debounce, this.#firstAt + maxWait) - now());
  }

  #schedule(): void {
    if (this.#scheduled || !this.#wanted || this.#isEmpty) return;
    this.#scheduled = true;
    this.#alarm.setAfterIo(
      this.#timeLeft(),
      guard(this.#scope, () => this.#hooks.catchUp((expectsMore) => this.#close(expectsMore))),
    );
  }

  #close(expectsMore: boolean): void {
    if (expectsMore) this.#lastAt = now();
    this.#scheduled = false;
    if (this.#timeLeft() > 0) return this.#schedule();
    if (!this.#hasWantedChange()) return this.clear();
    this.#offering = true;
    this.#hooks.onReady();
    this.#offering = false;
    // `onReady` normally takes the batch. If the batch is still here, its reader has been
    // cancelled, so wait until another reader asks.
    if (!this.#isEmpty) this.#wanted = false;
  }
}
