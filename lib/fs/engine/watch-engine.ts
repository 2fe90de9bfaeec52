import { ignore } from '../../core/cancellable-promise.js';
import { warnLate } from '../../core/diagnostics/warnings.js';
import { fail, guard, type Scope } from '../../core/scope.js';
import { Alarm } from '../../core/timers/alarm.js';
import { rememberingFolders } from '../disk/follow-path.js';
import { PathIndex } from '../disk/path-index.js';
import { KernelWatches } from '../kernel/kernel-watches.js';
import { MACOS_START_UP } from '../kernel/stream-restarts.js';
import type { Selection } from '../selection/selection.js';
import type { ScanSettings } from '../selection/watch-options.js';
import type { OnChange } from '../snapshot/entries.js';
import type { StoreState } from '../snapshot/entry-store.js';
import { Overlaps } from '../snapshot/overlaps.js';
import { TickTimer } from '../snapshot/tick-timer.js';
import { NamedPath, type Shared } from './named-path.js';
import { FALLBACK, type Pace, PATH_CHECKS, Rescan, SAFETY_NET } from './rescan.js';
import { SlicedWork } from './scheduler.js';

/** What an engine reports to its owner. */
export interface EngineListener {
  onChange?: OnChange;
  /**
   * Called when a folder is created or deleted, if the user's patterns leave out the folder itself
   * but may include files inside it.
   */
  onUnreportedFolder?: StoreState['onUnreportedFolder'];
  /** Called after each check of the disk, whether or not anything had changed. */
  onScan?: () => void;
  /** Called when a folder or an entry could not be read, and was skipped. */
  onUnreadable?: (error: unknown) => void;
}

/**
 * Each watched path has a function here that checks periodically whether the path has changed. All
 * engines share this set, so that one `Rescan` can limit the total cost of the checks.
 */
const registeredChecks = new Set<() => void>();
const pathChecks = new Rescan(function* () {
  for (const check of registeredChecks) yield check();
}, warnLate);

function joinPathChecks(own: (() => void)[]): () => void {
  if (registeredChecks.size === 0) pathChecks.start(PATH_CHECKS);
  for (const check of own) registeredChecks.add(check);
  return () => {
    for (const check of own) registeredChecks.delete(check);
    if (registeredChecks.size === 0) pathChecks.stop();
  };
}

/**
 * Takes a snapshot of some paths, and reports every later change to them until `scope` settles.
 * Kernel events say which entries to check first, and periodic rescans check everything.
 */
export class WatchEngine {
  readonly #scope: Scope;
  readonly #paths: NamedPath[] = [];
  readonly #index = new PathIndex<NamedPath>();
  readonly #pending = new Set<NamedPath>();
  /**
   * The callers that wait for the next round of work, and any extra steps that they have asked for.
   */
  readonly #requests: { done: () => void; steps?: Iterable<void> }[] = [];
  readonly #onScan: () => void;
  readonly #kernel: KernelWatches;
  /**
   * The periodic rescan. If there are no kernel events, it is the only way that changes are found.
   */
  readonly #rescan: Rescan;
  readonly #isPolling: boolean;
  /**
   * A cache of the paths to check for a moved parent folder. Paths with the same parent folders
   * move together, so the cache holds only one path for each set of parents. It is rebuilt when the
   * counter `newPathWatches` shows that a new folder is being watched.
   */
  #samples: { newPathWatches: number; paths: NamedPath[] } | undefined;
  #leavePathChecks = ignore;
  /**
   * The running task that handles queued events and requests, in short time slices. It is
   * `undefined` while there is no work to do.
   */
  #slicedWork: SlicedWork | undefined;

  constructor(
    scope: Scope,
    selections: Selection[],
    settings: ScanSettings,
    listener: EngineListener,
  ) {
    const { poll, maxEntries, depth } = settings;
    const { onChange = ignore, onScan = ignore, onUnreadable = ignore } = listener;
    this.#scope = scope;
    this.#onScan = onScan;
    this.#isPolling = poll !== undefined;
    this.#rescan = new Rescan(
      () => this.#pass(!kernel.enabled),
      (error) => fail(scope, error),
    );
    const onEventsLost = (rest = 0): void => {
      pathChecks.hurry(rest);
      this.#rescan.hurry(rest);
    };
    const onExhausted = (): void => this.#rescanAt(FALLBACK);
    const kernel = new KernelWatches({ onEventsLost, onExhausted }, !this.#isPolling);
    this.#kernel = kernel;
    scope.defer(() => this.#close());

    const onWork = (path: NamedPath): void => this.#onWork(path);
    const roots = selections.map(({ root }) => root);
    const shared: Shared = {
      scope,
      settings,
      kernel,
      ticks: new TickTimer(scope, (done) => this.catchUp(done)),
      entries: 0,
      maxEntries,
      onChange,
      overlaps: new Overlaps(roots, onChange),
      onUnreportedFolder: listener.onUnreportedFolder ?? ignore,
      onUnreadable,
      onWork,
      onEventsLost,
    };
    for (const selection of selections) {
      const path = new NamedPath(selection, shared);
      this.#paths.push(path);
      this.#index.add(selection.root, path);
    }
    // Sort so that a rescan reaches a folder before the paths inside it, whatever order the caller
    // listed them in.
    this.#paths.sort((a, b) => a.path.length - b.path.length);

    if (poll !== undefined) this.#rescanAt({ interval: poll, rest: 0 });
    if (!kernel.enabled) return;
    if (depth > 0) this.#rescanAt(SAFETY_NET);
    this.#leavePathChecks = joinPathChecks(
      this.#paths.map((path) => guard(scope, () => this.#checkPath(path))),
    );
    if (process.platform === 'darwin') {
      const startUp = new Alarm(scope);
      startUp.set(MACOS_START_UP, () => this.compareAll(ignore));
    }
  }

