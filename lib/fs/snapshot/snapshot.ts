import type { Dirent, Stats } from 'node:fs';
import { fs } from '../../core/builtins.js';
import { codeOf } from '../../core/errors.js';
import { lstatIfPresent, lstatIfVisible, meansExhausted } from '../disk/disk.js';
import { GitIgnore } from '../selection/gitignore.js';
import type { Selection } from '../selection/selection.js';
import type { ScanSettings } from '../selection/watch-options.js';
import { FileEntry, FolderEntry, kindOf, type Occasion } from './entries.js';
import { type Accounts, Ledger } from './ledger.js';

/** What a snapshot asks of the kernel's side. */
export interface Eyes {
  /** The occasion of a look that no event asked for. */
  readonly routine: Occasion;
  /** A folder is about to be listed. Watching it now leaves no gap. `renew`: it may be another one. */
  watch(folder: FolderEntry, renew: boolean): void;
  unwatch(folder: FolderEntry): void;
  /** Gives where a link leads, and hears of changes to that until `unfollow`. */
  follow(parent: FolderEntry, name: string): string | undefined;
  unfollow(parent: FolderEntry, name: string): void;
  doubtsEvents(parent: FolderEntry, name: string, isArming: boolean): boolean;
}

/** Something on the disk. */
interface Found {
  path: string;
  stats: Stats;
}

/** What is known to be at and below one named path. Comparing it with the disk brings it up to date. */
export class Snapshot {
  /** The first scan is still under way. */
  isArming = true;
  /** Holds the named path, under the name `''`, so that it is compared like any other. */
  readonly #top = new FolderEntry(undefined, '');
  readonly #selection: Selection;
  readonly #settings: ScanSettings;
  readonly #eyes: Eyes;
  readonly #ledger: Ledger;
  readonly #git: GitIgnore | undefined;

