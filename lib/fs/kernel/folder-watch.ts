import type { FSWatcher } from 'node:fs';
import { basename, isAbsolute, sep } from 'node:path';
import { codeOf } from '../../core/errors.js';
import { fs } from '../../core/host/builtins.js';
import { Alarm, now } from '../../core/timers/alarm.js';
import { tryOr } from '../../core/values/foreign-values.js';
import { meansExhausted } from '../disk/disk.js';
import { fold } from '../disk/letter-case.js';

/** A summary of the kernel's events for one name in a folder. */
export interface NameEvent {
  /** Whether the file may have been written to. */
  touched: boolean;
  /** Whether another file or folder may have replaced the one with this name. */
  moved: boolean;
}

/** Receives a folder's events on behalf of one wait. */
export interface Listener {
  /** If set, the listener receives events only for this name. Default: all names. */
  readonly name?: string | undefined;
  /**
   * Called for each event. The `name` argument is the entry that changed, or its relative path in a
   * recursive watch. That argument is `undefined` if anything may have changed.
   */
  onEvent(name: string | undefined, event: NameEvent): void;
}

/** Callbacks that all the folder watches of this thread share. */
export interface WatchHost {
  /** Counts an event, and returns whether events are flooding the event loop. */
  countEvent(): boolean;
  onOpenOrClose(): void;
}

/**
 * The error codes for a path that is missing or inaccessible. They are ignored, and a later scan
 * tries again.
 */
const PATH_PROBLEMS = new Set([
  ...['ENOENT', 'ENOTDIR', 'ELOOP', 'ENAMETOOLONG'],
  ...['EACCES', 'EPERM', 'ERR_ACCESS_DENIED'],
]);
const UNKNOWN: NameEvent = { touched: false, moved: true };
/**
 * Milliseconds to pause a watch after a flood of events or a failure. The pause doubles each time,
 * up to `LONGEST_REST`.
 */
const SHORTEST_REST = 100;
const LONGEST_REST = 1000;
/** After this many failures in a row, as on some network shares, we poll instead. */
const MOST_FAILURES = 5;

/**
 * Whether the system can watch a whole tree with one watch. On Linux, Node only emulates recursive
 * watching, and misses some folders.
 */
export function hasRecursiveWatch(): boolean {
  return process.platform === 'darwin' || process.platform === 'win32';
}

/**
 * On Windows, converts a short (8.3) path to its long form, because Node can crash when it watches
 * a short path. If the conversion fails, as it does on a RAM disk, the path is used as it is.
 */
function longSpelling(path: string): string {
  return process.platform === 'win32' ? tryOr(() => fs.realpathSync.native(path), path) : path;
}

/** The kernel watch on one folder, shared by all waits. It routes events to listeners by name. */
export class FolderWatch {
  /**
   * Whether the watched folder may have been replaced by a new folder with the same inode number.
   */
  mayBeStale = false;
  readonly #path: string;
  readonly #ownName: string;
  readonly #recursive: boolean;
  readonly #host: WatchHost;
  /**
   * Maps a case-folded file name to the listeners for that name. A listener that wants every name
   * is stored under `''`.
   */
  readonly #listeners = new Map<string, Set<Listener>>();
  #watcher: FSWatcher | undefined;
  #identity = '';
  /** An error that makes this watch unusable, so that it must not be reopened. */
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

  /** Whether macOS has refused to deliver events for this watch. */
  get wasRefused(): boolean {
    return meansExhausted(this.#refusal);
  }

  add(listener: Listener): void {
    const key = fold(listener.name ?? '');
    const listeners = this.#listeners.get(key) ?? new Set();
    listeners.add(listener);
    this.#listeners.set(key, listeners);
  }

  /** Removes a listener. If it was the last one, closes the watch and returns `true`. */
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

  /**
   * Opens or reopens the watch, so that it is on the folder that is now at the path. Throws if the
   * system cannot provide a watch.
   */
  ensure(identity: string): void {
    if (this.#refusal) throw this.#refusal;
    // On macOS and Windows, do not reopen the watch merely because it may be stale. Closing a
    // handle there drops its unread events.
    const mustReopen = this.mayBeStale && !hasRecursiveWatch();
    if (this.#watcher && identity === this.#identity && !mustReopen) return;
    if (this.#rest && now() < this.#rest.until) return;
    if (identity !== this.#identity) this.#failures = 0;
    this.#identity = identity;
    this.#openedAt = now();
    this.mayBeStale = false;
    // On Bun, closing either of two watchers of a folder stops both. So call `#fail` first, which
    // closes the old watcher and tells the listeners to rescan.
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
      // Close the old watcher only after opening the new one, so that no event is lost in between.
      this.#close();
      this.#watcher = watcher;
    }
  }

  #onEvent(type: string, given: string | null): void {
    if (this.#host.countEvent()) return this.#takeRest();
    // Handle three special kinds of name on Windows. A full path means that the watched folder was
    // deleted, so the watch has failed. A name in a drive's root starts with `\`, which we strip. A
    // short (8.3) name such as `PROGRA~1` could mean any entry, so we notify all listeners.
    const isWindows = process.platform === 'win32';
    if (isWindows && given && /^\\\\|^[a-z]:\\/i.test(given)) return this.#fail();
    const path = isWindows ? given?.replace(/^\\/, '') : given;
    if (!path || isAbsolute(path) || (isWindows && /~\d/.test(path))) return this.#notifyAll();

    const moved = type === 'rename';
    // If the watched folder itself is moved or deleted, the event has the folder's own name.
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

  /**
   * Closes the watch and notifies the listeners, which recheck their paths and try to reopen it.
   */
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
