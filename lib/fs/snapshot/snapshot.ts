import type { Dirent, Stats } from 'node:fs';
import { codeOf } from '../../core/errors.js';
import { fs } from '../../core/host/builtins.js';
import { digestOf, isInTick } from '../disk/clock-tick.js';
import { lstatIfPresent, lstatIfVisible, meansAbsent, meansExhausted } from '../disk/disk.js';
import type { GitIgnore } from '../selection/gitignore.js';
import type { Selection } from '../selection/selection.js';
import type { ScanSettings } from '../selection/watch-options.js';
import {
  type CheckReason,
  type Doubt,
  FileEntry,
  FolderEntry,
  kindOf,
  NO_DOUBT,
} from './entries.js';
import { EntryStore, type StoreState } from './entry-store.js';
import type { TickTimer } from './tick-timer.js';
import type { TreeWatches } from './tree-watches.js';

/** The state that all `Snapshot` objects of one wait share. */
export interface SnapshotContext extends StoreState {
  readonly settings: ScanSettings;
  readonly ticks: TickTimer;
  /** Called when a folder or an entry could not be read, and is skipped. */
  onUnreadable(error: unknown): void;
}

/** A file or folder that was found on the disk. */
interface Found {
  path: string;
  stats: Stats;
}

/** Whether the snapshot needs a folder, because the folder or something in it may be selected. */
const holdsFolder = (selection: Selection): boolean =>
  selection.reports(true) || selection.isEntered;

/**
 * The last known state of one path that the caller named, and of everything below it. Comparing an
 * entry with the disk updates the snapshot and reports any difference.
 */
export class Snapshot {
  /** Whether the first scan is still under way. */
  isFirstScan = true;
  /**
   * An imaginary parent folder. It holds the watched root under the name `''`, so that the root can
   * be compared like any other entry.
   */
  readonly #top: FolderEntry;
  readonly #context: SnapshotContext;
  readonly #settings: ScanSettings;
  readonly #watches: TreeWatches;
  readonly #store: EntryStore;
  readonly #git: GitIgnore | undefined;

