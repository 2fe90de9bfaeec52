import type { Stats } from 'node:fs';
import { sep } from 'node:path';
import { withCode } from '../../core/errors.js';
import { below } from '../disk/absolute-path.js';
import { changeTimeOf } from '../disk/clock-tick.js';
import { type Entry, FolderEntry, type Kind, kindOf, type OnChange } from './entries.js';
import type { Overlaps } from './overlaps.js';

/** The state that all `EntryStore` objects of one wait share. */
export interface StoreState {
  /** The total number of entries in all the stores. */
  entries: number;
  readonly maxEntries: number;
  readonly onChange: OnChange;
  readonly overlaps: Overlaps;
  readonly onUnreportedFolder: (path: string, exists: boolean) => void;
}

/**
 * Whether changes to an entry are reported to the user. This is always true for a file. Some
 * folders are stored only so that we can watch the files inside them, and those are not reported.
 */
const isReported = (entry: Entry): boolean =>
  !(entry instanceof FolderEntry) || entry.selection.reports(true);

/** Adds, replaces and removes the entries below one watched root, and reports each change. */
export class EntryStore {
  readonly #root: string;
  readonly #state: StoreState;
  /** `undefined` if no other watched root overlaps this one. */
  readonly #overlaps: Overlaps | undefined;
  readonly #onRemove: (folder: FolderEntry) => void;
  /** Folders that have been removed from the store, but whose contents are still to be removed. */
  readonly #removals: { folder: FolderEntry; names: Iterator<string>; isDeleted: boolean }[] = [];

  constructor(root: string, state: StoreState, onRemove: (folder: FolderEntry) => void) {
    this.#root = root;
    this.#state = state;
    this.#overlaps = state.overlaps.includes(root) ? state.overlaps : undefined;
    this.#onRemove = onRemove;
  }

  /**
   * Adds an entry, and reports it. With `reportSince`, it is reported only if it was created or
   * changed since that time.
   */
  add(parent: FolderEntry, name: string, entry: Entry, stats: Stats, reportSince?: number): void {
    const { maxEntries } = this.#state;
    this.#state.entries++;
    if (this.#state.entries > maxEntries) {
      const problem = `More than ${maxEntries} files and folders to watch in ${this.#root}`;
      const advice = 'leave some out with `ignore`, or raise `maxEntries`';
      throw withCode('ERR_WATCH_LIMIT', new Error(`${problem}; ${advice}`));
    }
    parent.children.set(name, entry);
    const kind = kindOf(entry);
    if (reportSince === undefined || stats.birthtimeMs >= reportSince) {
      this.#report(parent, name, entry, [undefined, kind], stats);
    } else if (kind === 'file' && changeTimeOf(stats) >= reportSince) {
      this.#report(parent, name, entry, [kind, kind], stats);
    }
    this.#overlaps?.hold(this.#pathOf(parent, name), isReported(entry) ? entry : undefined);
  }

  replace(parent: FolderEntry, name: string, entry: Entry, stats: Stats): void {
    parent.children.set(name, entry);
    this.#report(parent, name, entry, [kindOf(entry), kindOf(entry)], stats);
  }

  /**
   * Removes an entry, and reports a deletion if `isDeleted` is true. The contents of a folder are
   * removed later, by `removeNext`.
   */
  remove(parent: FolderEntry, name: string, isDeleted: boolean): void {
    const entry = parent.children.get(name);
    if (entry === undefined) return;
    if (entry instanceof FolderEntry) {
      entry.removed = true;
      this.#removals.push({ folder: entry, names: entry.children.keys(), isDeleted });
    }
    parent.children.delete(name);
    this.#state.entries--;
    if (isDeleted) this.#report(parent, name, entry, [kindOf(entry), undefined]);
    this.#overlaps?.release(this.#pathOf(parent, name));
  }

  get hasRemovals(): boolean {
    return this.#removals.length > 0;
  }

  /**
   * Removes one entry from the contents of a deleted folder. Returns `false` if there was nothing
   * left to remove. Call it until it returns `false` before you scan again, so that a file's
   * deletion is reported before a new file with the same path.
   */
  removeNext(): boolean {
    const removal = this.#removals.at(-1);
    if (removal === undefined) return false;
    const { done, value } = removal.names.next();
    if (done) {
      this.#removals.pop();
      this.#onRemove(removal.folder);
    } else {
      this.remove(removal.folder, value, removal.isDeleted);
    }
    return true;
  }

  #report(
    parent: FolderEntry,
    name: string,
    entry: Entry,
    [before, after]: (Kind | undefined)[],
    stats?: Stats,
  ): void {
    const path = this.#pathOf(parent, name);
    if (!isReported(entry)) this.#state.onUnreportedFolder(path, after !== undefined);
    else if (this.#overlaps?.isShared(path)) {
      this.#overlaps.report(this, path, entry, [before, after], stats);
    } else this.#state.onChange(path, before, after, stats);
  }

  #pathOf(parent: FolderEntry, name: string): string {
    const relative = parent.relativeOf(name);
    return below(this.#root, sep === '/' ? relative : relative.replaceAll('/', sep));
  }
}