  /**
   * Whether we may soon find more changes that were made together with those already found. For
   * example, a poll may have checked only half of the files so far.
   */
  get expectsMore(): boolean {
    if (this.#isPolling && this.#rescan.isMidPass) return true;
    // While macOS restarts its event stream, it drops events. A rescan will find those changes
    // shortly.
    if (this.#kernel.isRestarting) return true;
    return this.#paths.some(({ hasUnsettledRules }) => hasUnsettledRules);
  }

  /** Calls `done` once all the kernel events received so far have been handled. */
  catchUp(done: () => void): void {
    if (this.#slicedWork === undefined) done();
    else this.#requests.push({ done });
  }

  /** Calls back once everything has been compared, in a pass that starts after this call. */
  compareAll(done: () => void): void {
    this.work(this.#pass(true), done);
  }

  /** Handles the events received so far, then runs `steps` in time slices, then calls `done`. */
  work(steps: Iterable<void>, done: () => void): void {
    this.#requests.push({ done, steps });
    this.#startWork();
  }

  /**
   * Compares one known path with its snapshot, in steps. If `withContents` is true, it also
   * compares everything below the path.
   */
  *compareOne(path: string, withContents: boolean): Generator<void> {
    for (const each of this.#index.atOrAbove(path)) yield* each.compareOne(path, withContents);
  }

  /**
   * Queues the work for a path. It runs after the current burst of events, which often names the
   * same file several times.
   */
  #onWork(path: NamedPath): void {
    this.#pending.add(path);
    this.#startWork();
  }

  #startWork(): void {
    if (this.#slicedWork || this.#scope.state !== 'pending') return;
    this.#slicedWork = new SlicedWork(this.#work());
    this.#slicedWork.start();
  }

  /** Handles the queued events and requests, in rounds, until none are left. */
  *#work(): Generator<void> {
    try {
      while (this.#pending.size + this.#requests.length > 0 && this.#scope.state === 'pending') {
        const requests = this.#requests.splice(0);
        yield* this.#handleEvents();
        for (const { steps } of requests) {
          if (steps === undefined) continue;
          yield* steps;
          // Handle events again, because files may have moved while the steps were running.
          yield* this.#handleEvents();
        }
        this.#onScan();
        for (const { done } of requests) done();
      }
    } catch (error) {
      fail(this.#scope, error);
    }
    this.#slicedWork = undefined;
  }

  *#handleEvents(): Generator<void> {
    // An event for one watched path may mean that a parent folder has moved. Other watched paths
    // may have moved with it and received no event. Check them now, so that all of the changes
    // arrive in one batch.
    if (this.#paths.length > 1 && [...this.#pending].some(({ hasPathEvent }) => hasPathEvent)) {
      this.#checkMovedPaths();
    }
    const pending = [...this.#pending];
    this.#pending.clear();
    for (const path of pending) {
      yield* path.handleEvents();
      yield;
    }
  }

  #checkPath(path: NamedPath): void {
    path.checkPath();
    this.#onScan();
  }

  #checkMovedPaths(): void {
    const { newPathWatches } = this.#kernel;
    if (this.#samples?.newPathWatches !== newPathWatches) {
      const byFolders = new Map(this.#paths.map((path) => [path.pathWatch.folders, path]));
      this.#samples = { newPathWatches, paths: [...byFolders.values()] };
    }
    const hasMoved = ({ pathWatch }: NamedPath): boolean => pathWatch.hasMoved();
    const { paths } = this.#samples;
    const moved = rememberingFolders(() =>
      paths.some(hasMoved) ? this.#paths.filter(hasMoved) : [],
    );
    for (const path of moved) path.checkPath();
  }

  *#pass(withPathChecks: boolean): Generator<void> {
    for (const path of this.#paths) {
      if (withPathChecks) {
        path.checkPath();
        yield;
      }
      yield* path.scan();
    }
    this.#onScan();
  }

  #rescanAt(pace: Pace): void {
    if (this.#scope.state === 'pending') this.#rescan.start(pace);
  }

  #close(): void {
    this.#slicedWork?.stop();
    this.#rescan.stop();
    this.#leavePathChecks();
    this.#kernel.closeAll();
  }
}
