import { Alarm } from '../../core/alarm.js';
import { ignore } from '../../core/cancellable-promise.js';
import { guard, type Scope } from '../../core/start-wait.js';
import { KernelWatches } from '../kernel/kernel-watches.js';
import { complete, NamedPath, type OnChange, type Shared } from './named-path.js';
import { FALLBACK, Rescan, SAFETY_NET } from './rescan.js';
import { RouteWatches } from './route-watches.js';
import type { ScanSettings } from '../selection/watch-options.js';

/** What an engine tells its owner. */
export interface EngineListener {
  onChange?: OnChange;
  /** A named path has been looked at again, whether or not it had changed. */
  onLook?: () => void;
}

/** On macOS a watch is not yet live when it returns. By this many ms it is. */
const MACOS_START_UP = 100;

/**
 * Reports every difference from what was at some paths when it was made, for as long as `scope` lasts.
 * Kernel events say where to look first, and rescans look everywhere.
 */
export class WatchEngine {
  readonly #paths: NamedPath[];
  readonly #hinted = new Set<NamedPath>();
  readonly #onLook: () => void;
  /** The rescans, if they are the only source of changes. */
  readonly #polls: Rescan[];

  constructor(scope: Scope, paths: string[], settings: ScanSettings, listener: EngineListener) {
    const { poll } = settings;
    const { onChange = ignore, onLook = ignore } = listener;
    this.#onLook = onLook;

    // Two rescans, so that a large tree does not hold up the look at the named paths themselves.
    const pace = poll === undefined ? SAFETY_NET : { interval: poll, rest: 0 };
    const rescans = [
      new Rescan(scope, pace, (urgent) => this.#lookAtPaths(urgent)),
      new Rescan(scope, pace, (urgent) => this.#scanTrees(urgent)),
    ];
    this.#polls = poll === undefined ? [] : rescans;
    const onDoubt = (): void => rescans.forEach((rescan) => rescan.hurry());
    const onExhausted = (): void => rescans.forEach((rescan) => rescan.setPace(FALLBACK));
    const kernel = new KernelWatches({ onDoubt, onExhausted }, poll === undefined);
    scope.defer(() => kernel.closeAll());

    // Events come in bursts that name the same paths, so they are followed up after the whole burst.
    const afterBurst = new Alarm();
    const followHints = guard(scope, () => this.followHints());
    const onHint = (path: NamedPath): void => {
      if (this.#hinted.size === 0) afterBurst.setImmediate(followHints);
      this.#hinted.add(path);
    };
    scope.defer(afterBurst.clear);

    const routes = new RouteWatches(kernel);
    const tally = { entries: 0 };
    const shared: Shared = { settings, kernel, routes, tally, onChange, onHint, onDoubt };
    this.#paths = paths.map((path) => new NamedPath(path, shared));

    if (process.platform === 'darwin' && kernel.enabled) {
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
    return this.#polls.some(({ isMidPass }) => isMidPass);
  }

  /** Follows up the kernel events that have been read. */
  followHints(): void {
    for (const path of this.#hinted) {
      this.#hinted.delete(path);
      path.followHints();
      this.#onLook();
    }
  }

  /** Compares everything, now. */
  compareAll(): void {
    this.followHints();
    complete(this.#lookAtPaths(false));
    complete(this.#scanTrees(false));
  }

  *#lookAtPaths(renew: boolean): Generator<void> {
    for (const path of this.#paths) {
      path.look(renew);
      this.#onLook();
      yield;
    }
  }

  *#scanTrees(renew: boolean): Generator<void> {
    for (const path of this.#paths) yield* path.scan(renew);
  }
}
