import { Alarm } from '../../core/alarm.js';
import { ignore } from '../../core/cancellable-promise.js';
import { fail, guard, type Scope } from '../../core/start-wait.js';
import { warnLate } from '../../core/warnings.js';
import { rememberingFolders } from '../disk/follow-path.js';
import { KernelWatches, MACOS_START_UP } from '../kernel/kernel-watches.js';
import type { Selection } from '../selection/selection.js';
import type { ScanSettings } from '../selection/watch-options.js';
import type { OnChange } from './ledger.js';
import { complete, NamedPath, type Shared } from './named-path.js';
import { FALLBACK, LOOKS, type Pace, Rescan, SAFETY_NET } from './rescan.js';

/** What an engine tells its owner. */
export interface EngineListener {
  onChange?: OnChange;
  /** The disk has been looked at again, whether or not it had changed. */
  onLook?: () => void;
}

/** The look at each named path of every engine that has kernel events. They share one budget. */
const looks = new Set<() => void>();
const sharedLooks = new Rescan(function* () {
  for (const look of looks) yield look();
}, warnLate);

function joinSharedLooks(own: (() => void)[]): () => void {
  if (looks.size === 0) sharedLooks.start(LOOKS);
  for (const look of own) looks.add(look);
  return () => {
    for (const look of own) looks.delete(look);
    if (looks.size === 0) sharedLooks.stop();
  };
}

/**
 * Reports every difference from what was at some paths when it was made, for as long as `scope` lasts.
 * Kernel events say where to look first, and rescans look everywhere.
 */
export class WatchEngine {
  readonly #scope: Scope;
  readonly #paths: NamedPath[] = [];
  readonly #hinted = new Set<NamedPath>();
  readonly #afterBurst = new Alarm();
  readonly #onLook: () => void;
  readonly #kernel: KernelWatches;
  /** Without kernel events it also looks at the named paths. */
  readonly #rescan: Rescan;
  readonly #isPolling: boolean;
  #leaveSharedLooks = ignore;

  constructor(
    scope: Scope,
    selections: Selection[],
    settings: ScanSettings,
    listener: EngineListener,
  ) {
    const { poll, maxEntries, depth } = settings;
    const { onChange = ignore, onLook = ignore } = listener;
    this.#scope = scope;
    this.#onLook = onLook;
    this.#isPolling = poll !== undefined;
    this.#rescan = new Rescan(
      () => this.#pass(!kernel.enabled),
      (error) => fail(scope, error),
    );
    const onDoubt = (): void => {
      sharedLooks.hurry();
      this.#rescan.hurry();
    };
    const onExhausted = (): void => this.#rescanAt(FALLBACK);
    const kernel = (this.#kernel = new KernelWatches({ onDoubt, onExhausted }, !this.#isPolling));
    scope.defer(() => this.#close());

    const onHint = (path: NamedPath): void => this.#onHint(path);
    const shared: Shared = { settings, kernel, entries: 0, maxEntries, onChange, onHint, onDoubt };
    for (const selection of selections) this.#paths.push(new NamedPath(selection, shared));

    if (poll !== undefined) this.#rescanAt({ interval: poll, rest: 0 });
    if (!kernel.enabled) return;
    if (depth > 0) this.#rescanAt(SAFETY_NET);
    this.#leaveSharedLooks = joinSharedLooks(
      this.#paths.map((path) => guard(scope, () => this.#look(path))),
    );
    if (process.platform === 'darwin') {
      const startUp = new Alarm();
      startUp.set(
        MACOS_START_UP,
        guard(scope, () => this.compareAll()),
      );
      scope.defer(startUp.clear);
    }
  }

  /** Whether a poll is half-way, so that it may have seen only a part of one edit. */
  get isMidPoll(): boolean {
    return this.#isPolling && this.#rescan.isMidPass;
  }

  /** Follows up the kernel events that have been read. */
  followHints(): void {
    if (this.#hinted.size === 0) return;
    const hinted = [...this.#hinted];
    this.#hinted.clear();
    // Folders higher up are not watched. If one has moved, that belongs in the same batch.
    if (this.#paths.length > 1 && hinted.some(({ hasRouteHint }) => hasRouteHint)) {
      this.#lookAtMoved();
    }
    for (const path of hinted) path.followHints();
    this.#onLook();
  }

  /** Compares everything, now. */
  compareAll(): void {
    this.followHints();
    complete(this.#pass(true));
  }

  /** Compares one known path, now. */
  compareOne(path: string): void {
    for (const each of this.#paths) each.compareOne(path);
  }

  /** Events come in bursts that name the same paths, so they are followed up after the whole burst. */
  #onHint(path: NamedPath): void {
    if (this.#hinted.size === 0) {
      this.#afterBurst.setImmediate(guard(this.#scope, () => this.followHints()));
    }
    this.#hinted.add(path);
  }

  #look(path: NamedPath): void {
    path.look();
    this.#onLook();
  }

  #lookAtMoved(): void {
    let moved: NamedPath[] = [];
    rememberingFolders(() => (moved = this.#paths.filter((path) => path.hasMoved())));
    for (const path of moved) path.look();
  }

  *#pass(withLooks: boolean): Generator<void> {
    for (const path of this.#paths) {
      if (withLooks) yield path.look();
      yield* path.scan();
    }
    this.#onLook();
  }

  #rescanAt(pace: Pace): void {
    if (this.#scope.state === 'pending') this.#rescan.start(pace);
  }

  #close(): void {
    this.#afterBurst.clear();
    this.#rescan.stop();
    this.#leaveSharedLooks();
    this.#kernel.closeAll();
  }
}