  constructor(selection: Selection, settings: ScanSettings, accounts: Accounts, eyes: Eyes) {
    this.#selection = selection;
    this.#settings = settings;
    this.#eyes = eyes;
    this.#git = settings.gitignore ? new GitIgnore() : undefined;
    this.#ledger = new Ledger(selection, accounts, (folder) => {
      eyes.unwatch(folder);
      this.#git?.forgetFolder(folder.relative);
    });
  }

  /** The named path, if it is a folder. */
  get root(): FolderEntry | undefined {
    const root = this.#top.children.get('');
    return root instanceof FolderEntry ? root : undefined;
  }

  /** Compares the named path itself, which leads to `real`. */
  compareRoot(real: string | undefined, occasion: Occasion): void {
    const stats = real === undefined ? undefined : lstatIfPresent(real);
    // What is there at the start is no news, unless it was asked for; the named folder never is.
    const isOld = this.isArming && (!this.#settings.initial || stats?.isDirectory());
    const found = stats && { path: real as string, stats };
    const root = this.#update(this.#top, '', found, occasion, isOld ? Infinity : undefined);
    if (root === undefined) return;
    root.isTop = true;
    if (this.#settings.initial) root.newsSince = undefined;
  }

  /** Reads git's rules above the named path again, and returns whether they have changed. */
  readRulesAbove(): boolean {
    const { root } = this;
    return root !== undefined && Boolean(this.#git?.readAbove(root.real));
  }

  /** Compares one name in a folder, and returns it if it is a folder. A listing may give its `type`. */
  compare(
    parent: FolderEntry,
    name: string,
    occasion: Occasion,
    type?: Dirent,
  ): FolderEntry | undefined {
    if (parent.removed) return undefined;
    const [selection, relative] = [this.#selection, parent.relativeOf(name)];
    const isIgnored = selection.ignores(relative, parent.isIgnored);
    const isWanted = !isIgnored && selection.includes(relative);
    // Only a folder can be of use for what is in it.
    if (!isWanted && (type?.isFile() || !selection.enters(relative, isIgnored))) {
      const wasFolder = parent.children.get(name) instanceof FolderEntry;
      return this.forget(parent, name, wasFolder && !isIgnored);
    }
    const path = parent.pathOf(name);
    let stats: Stats | undefined;
    try {
      stats = lstatIfPresent(path);
    } catch {
      // What cannot be read is not known to have changed.
      return undefined;
    }
    if (stats === undefined) return this.forget(parent, name, true);
    if (this.#git?.ignores(relative, stats.isDirectory())) {
      const known = kindOf(parent.children.get(name));
      this.forget(parent, name, (known === 'folder') !== stats.isDirectory());
      return void (parent.hidden ??= new Set()).add(name);
    }
    const newsSince = parent.hidden?.delete(name) ? this.#git?.changedAt : parent.newsSince;
    const found = this.#throughLink(parent, name, { path, stats });
    const held = isWanted || found.stats.isDirectory() ? found : undefined;
    const folder = this.#update(parent, name, held, occasion, newsSince, isIgnored);
    if (folder) {
      folder.isTop = found.path !== path;
      folder.isEntered = selection.enters(relative, isIgnored);
    }
    return folder;
  }

  /** Drops all that is known of a name. `isGone`: that is a deletion. */
  forget(parent: FolderEntry, name: string, isGone: boolean): undefined {
    parent.hidden?.delete(name);
    this.#eyes.unfollow(parent, name);
    this.#ledger.remove(parent, name, isGone);
    return undefined;
  }

  /** Compares everything below a folder. It pauses after each entry, so that a caller can pace it. */
  *scan(start: FolderEntry, renew: boolean): Generator<void> {
    const folders = [start];
    for (let folder; (folder = folders.pop());) {
      const { routine } = this.#eyes;
      for (const item of this.#list(folder, renew)) {
        const subfolder =
          typeof item === 'string'
            ? this.compare(folder, item, routine)
            : this.compare(folder, item.name, routine, item);
        if (subfolder) folders.push(subfolder);
        yield;
      }
      folder.newsSince = undefined;
    }
  }

  #list(folder: FolderEntry, renew: boolean): (string | Dirent)[] {
    if (folder.removed || !folder.isEntered || folder.depth >= this.#settings.depth) return [];
    this.#eyes.watch(folder, renew);
    let items: (string | Dirent)[];
    try {
      const { real } = folder;
      items = this.#selection.isNarrow
        ? fs.readdirSync(real, { withFileTypes: true })
        : fs.readdirSync(real);
    } catch (error) {
      // A first scan with a hole in it would later report old files as new.
      if (this.isArming && meansExhausted(error)) throw error;
      if (folder.depth === 0 && codeOf(error) === 'EACCES') throw error;
      return [];
    }
    folder.unlisted = false;
    const known = [folder.children, folder.hidden, folder.links].flatMap((each) => [
      ...(each?.keys() ?? []),
    ]);
    if (known.length > 0 || this.#git) {
      const present = new Set(items.map((item) => (typeof item === 'string' ? item : item.name)));
      for (const name of known) if (!present.has(name)) this.forget(folder, name, true);
      this.#git?.readFolder(folder.relative, folder.real, (name) => present.has(name));
    }
    return items;
  }

  /** A link that dangles, or that leads back to a folder above it, stays an entry in its own right. */
  #throughLink(parent: FolderEntry, name: string, link: Found): Found {
    if (!this.#settings.followSymlinks) return link;
    if (!link.stats.isSymbolicLink()) {
      this.#eyes.unfollow(parent, name);
      return link;
    }
    const path = this.#eyes.follow(parent, name);
    const stats = path === undefined || parent.isAtOrBelow(path) ? undefined : lstatIfVisible(path);
    return stats ? { path: path as string, stats } : link;
  }

  #update(
    parent: FolderEntry,
    name: string,
    found: Found | undefined,
    occasion: Occasion,
    newsSince: number | undefined,
    isIgnored = false,
  ): FolderEntry | undefined {
    const kind = found && (found.stats.isDirectory() ? 'folder' : 'file');
    const known = parent.children.get(name);
    const entry = kindOf(known) === kind ? known : undefined;
    if (known !== entry) this.#ledger.remove(parent, name, true);
    if (found === undefined) return undefined;

    const { path, stats } = found;
    if (kind === 'file') {
      if (entry instanceof FileEntry && !entry.hasChanged(path, stats, occasion)) return undefined;
      const file = new FileEntry(path, stats, this.#eyes.doubtsEvents(parent, name, this.isArming));
      if (entry) this.#ledger.replace(parent, name, file, stats);
      else this.#ledger.add(parent, name, file, stats, newsSince);
      return undefined;
    }
    const folder =
      (entry as FolderEntry | undefined) ?? new FolderEntry(parent, parent.relativeOf(name));
    folder.isIgnored = isIgnored;
    folder.identify(path, stats);
    if (entry === undefined) {
      folder.newsSince = newsSince;
      this.#ledger.add(parent, name, folder, stats, newsSince);
    }
    return folder;
  }
}
