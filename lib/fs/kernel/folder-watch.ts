import type { FSWatcher } from 'node:fs';
import { basename, isAbsolute, sep } from 'node:path';
import { codeOf } from '../../core/errors.js';
import { fs } from '../../core/host/builtins.js';
import { Alarm, now } from '../../core/timers/alarm.js';
import { tryOr } from '../../core/values/foreign-values.js';
import { meansExhausted } from '../disk/disk.js';
import { fold } from '../disk/letter-case.js';

/** What the kernel's events for one name amount to. */
export interface NameEvent {
  /** It may have been written to. */
  touched: boolean;
  /** Something else may have taken its place. */
  moved: boolean;
}

/** One wait's interest in a folder. */
export interface Listener {
  /** The one name that it receives events for. Default: all names. */
  readonly name?: string | undefined;
  /** In a recursive watch, `name` is a relative path. If it is absent, anything may have changed. */
  onEvent(name: string | undefined, event: NameEvent): void;
}

/** What all watches of the thread have in common. */
export interface WatchHost {
  /** Returns whether events are flooding the loop. */
  countEvent(): boolean;
  onOpenOrClose(): void;
}

/** These codes mean that the path is missing or inaccessible. A later scan tries again. */
const PATH_PROBLEMS = new Set([
  ...['ENOENT', 'ENOTDIR', 'ELOOP', 'ENAMETOOLONG'],
  ...['EACCES', 'EPERM', 'ERR_ACCESS_DENIED'],
]);
const UNKNOWN: NameEvent = { touched: false, moved: true };
/** How long a watch that floods or fails is closed for. It doubles while that goes on. */
const SHORTEST_REST = 100;
const LONGEST_REST = 1000;
/** A watch that fails this often in quick succession, as on some network shares, is given up. */
const MOST_FAILURES = 5;

/** Whether one watch covers a whole tree. On Linux Node only emulates that, and loses folders. */
export function hasRecursiveWatch(): boolean {
  return process.platform === 'darwin' || process.platform === 'win32';
}

/** Some versions of Node abort on an event below a short (8.3) path. A RAM disk may not know the long one. */
function longSpelling(path: string): string {
  return process.platform === 'win32' ? tryOr(() => fs.realpathSync.native(path), path) : path;
}

/** The one kernel watch on a folder, which hands its events out by name. */
export class FolderWatch {
  /** It may be on a folder that was deleted, although the one at its path looks the same. */
  mayBeStale = false;
  readonly #path: string;
  readonly #ownName: string;
  readonly #recursive: boolean;
  readonly #host: WatchHost;
  /** By folded name. Those for all names are under `''`. */
  readonly #listeners = new Map<string, Set<Listener>>();
  #watcher: FSWatcher | undefined;
  #identity = '';
  /** An error that came after the watch was opened, and that another try would only repeat. */
  #refusal: Error | undefined;
  #openedAt = 0;
  #failures = 0;
  #rest: { alarm: Alarm; ms: number; until: number } | undefined;

  constructor(path: string, recursive: boolean, host: WatchHost) {
    this.#path = path;
    this.#ownName = basename(path);
    this.#recursive = recursive;
    this.#host = host;
  }

  get isOpen(): boolean {
    return this.#watcher !== undefined;
  }

