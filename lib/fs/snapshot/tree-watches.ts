import type { Stats } from 'node:fs';
import { sep } from 'node:path';
import { hasCoarseTicks, WINDOWS_TICK } from '../disk/clock-tick.js';
import { hasRecursiveWatch, type NameEvent } from '../kernel/folder-watch.js';
import type { KernelWatches } from '../kernel/kernel-watches.js';
import { PathWatch } from '../kernel/path-watch.js';
import type { ScanSettings } from '../selection/watch-options.js';
import { type CheckReason, FolderEntry } from './entries.js';
import { LinkCounter } from './link-counter.js';

/** The callbacks through which `TreeWatches` tells its owner about kernel events. */
export interface EventListener {
  onWork(): void;
  /** Called when kernel events may have been lost. */
  onEventsLost(): void;
}

const merge = (a: NameEvent | undefined, b: NameEvent): NameEvent =>
  a ? { touched: a.touched || b.touched, moved: a.moved || b.moved } : b;

/**
 * Holds the kernel watches on one path that the caller named and on the tree below it, and collects
 * their events until they are handled.
 */
export class TreeWatches {
  readonly pathWatch: PathWatch;
  /** The pending event for the watched path itself, or for a symlink on the way to it. */
  pathEvent: NameEvent | undefined;
  events = new Map<FolderEntry, Map<string, NameEvent>>();
  readonly #kernel: KernelWatches;
  readonly #listener: EventListener;
  readonly #isDeep: boolean;
  /**
   * Whether `debounce` is 16 ms or less. On Windows, two writes within 16 ms may get the same
   * timestamp. With such a short `debounce`, we need a hash of the file to detect the second write.
   */
  readonly #isHasty: boolean;
  readonly #links: LinkCounter;

  constructor(
    path: string,
    settings: ScanSettings,
    kernel: KernelWatches,
    listener: EventListener,
  ) {
    this.#kernel = kernel;
    this.#listener = listener;
    this.#isDeep = settings.depth > 1;
    this.#isHasty = settings.debounce <= WINDOWS_TICK;
    this.#links = new LinkCounter(settings.maxEntries);
    this.pathWatch = new PathWatch(path, kernel, (event) => {
      this.pathEvent = merge(this.pathEvent, event);
      listener.onWork();
    });
  }

  /** The `CheckReason` for a comparison that was not triggered by an event. */
  get routineReason(): CheckReason {
    return this.#kernel.enabled ? 'rescan' : 'poll';
  }

  /**
   * Watches a folder. Call this before listing the folder, so that no change in between is missed.
   * Pass `renew` if the folder may have been replaced.
   */
  watch(folder: FolderEntry, renew: boolean): void {
    const recursive = hasRecursiveWatch();
    const path = recursive && !folder.isTop ? undefined : folder.real;
    const previous = folder.subscription;
    if (previous?.path !== path) {
      const onEvent = (name: string | undefined, event: NameEvent): void => {
        if (name === undefined) this.#listener.onEventsLost();
        else this.#note(folder, name, event);
      };
      folder.subscription =
        path === undefined
          ? path
          : this.#kernel.subscribe(path, recursive && this.#isDeep, { onEvent });
      previous?.close();
    }
    folder.subscription?.ensure(folder.identity, renew);
  }

  unwatch(folder: FolderEntry): void {
    folder.subscription?.close();
    for (const name of folder.links?.keys() ?? []) this.unfollow(folder, name);
  }

  /** Returns the real path that a symlink leads to, and watches its target until `unfollow`. */
  follow(parent: FolderEntry, name: string): string | undefined {
    parent.links ??= new Map<string, PathWatch>();
    const { links } = parent;
    const path = parent.pathOf(name);
    let pathWatch = links.get(name);
    if (pathWatch?.path !== path) {
      this.unfollow(parent, name);
      this.#links.add(path);
      pathWatch = new PathWatch(path, this.#kernel, (event) => this.#note(parent, name, event));
      links.set(name, pathWatch);
    }
    try {
      return pathWatch.follow();
    } catch {
      // Treat the symlink as having no target. `follow` throws if the symlink leads through a
      // folder that we have no permission to read.
      return undefined;
    }
  }

  unfollow({ links }: FolderEntry, name: string): void {
    const pathWatch = links?.get(name);
    if (pathWatch === undefined) return;
    pathWatch.close();
    links?.delete(name);
    this.#links.delete(pathWatch.path);
  }

  /**
   * Whether to hash a file that has just changed. If another event arrives and the file's stat is
   * still the same, comparing the hash tells us whether the file was really written again.
   */
  needsDigest(parent: FolderEntry, name: string, stats: Stats, isFirstScan: boolean): boolean {
    if (!this.#kernel.enabled) return false;
    // macOS may deliver a late event for a write that we have already seen. The hash keeps us from
    // reporting that write twice.
    if (process.platform === 'darwin') return true;
    // On Windows, hashing a file can make another program's write fail with EBUSY, so we normally
    // rely on timing (`TickTimer`). Hash only where timing is too imprecise: in the first scan,
    // with a very short `debounce`, or with whole-second timestamps.
    if (process.platform === 'win32') return isFirstScan || this.#isHasty || hasCoarseTicks(stats);
    // On Linux, hash only during the first scan, and only if another wait had already opened the
    // watch. That watch may still deliver events for writes from before we started.
    const source =
      parent.depth < 0 ? this.pathWatch : (parent.links?.get(name) ?? parent.subscription);
    return isFirstScan && source?.isShared === true;
  }

  /**
   * Records an event for `path`, which is relative to `folder` and may have several segments. The
   * event is stored under the deepest folder of `path` that is in the snapshot. For `a/b/c`, if
   * only `a` is in the snapshot, that is an event for `b` in `a`.
   */
  #note(folder: FolderEntry, path: string, event: NameEvent): void {
    const end = path.indexOf(sep);
    const name = end < 0 ? path : path.slice(0, end);
    const child = folder.children.get(name);
    if (end >= 0 && child instanceof FolderEntry) {
      if (child.selection.isEntered && this.#isDeep) this.#note(child, path.slice(end + 1), event);
      return;
    }
    const names = this.events.get(folder) ?? new Map<string, NameEvent>();
    names.set(name, merge(names.get(name), event));
    this.events.set(folder, names);
    this.#listener.onWork();
  }
}
