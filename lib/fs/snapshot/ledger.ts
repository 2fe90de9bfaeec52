import type { Stats } from 'node:fs';
import { join } from 'node:path';
import { withCode } from '../../core/errors.js';
import type { Selection } from '../selection/selection.js';
import { type Entry, FolderEntry, type Kind, kindOf } from './entries.js';

/** A path went from one kind to another. `undefined` is nothing, and file to file is a rewrite. */
export type OnChange = (
  path: string,
  before: Kind | undefined,
  after: Kind | undefined,
  stats?: Stats,
) => void;

/** What the ledgers of one engine share. */
export interface Accounts {
  /** How many entries they hold between them. */
  entries: number;
  readonly maxEntries: number;
  readonly onChange: OnChange;
}

/** Adds, replaces and removes the entries below one named path, and reports that as changes. */
export class Ledger {
  readonly #selection: Selection;
  readonly #accounts: Accounts;
  readonly #onRemove: (folder: FolderEntry) => void;

  constructor(selection: Selection, accounts: Accounts, onRemove: (folder: FolderEntry) => void) {
    this.#selection = selection;
    this.#accounts = accounts;
    this.#onRemove = onRemove;
  }

  /** With `newsSince`, the entry may have been there all along, and its own times tell. */
  add(parent: FolderEntry, name: string, entry: Entry, stats: Stats, newsSince?: number): void {
    const { maxEntries } = this.#accounts;
    if (++this.#accounts.entries > maxEntries) {
      const problem = `More than ${maxEntries} files and folders to watch in ${this.#selection.root}`;
      const advice = 'leave some out with `ignore`, or raise `maxEntries`';
      throw withCode('ERR_WATCH_LIMIT', new Error(`${problem}; ${advice}`));
    }
    parent.children.set(name, entry);
    const kind = kindOf(entry);
    if (newsSince === undefined || stats.birthtimeMs >= newsSince) {
      this.#report(parent, name, entry, [undefined, kind], stats);
    } else if (kind === 'file' && stats.ctimeMs >= newsSince) {
      this.#report(parent, name, entry, [kind, kind], stats);
    }
  }

  replace(parent: FolderEntry, name: string, entry: Entry, stats: Stats): void {
    parent.children.set(name, entry);
    this.#report(parent, name, entry, ['file', 'file'], stats);
  }

  /** `isGone`: it was deleted, and has not merely gone out of view. */
  remove(parent: FolderEntry, name: string, isGone: boolean): void {
    const entry = parent.children.get(name);
    if (entry === undefined) return;
    if (entry instanceof FolderEntry) {
      for (const child of entry.children.keys()) this.remove(entry, child, isGone);
      entry.removed = true;
      this.#onRemove(entry);
    }
    parent.children.delete(name);
    this.#accounts.entries--;
    if (isGone) this.#report(parent, name, entry, [kindOf(entry), undefined]);
  }

  /** A file is held only if it is wanted. A folder may be held only for what is in it. */
  #report(
    parent: FolderEntry,
    name: string,
    entry: Entry,
    [before, after]: (Kind | undefined)[],
    stats?: Stats,
  ): void {
    const selection = this.#selection;
    const relative = parent.relativeOf(name);
    const isFolder = entry instanceof FolderEntry;
    const isWanted =
      relative === ''
        ? selection.reportsRoot(isFolder)
        : !isFolder || (!entry.isIgnored && selection.includes(relative));
    if (isWanted) this.#accounts.onChange(join(selection.root, relative), before, after, stats);
  }
}
