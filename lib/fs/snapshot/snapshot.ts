import type { Stats } from 'node:fs';
import { fs } from '../../core/builtins.js';
import { codeOf, withCode } from '../../core/errors.js';
import { identityOf, lstatIfPresent, meansExhausted } from '../disk/disk.js';
import { type Entry, FileEntry, FolderEntry, type Kind } from './entries.js';
import type { ScanSettings } from '../selection/watch-options.js';

/** What a snapshot tells its owner. */
export interface SnapshotListener {
  /** A path went from one kind to another. `undefined` is nothing, and file to file is a rewrite. */
  onChange(relative: string, before: Kind | undefined, after: Kind | undefined): void;
  /** A folder is about to be listed. Watching it now leaves no gap. `renew`: it may be another one. */
  onList(folder: FolderEntry, renew: boolean): void;
  onRemove(folder: FolderEntry): void;
}

/** The entries that the snapshots of one engine hold between them. */
export interface Tally {
  entries: number;
}

const kindOf = (entry: Entry | undefined): Kind | undefined =>
  entry && (entry instanceof FolderEntry ? 'folder' : 'file');

/** What is known to be at and below one named path. Comparing it with the disk brings it up to date. */
export class Snapshot {
  /** Where the named path leads, or nothing. */
  real: string | undefined;
  /** The first scan is still under way, so what it finds is no change. */
  arming = true;
  /** Holds the named path, under the name `''`, so that it is compared like any other. */
  readonly #top = new FolderEntry('', -1);
  readonly #settings: ScanSettings;
  readonly #listener: SnapshotListener;
  readonly #tally: Tally;

  constructor(settings: ScanSettings, tally: Tally, listener: SnapshotListener) {
    this.#settings = settings;
    this.#tally = tally;
    this.#listener = listener;
  }

  get root(): Entry | undefined {
    return this.#top.children.get('');
  }

  pathOf(relative: string): string {
    return relative === '' ? String(this.real) : `${this.real}/${relative}`;
  }

  /** Compares the named path itself, and returns it if it is a folder. */
  compareRoot(touched: boolean): FolderEntry | undefined {
    const stats = this.real === undefined ? undefined : lstatIfPresent(this.real);
    return this.#update(this.#top, '', stats, touched);
  }

  /** Compares one name in a folder, and returns it if it is a folder. */
  compare(parent: FolderEntry, name: string, touched: boolean): FolderEntry | undefined {
    const relative = parent.relativeOf(name);
    if (parent.removed || this.#settings.ignore?.(relative)) return undefined;
    let stats: Stats | undefined;
    try {
      stats = lstatIfPresent(this.pathOf(relative));
    } catch {
      // What cannot be read is not known to have changed.
      return undefined;
    }
    return this.#update(parent, name, stats, touched);
  }

  /** Compares everything below a folder. It pauses after each entry, so that a caller can pace it. */
  *scan(start: FolderEntry, renew: boolean): Generator<void> {
    const folders = [start];
    for (let folder; (folder = folders.pop());) {
      for (const name of this.#list(folder, renew)) {
        const subfolder = this.compare(folder, name, false);
        if (subfolder) folders.push(subfolder);
        yield;
      }
    }
  }

  #list(folder: FolderEntry, renew: boolean): string[] {
    if (folder.removed || folder.depth >= this.#settings.depth) return [];
    this.#listener.onList(folder, renew || folder.unlisted);
    let names: string[];
    try {
      names = fs.readdirSync(this.pathOf(folder.relative));
    } catch (error) {
      // A first scan with a hole in it would later report old files as new.
      if (this.arming && meansExhausted(error)) throw error;
      if (folder.depth === 0 && codeOf(error) === 'EACCES') throw error;
      return [];
    }
    folder.unlisted = false;
    if (folder.children.size > 0) {
      const present = new Set(names);
      for (const name of folder.children.keys()) if (!present.has(name)) this.#remove(folder, name);
    }
    return names;
  }

  #update(
    parent: FolderEntry,
    name: string,
    stats: Stats | undefined,
    touched: boolean,
  ): FolderEntry | undefined {
    const kind = stats && (stats.isDirectory() ? 'folder' : 'file');
    const known = parent.children.get(name);
    const entry = kindOf(known) === kind ? known : undefined;
    if (known !== entry) this.#remove(parent, name);
    if (stats === undefined) return undefined;

    const relative = parent.relativeOf(name);
    if (entry instanceof FileEntry) {
      if (entry.differsFrom(stats, touched)) {
        parent.children.set(name, new FileEntry(stats));
        this.#report(relative, 'file', 'file');
      }
    } else if (kind === 'folder') {
      const folder = entry ?? this.#add(parent, name, new FolderEntry(relative, parent.depth + 1));
      return folder.identify(identityOf(stats));
    } else if (this.#includes(relative, kind)) this.#add(parent, name, new FileEntry(stats));
    return undefined;
  }

  #add<E extends Entry>(parent: FolderEntry, name: string, entry: E): E {
    const { maxEntries } = this.#settings;
    if (++this.#tally.entries > maxEntries) {
      const problem = `More than ${maxEntries} files and folders to watch in ${this.real}`;
      const advice = 'leave some out with `ignore`, or raise `maxEntries`';
      throw withCode('ERR_WATCH_LIMIT', new Error(`${problem}; ${advice}`));
    }
    parent.children.set(name, entry);
    if (!this.arming) this.#report(parent.relativeOf(name), undefined, kindOf(entry));
    return entry;
  }

  #remove(parent: FolderEntry, name: string): void {
    const entry = parent.children.get(name);
    if (entry instanceof FolderEntry) {
      for (const child of entry.children.keys()) this.#remove(entry, child);
      entry.removed = true;
      this.#listener.onRemove(entry);
    }
    parent.children.delete(name);
    this.#tally.entries--;
    this.#report(parent.relativeOf(name), kindOf(entry), undefined);
  }

  /** Globs are about what is inside a folder, so a file that was named always counts. */
  #includes(relative: string, kind: Kind | undefined): boolean {
    const { include } = this.#settings;
    return include === undefined || (relative === '' ? kind === 'file' : include(relative));
  }

  #report(relative: string, before: Kind | undefined, after: Kind | undefined): void {
    if (this.#includes(relative, before ?? after)) this.#listener.onChange(relative, before, after);
  }
}
