import { join } from 'node:path';
import { identityOf } from '../disk/disk.js';
import { followPath, lstatOnTheWay, type Step } from '../disk/follow-path.js';
import type { NameEvent } from './folder-watch.js';
import type { KernelWatches, Subscription } from './kernel-watches.js';

/** A path that changes as fast as it is walked is left to the next event or check. */
const MOST_WALKS = 4;

/** Which folder is at a path, if any is. */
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

/** Follows one path, and watches the names that decide where it leads. */
export class PathWatch {
  /** Whether events for the last name may be from before this watch was made. */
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

  /** Returns where the path leads now. It walks again after any new watch, which leaves no gap. */
  follow(): string | undefined {
    for (let walks = 1; ; walks++) {
      const { real, steps } = followPath(this.path);
      this.#real = real;
      if (!this.#kernel.enabled || !this.#watch(steps) || walks === MOST_WALKS) return real;
    }
  }

  /** Whether a folder that it watches is no longer at its path, which no event reports. */
  hasMoved(): boolean {
    const names = [...this.#names.values()];
    return names.some(
      ({ subscription, identity }) => subscription && folderAt(subscription.path) !== identity,
    );
  }

  /** The folders that it watches. Two watches for which this is equal have the same answer to `hasMoved`. */
  get folders(): string {
    const names = [...this.#names.values()];
    return names
      .map(({ subscription, identity }) => `${subscription?.path}\0${identity}`)
      .join('\0');
  }

  close(): void {
    for (const { subscription } of this.#names.values()) subscription?.close();
  }

  /** Returns whether any watch is new. */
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
    // On macOS `/tmp` and `/var` are links, and a watch costs the events of its whole subtree. The
    // check of each path every second is enough for the root.
    if (folder === '/' && process.platform === 'darwin') return undefined;
    const onEvent = (_: unknown, { touched, moved }: NameEvent): void =>
      this.#onEvent({ touched: touched && path === this.#real, moved });
    return this.#kernel.subscribe(folder, false, { name, onEvent });
  }
}
