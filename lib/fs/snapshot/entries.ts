import type { Stats } from 'node:fs';
import { fs } from '../../core/host/builtins.js';
import { below, restBelow } from '../disk/absolute-path.js';
import { digestOf, isInTick } from '../disk/clock-tick.js';
import { identityOf } from '../disk/disk.js';
import type { Subscription } from '../kernel/kernel-watches.js';
import type { PathWatch } from '../kernel/path-watch.js';
import type { Selection } from '../selection/selection.js';
import type { TickTimer } from './tick-timer.js';

/** The kind of a path. Everything that is not a folder counts as a file, including a symlink. */
export type Kind = 'file' | 'folder';

/**
 * Reports a change to a path. `before` or `after` is `undefined` if the path did not exist then. If
 * the two are equal, the file or folder was rewritten or replaced.
 */
export type OnChange = (
  path: string,
  before: Kind | undefined,
  after: Kind | undefined,
  stats?: Stats,
) => void;

/**
 * Why a file is being checked:
 * - `event`: a kernel event named it.
 * - `rescan`: a routine scan, while kernel events are in use and should report any write.
 * - `poll`: a routine scan, while there are no kernel events.
 */
export type CheckReason = 'event' | 'rescan' | 'poll';

/**
 * Describes how to detect a write that does not change a file's stat. A string is a hash of the
 * contents, to compare later. A number is a deadline: until then, any event counts as a write.
 */
export type Doubt = string | number;
export const NO_DOUBT = 0;

/** What the snapshot knows of a file. */
export class FileEntry {
  readonly #ino: number;
  readonly #size: number;
  readonly #mode: number;
  readonly #mtimeMs: number;
  readonly #birthtimeMs: number;
  #ctimeMs: number;
  #nlink: number;
  #doubt: Doubt;

  /** `previous` is the entry that this one replaces. */
  constructor(stats: Stats, doubt: Doubt, previous?: Entry) {
    this.#ino = stats.ino;
    this.#size = stats.size;
    this.#mode = stats.mode;
    this.#mtimeMs = stats.mtimeMs;
    this.#birthtimeMs = stats.birthtimeMs;
    this.#ctimeMs = stats.ctimeMs;
    this.#nlink = stats.nlink;
    // A numeric `doubt` is the time until which an event still counts as a write. If the stat has
    // not changed, keep the earlier time. Otherwise, on a network share whose clock runs ahead,
    // each event would push that time further back.
    const earlier = this.isLike(previous) ? (previous as FileEntry).#doubt : undefined;
    const areTimes = typeof doubt === 'number' && typeof earlier === 'number';
    this.#doubt = areTimes ? Math.min(doubt, earlier) : doubt;
  }

  get isLink(): boolean {
    return (this.#mode & fs.constants.S_IFMT) === fs.constants.S_IFLNK;
  }

  /** Whether another entry describes the same file with the same size and times. */
  isLike(other: Entry | undefined): boolean {
    if (!(other instanceof FileEntry) || this.#ino !== other.#ino) return false;
    const hasSameTimes = this.#mtimeMs === other.#mtimeMs && this.#ctimeMs === other.#ctimeMs;
    return hasSameTimes && this.#size === other.#size && this.#mode === other.#mode;
  }

  hasChanged(path: string, stats: Stats, reason: CheckReason, ticks: TickTimer): boolean {
    const { ino, size, mode, mtimeMs, birthtimeMs, ctimeMs, nlink } = stats;
    if (this.#mtimeMs !== mtimeMs || this.#size !== size) return true;
    if (this.#ino !== ino || this.#mode !== mode) return true;
    // A new or removed hard link changes the ctime, but is not a change to this file.
    if (this.#nlink !== nlink) {
      this.#nlink = nlink;
      this.#ctimeMs = ctimeMs;
      return false;
    }
    if (this.#ctimeMs !== ctimeMs) {
      // A different birth time means that the file was replaced. But some file systems have no
      // birth times, and Node then reports the ctime instead. So do not trust a birth time that
      // equals the ctime if the file has several hard links, since their ctime can change at any
      // time.
      const isReborn =
        this.#birthtimeMs !== birthtimeMs && (nlink === 1 || birthtimeMs !== ctimeMs);
      return isReborn || reason === 'event' || (reason === 'poll' && nlink === 1);
    }
    if (typeof this.#doubt === 'number') {
      return reason === 'event' && ticks.handledUntil < this.#doubt;
    }
    // Here `#doubt` is a hash of the file's contents. Compare it even if there was no event,
    // because macOS can drop events. Once the file's clock tick is over, the hash is no longer
    // needed.
    const isSettled = !isInTick(stats);
    if (digestOf(path, stats) !== this.#doubt) return true;
    if (isSettled) this.#doubt = NO_DOUBT;
    return false;
  }
}

/** What the snapshot knows of a folder. */
export class FolderEntry {
  readonly children = new Map<string, Entry>();
  readonly parent: FolderEntry | undefined;
  /** The folder's path relative to the watched root, with `/` as the separator. */
  readonly relative: string;
  readonly depth: number;
  /** The folder's path with symlinks resolved. */
  real = '';
  /** Identifies the folder on disk. It changes if another folder takes this folder's place. */
  identity = '';
  device = 0;
  /**
   * Whether this is the watched root or the target of a symlink. Such a folder needs a kernel watch
   * of its own.
   */
  isTop = false;
  selection: Selection;
  /** Whether the folder has never been listed, or has been replaced since it was last listed. */
  unlisted = true;
  removed = false;
  /**
   * Set if the folder existed before we began to watch it. Its old contents are not changes, so
   * only the entries that changed since this time are reported.
   */
  reportSince: number | undefined;
  /**
   * The names in this folder that git ignores. Just after a `.gitignore` changes, its old rules
   * still apply for a while. The value is `true` for a new file that only those old rules ignore,
   * and that must be reported once they are dropped.
   */
  hidden: Map<string, boolean> | undefined;
  /** The watches on the symlinks in this folder that are being followed, by name. */
  links: Map<string, PathWatch> | undefined;
  subscription: Subscription | undefined;

  constructor(parent: FolderEntry | undefined, relative: string, selection: Selection) {
    this.parent = parent;
    this.selection = selection;
    this.relative = relative;
    this.depth = parent ? parent.depth + 1 : -1;
  }

  /** Records the real path and identity of the folder that is at this path now. */
  identify(real: string, stats: Stats): void {
    const identity = identityOf(stats);
    this.device = stats.dev;
    this.unlisted ||= this.identity !== identity || this.real !== real;
    this.real = real;
    this.identity = identity;
  }

  /** Whether another entry stands for the same folder. */
  isLike(other: Entry | undefined): boolean {
    return other instanceof FolderEntry && this.identity === other.identity;
  }

  relativeOf(name: string): string {
    return this.relative === '' ? name : `${this.relative}/${name}`;
  }

  pathOf(name: string): string {
    return below(this.real, name);
  }

  /**
   * Whether following a symlink to `real` would cause a loop, because `real` contains this folder
   * or one of its parents in the scan.
   */
  isAtOrBelow(real: string): boolean {
    if (this.depth < 0) return false;
    return restBelow(real, this.real) !== undefined || Boolean(this.parent?.isAtOrBelow(real));
  }
}

/** What the snapshot knows of one path. */
export type Entry = FileEntry | FolderEntry;

/** What kind of thing an entry stands for. */
export function kindOf(entry: Entry | undefined): Kind | undefined {
  return entry && (entry instanceof FolderEntry ? 'folder' : 'file');
}
