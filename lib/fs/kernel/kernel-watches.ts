import { warn } from '../../core/diagnostics/warnings.js';
import { codeOf } from '../../core/errors.js';
import { pathKey } from '../../core/host/path-key.js';
import { Alarm } from '../../core/timers/alarm.js';
import { EventCounter } from './event-counter.js';
import { FolderWatch, type Listener, type WatchHost } from './folder-watch.js';
import { StreamRestarts } from './stream-restarts.js';

/** How an engine is notified about its kernel watches as a whole. */
export interface KernelListener {
  /** No more watches can be had, and those there were have been given up. */
  onExhausted(): void;
  /**
   * Events may have been lost. `rest`: that is unlikely, so rest this many ms for each ms of
   * scanning.
   */
  onEventsLost(rest?: number): void;
}

/** One engine's share in the watch on one folder. */
export interface Subscription {
  readonly path: string;
  /** Whether the watch was open before, so that it may still deliver what happened earlier. */
  readonly isShared: boolean;
  /** Keeps the watch on the folder that is at the path. `renew`: it may be another, however alike. */
  ensure(identity: string, renew: boolean): void;
  close(): void;
}

const LIMITS: Record<string, string> = {
  ENOSPC: 'the limit on file watches (fs.inotify.max_user_watches) is reached',
  EMFILE: 'the limit on open files (ulimit -n, or fs.inotify.max_user_instances) is reached',
};

const NO_EVENTS = 'the system sends no file events, as in a sandbox or with over 4,096 watches';
/** If the system has no file events, every later wait polls too, so the warning is given once. */
let hasWarnedOfNoEvents = false;

/** The watches of this thread, by path. */
const watches = new Map<string, FolderWatch>();
const engines = new Set<KernelListener>();
/** The engines that have had to fall back on polling. Only the first warns. */
const exhausted = new Set<KernelListener>();

function rescanAll(): void {
  for (const watch of watches.values()) watch.mayBeStale = true;
  for (const engine of engines) engine.onEventsLost();
}

/** Milliseconds of rest for each one of scanning, if events are unlikely to be lost: a fifth of a core. */
const REST_IF_UNLIKELY = 4;

const counter = new EventCounter(rescanAll);
const restarts = new StreamRestarts(rescanAll);
const afterClose = new Alarm();

/** The events of a watch that is closed are never seen, though they may have filled the kernel's queue. */
function rescanAfterClose(): void {
  if (process.platform !== 'linux') return;
  afterClose.setImmediate(() => {
    if (counter.mayHaveOverflowed()) {
      for (const engine of engines) engine.onEventsLost(REST_IF_UNLIKELY);
    }
  });
}

const host: WatchHost = {
  countEvent: () => counter.count(),
  onOpenOrClose() {
    if (process.platform === 'darwin') restarts.note();
  },
};

/** The subscriptions of one engine. */
export class KernelWatches {
  /** How often a path has been found to lead through another folder. */
  newPathWatches = 0;
  readonly #listener: KernelListener;
  readonly #subscriptions = new Set<Subscription>();

  /** While not `enabled`, it subscribes to nothing. */
  constructor(listener: KernelListener, enabled: boolean) {
    this.#listener = listener;
    if (enabled) engines.add(listener);
  }

  get enabled(): boolean {
    return engines.has(this.#listener);
  }

  /** Whether the kernel may have dropped events, for which a rescan is about to start. */
  get isRestarting(): boolean {
    return this.enabled && restarts.isPending;
  }

  /** Joins the watch on a folder. Events come once `ensure` has been called. */
  subscribe(path: string, recursive: boolean, listener: Listener): Subscription | undefined {
    if (!this.enabled) return undefined;
    const key = pathKey(recursive ? `${path}\0` : path);
    const watch = watches.get(key) ?? new FolderWatch(path, recursive, host);
    const subscription: Subscription = {
      path,
      isShared: watch.isOpen,
      ensure: (identity, renew) => {
        if (!this.#subscriptions.has(subscription)) return;
        watch.mayBeStale ||= renew;
        try {
          watch.ensure(identity);
        } catch (error) {
          this.#giveUp(path, error, watch.wasRefused);
        }
      },
      close: () => {
        if (!this.#subscriptions.delete(subscription) || !watch.delete(listener)) return;
        watches.delete(key);
        rescanAfterClose();
      },
    };
    watches.set(key, watch);
    watch.add(listener);
    this.#subscriptions.add(subscription);
    return subscription;
  }

  /** Leaves every watch, and joins no more. */
  closeAll(): void {
    for (const subscription of this.#subscriptions) subscription.close();
    engines.delete(this.#listener);
    exhausted.delete(this.#listener);
    if (engines.size > 0) return;
    counter.reset();
    restarts.clear();
    afterClose.clear();
  }

  #giveUp(path: string, error: unknown, wasRefused: boolean): void {
    const code = String(codeOf(error));
    const start = `Polling instead of watching ${path}`;
    this.closeAll();
    if (wasRefused) {
      if (!hasWarnedOfNoEvents) warn(`${start}: ${NO_EVENTS}`);
      hasWarnedOfNoEvents = true;
    } else if (exhausted.size === 0) {
      warn(`${start}: ${LIMITS[code] ?? 'fs.watch failed'} (${code})`, { cause: error });
    }
    exhausted.add(this.#listener);
    this.#listener.onExhausted();
  }
}
