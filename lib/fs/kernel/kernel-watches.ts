import { warn } from '../../core/diagnostics/warnings.js';
import { codeOf } from '../../core/errors.js';
import { pathKey } from '../../core/host/path-key.js';
import { Alarm } from '../../core/timers/alarm.js';
import { EventCounter } from './event-counter.js';
import { FolderWatch, type Listener, type WatchHost } from './folder-watch.js';
import { StreamRestarts } from './stream-restarts.js';

/** The callbacks with which a `WatchEngine` learns of problems with kernel watches. */
export interface KernelListener {
  /**
   * Called when the system can provide no more watches. The engine's existing subscriptions have
   * been closed by then.
   */
  onExhausted(): void;
  /**
   * Called when events may have been lost. The engine must then rescan. If `rest` is given, the
   * rescan is not urgent, and should pause for `rest` ms after each ms of work.
   */
  onEventsLost(rest?: number): void;
}

/** One engine's subscription to the shared watch on a folder. */
export interface Subscription {
  readonly path: string;
  /**
   * Whether the watch was already open for another wait. It may then deliver events from before
   * this subscription.
   */
  readonly isShared: boolean;
  /**
   * Reopens the watch if another folder has replaced the watched folder. `identity` identifies the
   * folder that is now at `path`. If `renew` is true, the watch is reopened even for the same
   * folder.
   */
  ensure(identity: string, renew: boolean): void;
  close(): void;
}

const LIMITS: Record<string, string> = {
  ENOSPC: 'the limit on file watches (fs.inotify.max_user_watches) is reached',
  EMFILE: 'the limit on open files (ulimit -n, or fs.inotify.max_user_instances) is reached',
};

const NO_EVENTS = 'the system sends no file events, as in a sandbox or with over 4,096 watches';
/** If the system sends no file events at all, we warn only for the first wait. */
let hasWarnedOfNoEvents = false;

/** The watches of this thread, by path. */
const watches = new Map<string, FolderWatch>();
const engines = new Set<KernelListener>();
/**
 * The watch engines that now poll, because they could not get kernel events. A warning about a
 * watch limit or failure is emitted only while this set is empty, so that each engine does not
 * repeat the warning.
 */
const exhausted = new Set<KernelListener>();

function rescanAll(): void {
  for (const watch of watches.values()) watch.mayBeStale = true;
  for (const engine of engines) engine.onEventsLost();
}

/** The pace of a rescan that is only a precaution: it pauses this many ms for each ms of work. */
const REST_IF_UNLIKELY = 4;

const counter = new EventCounter(rescanAll);
const restarts = new StreamRestarts(rescanAll);
const afterClose = new Alarm();

/**
 * Rescans after a watch has closed, in case events were lost. All watches share one kernel queue,
 * and we detect an overflow by counting events. Node discards a closed watch's events before we can
 * count them, so those events could overflow the queue unnoticed.
 */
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

/** Keeps track of the folder watches that one `WatchEngine` has subscribed to. */
export class KernelWatches {
  /**
   * Counts how often a `PathWatch` has started to watch a new folder. The engine reads it to tell
   * when its cached data about those folders is out of date.
   */
  newPathWatches = 0;
  readonly #listener: KernelListener;
  readonly #subscriptions = new Set<Subscription>();

  /** If `enabled` is false, `subscribe` does nothing. */
  constructor(listener: KernelListener, enabled: boolean) {
    this.#listener = listener;
    if (enabled) engines.add(listener);
  }

  get enabled(): boolean {
    return engines.has(this.#listener);
  }

  /** Whether macOS is restarting its event stream and may have dropped events. A rescan follows. */
  get isRestarting(): boolean {
    return this.enabled && restarts.isPending;
  }

  /** Subscribes to the watch on a folder. Events arrive once `ensure` has been called. */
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

  /** Closes every subscription, and makes later calls of `subscribe` do nothing. */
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
