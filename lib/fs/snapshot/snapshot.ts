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

/** What the snapshots of one engine share. */
export interface SnapshotContext extends StoreState {
  readonly settings: ScanSettings;
  readonly ticks: TickTimer;
  /** A folder or an entry could not be read, and is passed over. */
  onUnreadable(error: unknown): void;
}

/** Something on the disk. */
interface Found {
  path: string;
  stats: Stats;
}

/** A folder may be of use only for what is in it. */
const holdsFolder = (selection: Selection): boolean =>
  selection.reports(true) || selection.isEntered;

/** What is known to be at and below one named path. Comparing it with the disk brings it up to date. */
export class Snapshot {
  /** The first scan is still under way. */
  isFirstScan = true;
  /** Holds the named path, under the name `''`, so that it is compared like any other. */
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

  /** The named path, if it is a folder. */
  get root(): FolderEntry | undefined {
    const root = this.#top.children.get('');
    return root instanceof FolderEntry ? root : undefined;
  }

  /** Compares the named path itself, which leads to `real`. */
  compareRoot(real: string | undefined, reason: CheckReason): void {
    const stats = real === undefined ? undefined : lstatIfPresent(real);
    // What is there at the start is reported only with `initial`, and the named folder never.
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

  /** Whether a folder was removed, and its contents are still to be removed. */
  get hasRemovals(): boolean {
    return this.#store.hasRemovals;
  }

  /**
   * Removes those contents, in steps. It runs before each listing, since other work may have
   * removed a folder during any pause.
   */
  *finishRemovals(): Generator<void> {
    while (this.#store.removeNext()) yield;
  }

  /**
   * Compares one name in a folder, and returns it if it is a folder. A listing may supply its
   * `type`.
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
    // The listing may be old, so its type is trusted only for a name that is not yet known.
    const isFile = type?.isFile() === true && !parent.children.has(name);
    if (!holdsFile && (isFile || !holdsFolder(selection))) return this.forget(parent, name, false);
    const path = parent.pathOf(name);
    let stats: Stats | undefined;
    try {
      stats = lstatIfPresent(path);
    } catch (error) {
      // What cannot be read is not known to have changed.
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

  /** Drops all that is known of a name. `isDeleted`: that is a deletion. */
  forget(parent: FolderEntry, name: string, isDeleted: boolean): undefined {
    parent.hidden?.delete(name);
    this.#watches.unfollow(parent, name);
    this.#store.remove(parent, name, isDeleted);
    return undefined;
  }

  /**
   * Compares everything below a folder. After the first scan it pauses after each entry, so that a
   * caller can pace it.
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

  /** Whether the contents of a folder are a part of the snapshot. */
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
      // A first scan with a hole in it would later report old files as new.
      if (this.isFirstScan && meansExhausted(error)) throw error;
      // EPERM is how Windows and the privacy settings of macOS refuse. Later it may be a pending delete.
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

  /** A link that dangles, or that leads back to a folder above it, stays an entry in its own right. */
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

  /** How to notice a write that leaves the stat of a file as it is now. */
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
