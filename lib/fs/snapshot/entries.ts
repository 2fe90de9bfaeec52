import type { Stats } from 'node:fs';
import { fs } from '../../core/host/builtins.js';
import { below, restBelow } from '../disk/absolute-path.js';
import { digestOf, isInTick } from '../disk/clock-tick.js';
import { identityOf } from '../disk/disk.js';
import type { Subscription } from '../kernel/kernel-watches.js';
import type { PathWatch } from '../kernel/path-watch.js';
import type { Selection } from '../selection/selection.js';
import type { TickTimer } from './tick-timer.js';

/** What is at a path. Anything that is not a folder, a symlink included, counts as a file. */
export type Kind = 'file' | 'folder';

/** A path went from one kind to another. `undefined` is nothing, and the same kind is a rewrite or a replacement. */
export type OnChange = (
  path: string,
  before: Kind | undefined,
  after: Kind | undefined,
  stats?: Stats,
) => void;

/** Why a file is checked: the kernel named it, or would have, or there are no kernel events. */
export type CheckReason = 'event' | 'rescan' | 'poll';

/**
 * How to notice a write that leaves a stat as it is. A string is a digest to compare the contents
 * with. A number is the time until which any event for the file counts as a write.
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
    // The same stat is in the same tick, even if the clock of a network share says that it is new.
    const earlier = this.isLike(previous) ? (previous as FileEntry).#doubt : undefined;
    const areTimes = typeof doubt === 'number' && typeof earlier === 'number';
    this.#doubt = areTimes ? Math.min(doubt, earlier) : doubt;
  }

  get isLink(): boolean {
    return (this.#mode & fs.constants.S_IFMT) === fs.constants.S_IFLNK;
  }

  /** Whether another entry was made from the same state of the same file. */
  isLike(other: Entry | undefined): boolean {
    if (!(other instanceof FileEntry) || this.#ino !== other.#ino) return false;
    const hasSameTimes = this.#mtimeMs === other.#mtimeMs && this.#ctimeMs === other.#ctimeMs;
    return hasSameTimes && this.#size === other.#size && this.#mode === other.#mode;
  }

  hasChanged(path: string, stats: Stats, reason: CheckReason, ticks: TickTimer): boolean {
    const { ino, size, mode, mtimeMs, birthtimeMs, ctimeMs, nlink } = stats;
    if (this.#mtimeMs !== mtimeMs || this.#size !== size) return true;
    if (this.#ino !== ino || this.#mode !== mode) return true;
    // Adding or removing a hard link updates the ctime too, and is no change to this path.
    if (this.#nlink !== nlink) {
      this.#nlink = nlink;
      this.#ctimeMs = ctimeMs;
      return false;
    }
    if (this.#ctimeMs !== ctimeMs) {
      // Where a file system keeps no time of birth, Node reports the ctime instead.
      const isReborn =
        this.#birthtimeMs !== birthtimeMs && (nlink === 1 || birthtimeMs !== ctimeMs);
      return isReborn || reason === 'event' || (reason === 'poll' && nlink === 1);
    }
    if (typeof this.#doubt === 'number') {
      return reason === 'event' && ticks.handledUntil < this.#doubt;
    }
    // Also without an event, which macOS drops while its stream starts.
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
  /** Its path from the named one, with `/` between the parts. */
  readonly relative: string;
  readonly depth: number;
  /** Where it is on the disk, and which folder that is. */
  real = '';
  identity = '';
  device = 0;
  /** It is the named path or the target of a link, and so outside the folder that holds its name. */
  isTop = false;
  selection: Selection;
  /** It is new, or another folder has taken its place, since it was last listed. */
  unlisted = true;
  removed = false;
  /** It was there before it was watched, so only the entries that changed from this time on are reported. */
  reportSince: number | undefined;
  /**
   * The names in it that git ignores. `true` marks one that was created while the rules were
   * settling, and is waiting for them.
   */
  hidden: Map<string, boolean> | undefined;
  /** The links in it that are followed. */
  links: Map<string, PathWatch> | undefined;
  subscription: Subscription | undefined;

  constructor(parent: FolderEntry | undefined, relative: string, selection: Selection) {
    this.parent = parent;
    this.selection = selection;
    this.relative = relative;
    this.depth = parent ? parent.depth + 1 : -1;
  }

  /** Notes which folder is at this path now. */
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

  /** Whether entering a path from here would lead back to here. */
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
