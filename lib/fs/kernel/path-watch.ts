import { join } from 'node:path';
import { identityOf } from '../disk/disk.js';
import { followPath, lstatOnTheWay, type Step } from '../disk/follow-path.js';
import type { NameEvent } from './folder-watch.js';
import type { KernelWatches, Subscription } from './kernel-watches.js';

/**
 * The most times that one call of `follow` resolves a path that keeps changing. Any later change is
 * found by the next event or periodic check.
 */
const MOST_WALKS = 4;

/** Returns the identity of the folder at a path, or `undefined` if `lstat` finds none. */
function folderAt(path: string): string | undefined {
  try {
    const stats = lstatOnTheWay(path);
    return stats && identityOf(stats);
  } catch {
    return undefined;
  }
}

interface WatchedName {
  subscription: Subscription | undefined;
  identity: string | undefined;
}

/** Watches every entry that affects where one path leads, including the symlinks on the way. */
export class PathWatch {
  /**
   * Whether this path's kernel watch was already open for another wait. If so, it may still deliver
   * older events.
   */
  isShared = false;
  readonly path: string;
  readonly #kernel: KernelWatches;
  readonly #onEvent: (event: NameEvent) => void;
  #names = new Map<string, WatchedName>();
  #real: string | undefined;

  constructor(path: string, kernel: KernelWatches, onEvent: (event: NameEvent) => void) {
    this.path = path;
    this.#kernel = kernel;
    this.#onEvent = onEvent;
  }

  /**
   * Resolves the path's symlinks, and watches each folder and symlink that leads to it. The path
   * may change before a new watch starts, so we resolve it again whenever we have added a watch.
   */
  follow(): string | undefined {
    for (let walks = 1; ; walks++) {
      const { real, steps } = followPath(this.path);
      this.#real = real;
      if (!this.#kernel.enabled || !this.#watch(steps) || walks === MOST_WALKS) return real;
    }
  }

  /**
   * Whether one of the watched folders is no longer at its path. This can happen without any event,
   * if an unwatched folder further up is moved.
   */
  hasMoved(): boolean {
    const names = [...this.#names.values()];
    return names.some(
      ({ subscription, identity }) => subscription && folderAt(subscription.path) !== identity,
    );
  }

  /** A string that is equal for two `PathWatch` objects if they watch the same folders. */
  get folders(): string {
    const names = [...this.#names.values()];
    return names
      .map(({ subscription, identity }) => `${subscription?.path}\0${identity}`)
      .join('\0');
  }

  close(): void {
    for (const { subscription } of this.#names.values()) subscription?.close();
  }

  /**
   * Watches each step's `name` in that step's `folder`, and closes the watches that are no longer
   * needed. Returns whether any watch is new.
   */
  #watch(steps: Step[]): boolean {
    const previous = this.#names;
    let isNew = false;
    this.#names = new Map();
    for (const { folder, name } of steps) {
      const path = join(folder, name);
      if (this.#names.has(path)) continue;
      const subscription = previous.get(path)?.subscription ?? this.#subscribe(folder, name, path);
      const identity = folderAt(folder);
      isNew ||= !previous.has(path) || previous.get(path)?.identity !== identity;
      subscription?.ensure(String(identity), false);
      this.isShared = subscription?.isShared ?? false;
      this.#names.set(path, { subscription, identity });
    }
    for (const [path, { subscription }] of previous) {
      if (!this.#names.has(path)) subscription?.close();
    }
    if (isNew) this.#kernel.newPathWatches++;
    return isNew;
  }

  #subscribe(folder: string, name: string, path: string): Subscription | undefined {
    // Do not watch `/` on macOS, because the watch would receive the events of the whole disk.
    // Symlinks directly in `/`, such as `/tmp`, are still covered, since every watched path is also
    // checked once a second.
    if (folder === '/' && process.platform === 'darwin') return undefined;
    const onEvent = (_: unknown, { touched, moved }: NameEvent): void =>
      this.#onEvent({ touched: touched && path === this.#real, moved });
    return this.#kernel.subscribe(folder, false, { name, onEvent });
  }
}
