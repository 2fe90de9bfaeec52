import type { FSWatcher } from 'node:fs';
import { Alarm } from '../../core/alarm.js';
import { fs } from '../../core/builtins.js';
import { codeOf } from '../../core/errors.js';
import { warn } from '../../core/warnings.js';

/** `moved`: something was made, removed or renamed. Without a `name`, anything may have changed. */
export type OnEvent = (name: string | undefined, moved: boolean) => void;

/** What an engine is told about its kernel watches as a whole. */
export interface KernelListener {
  /** No more watches can be had, and those there were have been closed. */
  onExhausted(): void;
  /** Events may have been lost. */
  onDoubt(): void;
}

/** The path has gone or is closed to us. A later scan tries again. */
const PATH_PROBLEMS = new Set(['ENOENT', 'ENOTDIR', 'ELOOP', 'EACCES', 'EPERM', 'ENAMETOOLONG']);
const LIMITS: Record<string, string> = {
  ENOSPC: 'the limit on file watches (fs.inotify.max_user_watches) is reached',
  EMFILE: 'the limit on open files (ulimit -n, or fs.inotify.max_user_instances) is reached',
};

/**
 * Linux queues 16,384 events for the whole process and drops the rest, of which Node says nothing.
 * Half as many in one turn of the loop are taken as a sign of that, in every engine.
 */
const FLOOD = 8192;
const listeners = new Set<KernelListener>();
const floodAlarm = new Alarm();
let eventsThisTurn = 0;

function countEvent(): void {
  if (eventsThisTurn === 0) floodAlarm.setImmediate(() => (eventsThisTurn = 0));
  if (++eventsThisTurn === FLOOD) for (const listener of listeners) listener.onDoubt();
}

/** How many watches all engines have on each folder. */
const watchCounts = new Map<string, number>();

/** The `fs.watch` handles of one engine. */
export class KernelWatches {
  /** Whether one watch covers a whole tree. On Linux Node only emulates that, and loses folders. */
  readonly recursive: boolean = process.platform === 'darwin' || process.platform === 'win32';
  readonly #listener: KernelListener;
  readonly #paths = new Map<FSWatcher, string>();

  /** While not `enabled`, it opens nothing. */
  constructor(listener: KernelListener, enabled: boolean) {
    this.#listener = listener;
    if (enabled) listeners.add(listener);
  }

  get enabled(): boolean {
    return listeners.has(this.#listener);
  }

  /** Whether `watcher` is still delivering events. */
  isOpen(watcher: FSWatcher | undefined): boolean {
    return this.#paths.has(watcher as FSWatcher);
  }

  /** Whether a folder has more than one watch in this process. */
  isShared(path: string): boolean {
    return this.enabled && (watchCounts.get(path) ?? 0) > 1;
  }

  /** Watches a folder in place of `previous`, with no gap between them. Gives nothing if it cannot. */
  open(
    path: string,
    recursive: boolean,
    onEvent: OnEvent,
    previous?: FSWatcher,
  ): FSWatcher | undefined {
    if (!this.enabled) return undefined;
    try {
      const watcher = fs.watch(path, { recursive }, (type, name) => {
        countEvent();
        onEvent(name || undefined, type === 'rename');
      });
      this.#paths.set(watcher, path);
      watchCounts.set(path, (watchCounts.get(path) ?? 0) + 1);
      return watcher.on('error', () => {
        this.close(watcher);
        this.#listener.onDoubt();
      });
    } catch (error) {
      if (!PATH_PROBLEMS.has(String(codeOf(error)))) this.#giveUp(path, error);
      return undefined;
    } finally {
      this.close(previous);
    }
  }

  close(watcher: FSWatcher | undefined): void {
    const path = watcher && this.#paths.get(watcher);
    if (!watcher || path === undefined) return;
    this.#paths.delete(watcher);
    watcher.close();
    const count = (watchCounts.get(path) as number) - 1;
    if (count > 0) watchCounts.set(path, count);
    else watchCounts.delete(path);
  }

  /** Closes every watch, and opens no more. */
  closeAll(): void {
    for (const watcher of this.#paths.keys()) this.close(watcher);
    listeners.delete(this.#listener);
    if (listeners.size > 0) return;
    floodAlarm.clear();
    eventsThisTurn = 0;
  }

  #giveUp(path: string, error: unknown): void {
    const code = String(codeOf(error));
    this.closeAll();
    warn(`Polling instead of watching ${path}: ${LIMITS[code] ?? 'fs.watch failed'} (${code})`, {
      cause: error,
    });
    this.#listener.onExhausted();
  }
}