  constructor(
    selection: Selection,
    context: SnapshotContext,
    watches: TreeWatches,
    git: GitIgnore | undefined,
  ) {
    this.#top = new FolderEntry(undefined, '', selection);
    this.#context = context;
    this.#settings = context.settings;
    this.#watches = watches;
    this.#git = git;
    this.#store = new EntryStore(selection.root, context, (folder) => {
      watches.unwatch(folder);
      this.#git?.forgetFolder(folder.relative);
    });
  }

  /** The entry for the watched root, or `undefined` if the root is not a folder. */
  get root(): FolderEntry | undefined {
    const root = this.#top.children.get('');
    return root instanceof FolderEntry ? root : undefined;
  }

  /** Compares the watched root itself with the disk. `real` is the path that it resolves to. */
  compareRoot(real: string | undefined, reason: CheckReason): void {
    const stats = real === undefined ? undefined : lstatIfPresent(real);
    // The first scan normally does not report the watched path itself as created. The path is
    // reported only if it is a file and the `initial` option is set.
    const isOld = this.isFirstScan && (!this.#settings.initial || stats?.isDirectory());
    const { selection } = this.#top;
    const isHeld = stats !== undefined && (stats.isDirectory() || selection.reports(false));
    const found = isHeld ? { path: real as string, stats } : undefined;
    const root = this.#update(
      this.#top,
      '',
      found,
      reason,
      isOld ? Infinity : undefined,
      selection,
    );
    if (root === undefined) return;
    root.isTop = true;
    if (this.#settings.initial) root.reportSince = undefined;
  }

  /** Whether the snapshot still has entries from inside a folder that has been deleted. */
  get hasRemovals(): boolean {
    return this.#store.hasRemovals;
  }

  /** Removes the contents of deleted folders from the snapshot, in steps. */
  *finishRemovals(): Generator<void> {
    while (this.#store.removeNext()) yield;
  }

  /**
   * Checks the entry called `name` in `parent` against the disk, and updates the snapshot if it has
   * changed. Returns the entry if it is a folder. `type` is the entry's `Dirent`, if the caller has
   * one from `readdir`.
   */
  compare(
    parent: FolderEntry,
    name: string,
    reason: CheckReason,
    type?: Dirent,
  ): FolderEntry | undefined {
    if (parent.removed) return undefined;
    const selection = parent.selection.child(name);
    const holdsFile = selection.reports(false);
    // Trust the file type from `readdir` only for a name that is not in the snapshot yet. Using
    // that type can avoid an `lstat` call. But the type may be out of date, and a wrong type would
    // remove an existing entry from the snapshot.
    const isFile = type?.isFile() === true && !parent.children.has(name);
    if (!holdsFile && (isFile || !holdsFolder(selection))) return this.forget(parent, name, false);
    const path = parent.pathOf(name);
    let stats: Stats | undefined;
    try {
      stats = lstatIfPresent(path);
    } catch (error) {
      // Keep the entry as it is: a failed `lstat` does not show that it has changed.
      this.#context.onUnreadable(error);
      return undefined;
    }
    if (stats === undefined) return this.forget(parent, name, true);
    const isWaiting = parent.hidden?.get(name);
    const verdict = this.#git?.ignores(parent.relativeOf(name), stats.isDirectory());
    if (verdict) {
      const known = kindOf(parent.children.get(name));
      const isNew = isWaiting ?? parent.reportSince === undefined;
      this.forget(parent, name, (known === 'folder') !== stats.isDirectory());
      parent.hidden ??= new Map();
      parent.hidden.set(name, isNew && verdict === 'until settled');
      return undefined;
    }
    parent.hidden?.delete(name);
    const reportSince = isWaiting === false ? this.#git?.changedAt : parent.reportSince;
    const found = this.#throughLink(parent, name, { path, stats }, selection);
    const isHeld = found.stats.isDirectory() ? holdsFolder(selection) : holdsFile;
    const folder = this.#update(
      parent,
      name,
      isHeld ? found : undefined,
      reason,
      reportSince,
      selection,
    );
    if (folder) folder.isTop = found.path !== path;
    return folder;
  }

  /** Drops all that is known about a name. If `isDeleted` is true, a deletion is reported. */
  forget(parent: FolderEntry, name: string, isDeleted: boolean): undefined {
    parent.hidden?.delete(name);
    this.#watches.unfollow(parent, name);
    this.#store.remove(parent, name, isDeleted);
    return undefined;
  }

  /**
   * Compares everything below a folder with the disk. Except in the first scan, it yields after
   * each entry, so that the caller can pace the work.
   */
  *scan(start: FolderEntry, renew: boolean): Generator<void> {
    const folders = [start];
    while (folders.length > 0) {
      const folder = folders.pop() as FolderEntry;
      if (this.hasRemovals) yield* this.finishRemovals();
      const { routineReason } = this.#watches;
      for (const item of this.#list(folder, renew)) {
        const subfolder =
          typeof item === 'string'
            ? this.compare(folder, item, routineReason)
            : this.compare(folder, item.name, routineReason, item);
        if (subfolder) folders.push(subfolder);
        if (!this.isFirstScan) yield;
      }
      folder.reportSince = undefined;
      yield;
    }
    yield* this.finishRemovals();
  }

  /** Whether a folder's contents are watched. */
  lists({ removed, depth, selection }: FolderEntry): boolean {
    return !removed && depth < this.#settings.depth && selection.isEntered;
  }

  #list(folder: FolderEntry, renew: boolean): (string | Dirent)[] {
    const { real, selection } = folder;
    if (!this.lists(folder)) return [];
    this.#watches.watch(folder, renew);
    let items: (string | Dirent)[];
    try {
      items = selection.isNarrow
        ? fs.readdirSync(real, { withFileTypes: true })
        : fs.readdirSync(real);
    } catch (error) {
      // Fail if we run out of descriptors in the first scan. Skipping the folder would make its
      // files look new later.
      if (this.isFirstScan && meansExhausted(error)) throw error;
      // Fail if we are denied access to the watched folder itself. Windows and macOS can report
      // denied access as EPERM. That code counts only in the first scan, because later it may mean
      // that the folder is being deleted.
      const code = codeOf(error);
      const isForbidden = code === 'EACCES' || (code === 'EPERM' && this.isFirstScan);
      if (folder.depth === 0 && isForbidden) throw error;
      if (!meansAbsent(error)) this.#context.onUnreadable(error);
      return [];
    }
    const { children, hidden, links, unlisted } = folder;
    folder.unlisted = false;
    if (children.size === 0 && !links && !this.#git) return items;
    const present = new Set(items.map((item) => (typeof item === 'string' ? item : item.name)));
    for (const known of [children, hidden, links]) {
      for (const name of known?.keys() ?? []) {
        if (!present.has(name)) this.forget(folder, name, true);
      }
    }
    const isNew = unlisted && children.size === 0 && !hidden;
    this.#git?.readFolder(folder.relative, real, (name) => present.has(name), isNew);
    return items;
  }

  /**
   * Returns the target of a symlink that is to be followed, and otherwise `link` itself. A link is
   * not followed if it dangles or leads back to a folder above it.
   */
  #throughLink(parent: FolderEntry, name: string, link: Found, selection: Selection): Found {
    const { followSymlinks } = this.#settings;
    if (followSymlinks === 'named' ? !selection.isNamedByGlob : !followSymlinks) return link;
    if (!link.stats.isSymbolicLink()) {
      this.#watches.unfollow(parent, name);
      return link;
    }
    const path = this.#watches.follow(parent, name);
    const stats = path === undefined || parent.isAtOrBelow(path) ? undefined : lstatIfVisible(path);
    return stats ? { path: path as string, stats } : link;
  }

  /**
   * Returns the data with which to detect a later write that leaves the file's timestamps
   * unchanged: a hash of the contents, or a deadline until which any event counts as a write. Only
   * a file that was just written needs this. Other files get `NO_DOUBT`.
   */
  #doubtOf(parent: FolderEntry, name: string, { path, stats }: Found): Doubt {
    if (!isInTick(stats)) return NO_DOUBT;
    const needsDigest = this.#watches.needsDigest(parent, name, stats, this.isFirstScan);
    return (needsDigest && digestOf(path, stats)) || this.#context.ticks.endOfTick(stats);
  }

  #update(
    parent: FolderEntry,
    name: string,
    found: Found | undefined,
    reason: CheckReason,
    reportSince: number | undefined,
    selection: Selection,
  ): FolderEntry | undefined {
    const kind = found && (found.stats.isDirectory() ? 'folder' : 'file');
    const known = parent.children.get(name);
    const entry = kindOf(known) === kind ? known : undefined;
    if (known !== entry) this.#store.remove(parent, name, true);
    if (found === undefined) return undefined;

    const { path, stats } = found;
    if (kind === 'file') {
      const { ticks } = this.#context;
      if (entry instanceof FileEntry && !entry.hasChanged(path, stats, reason, ticks)) {
        return undefined;
      }
      const file = new FileEntry(stats, this.#doubtOf(parent, name, found), entry);
      if (entry) this.#store.replace(parent, name, file, stats);
      else this.#store.add(parent, name, file, stats, reportSince);
      return undefined;
    }
    const folder =
      (entry as FolderEntry | undefined) ??
      new FolderEntry(parent, parent.relativeOf(name), selection);
    const { identity } = folder;
    folder.selection = selection;
    folder.identify(path, stats);
    if (entry && folder.identity !== identity) this.#store.replace(parent, name, folder, stats);
    if (entry === undefined) {
      folder.reportSince = reportSince;
      this.#store.add(parent, name, folder, stats, reportSince);
    }
    return folder;
  }
}
