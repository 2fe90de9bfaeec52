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
 * A way to detect a second write that comes so soon after the first that the file's stat does not
 * change:
 * - A string is a hash of the contents, to compare later.
 * - A number is a deadline. Until then, every event for the file counts as a write.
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
    // If the file is unchanged, keep the earlier of its two deadlines. (A numeric `doubt` is the
    // time until which any event counts as a write.) Otherwise, on a network share whose clock runs
    // ahead, each check would postpone the deadline, and the deadline would never pass.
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
      // A different birth time means that the file was replaced.
      //
      // On file systems without birth times, Node reports the ctime as the birth time. Making a
      // hard link also changes the ctime. So ignore the birth time if it equals the ctime and the
      // file has several links.
      const isReborn =
        this.#birthtimeMs !== birthtimeMs && (nlink === 1 || birthtimeMs !== ctimeMs);
      return isReborn || reason === 'event' || (reason === 'poll' && nlink === 1);
    }
    if (typeof this.#doubt === 'number') {
      return reason === 'event' && ticks.handledUntil < this.#doubt;
    }
    // The file's size and times are unchanged, so compare its contents. At this point, `#doubt`
    // holds a hash of the earlier contents. Compare even if no event was received, because macOS
    // can drop events.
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
   * Whether this folder is the watched root or the target of a symlink. Such a folder always needs
   * its own kernel watch. On macOS and Windows, that watch is recursive, so ordinary subfolders
   * need none.
   */
  isTop = false;
  selection: Selection;
  /** Whether the folder has never been listed, or has been replaced since it was last listed. */
  unlisted = true;
  removed = false;
  /**
   * A time before which changes are not reported. It is set for the first listing of a folder that
   * already existed, so that its old contents do not appear as new.
   */
  reportSince: number | undefined;
  /**
   * The names in this folder that git ignores.
   *
   * A name maps to `true` if the file was created during the watch, and is ignored only by a rule
   * that has just been removed. Such a removal takes effect after a delay, and we report the file
   * then.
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
   * Whether the path `real` is, or contains, this folder or one of its parents in the snapshot. If
   * so, following a symlink from this folder to `real` would cause a loop.
   */
  isAtOrBelow(real: string): boolean {
    if (this.depth < 0) return false;
    return restBelow(real, this.real) !== undefined || Boolean(this.parent?.isAtOrBelow(real));
  }
}

/** What the snapshot knows of one path. */
export type Entry = FileEntry | FolderEntry;

/** Returns `'file'` or `'folder'` for an entry, or `undefined` if there is no entry. */
export function kindOf(entry: Entry | undefined): Kind | undefined {
  return entry && (entry instanceof FolderEntry ? 'folder' : 'file');
}