  /** Whether macOS has said, after the watch was opened, that it could not start it. */
  get wasRefused(): boolean {
    return meansExhausted(this.#refusal);
  }

  add(listener: Listener): void {
    const key = fold(listener.name ?? '');
    const listeners = this.#listeners.get(key) ?? new Set();
    listeners.add(listener);
    this.#listeners.set(key, listeners);
  }

  /** Returns whether that was the last, and the watch is closed. */
  delete(listener: Listener): boolean {
    const key = fold(listener.name ?? '');
    const listeners = this.#listeners.get(key);
    listeners?.delete(listener);
    if (listeners?.size === 0) this.#listeners.delete(key);
    if (this.#listeners.size > 0) return false;
    this.#rest?.alarm.clear();
    this.#close();
    return true;
  }

  /** Makes sure that the watch is on the folder that is at its path now. Throws if none can be had. */
  ensure(identity: string): void {
    if (this.#refusal) throw this.#refusal;
    // Elsewhere a second handle is a second queue, and closing the first would drop what is in it.
    const mustReopen = this.mayBeStale && !hasRecursiveWatch();
    if (this.#watcher && identity === this.#identity && !mustReopen) return;
    if (this.#rest && now() < this.#rest.until) return;
    if (identity !== this.#identity) this.#failures = 0;
    this.#identity = identity;
    this.#openedAt = now();
    this.mayBeStale = false;
    // Bun gives two watchers of a folder one kernel watch, which it removes when either is closed.
    // So there the old one goes first, and the listeners rescan for what fell in the gap.
    if (this.#watcher && 'bun' in process.versions) this.#fail();
    let watcher: FSWatcher | undefined;
    try {
      watcher = fs.watch(longSpelling(this.#path), { recursive: this.#recursive }, (type, name) =>
        this.#onEvent(type, name),
      );
      watcher.on('error', (error) => this.#onError(error));
      this.#host.onOpenOrClose();
    } catch (error) {
      if (!PATH_PROBLEMS.has(String(codeOf(error)))) throw error;
    } finally {
      // Close the old watcher last: on the same folder, Linux treats both as one watch, which then
      // stays open.
      this.#close();
      this.#watcher = watcher;
    }
  }

  #onEvent(type: string, given: string | null): void {
    if (this.#host.countEvent()) return this.#takeRest();
    // Windows starts the names in a drive's root with a separator, may report a short (8.3) name, and
    // reports the full path of a watched folder that is deleted.
    const isWindows = process.platform === 'win32';
    if (isWindows && given && /^\\\\|^[a-z]:\\/i.test(given)) return this.#fail();
    const path = isWindows ? given?.replace(/^\\/, '') : given;
    if (!path || isAbsolute(path) || (isWindows && /~\d/.test(path))) return this.#notifyAll();

    const moved = type === 'rename';
    // An event about the folder itself comes under its own name, as if it were about a child.
    const isAboutItself = moved && path === this.#ownName;
    const event = { touched: !isAboutItself, moved };
    for (const listener of this.#listeners.get('') ?? []) listener.onEvent(path, event);
    if (isAboutItself) {
      this.mayBeStale = true;
      return this.#notifyAll(({ name }) => name !== undefined);
    }
    const name = this.#recursive || !path.includes(sep) ? path : path.slice(0, path.indexOf(sep));
    for (const listener of this.#listeners.get(fold(name)) ?? []) {
      listener.onEvent(path, { touched: listener.name === path, moved });
    }
  }

  #onError(error: Error): void {
    this.#failures = now() < this.#openedAt + LONGEST_REST ? this.#failures + 1 : 1;
    if (meansExhausted(error) || this.#failures === MOST_FAILURES) this.#refusal = error;
    if (this.#refusal || this.#failures === 1) this.#fail();
    else this.#takeRest();
  }

  #notifyAll(isConcerned: (listener: Listener) => boolean = () => true): void {
    for (const listeners of this.#listeners.values()) {
      for (const listener of listeners) {
        if (isConcerned(listener)) listener.onEvent(undefined, UNKNOWN);
      }
    }
  }

  /** The listeners check their paths again, and so open a new watch if they can. */
  #fail(): void {
    this.#close();
    this.#notifyAll();
  }

  #takeRest(): void {
    const last = this.#rest;
    const isAgain = last !== undefined && now() < last.until + LONGEST_REST;
    const ms = isAgain ? Math.min(2 * last.ms, LONGEST_REST) : SHORTEST_REST;
    const rest = { alarm: last?.alarm ?? new Alarm(), ms, until: Infinity };
    this.#rest = rest;
    this.#close();
    rest.alarm.set(ms, () => {
      rest.until = now();
      this.#notifyAll();
    });
  }

  #close(): void {
    if (this.#watcher === undefined) return;
    this.#watcher.close();
    this.#watcher = undefined;
    this.#host.onOpenOrClose();
  }
}
