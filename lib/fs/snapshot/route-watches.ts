import type { FSWatcher } from 'node:fs';
import { identityOf, lstatIfPresent } from '../disk/disk.js';
import type { KernelWatches, OnEvent } from '../kernel/kernel-watches.js';

/** Hears of an event for one name on the way to a named path. */
export type OnStep = (moved: boolean) => void;

interface Stop {
  watcher: FSWatcher | undefined;
  identity: string | undefined;
  readonly listeners: Map<string, Set<OnStep>>;
}

/** Watches single names in the folders that lead to named paths, with one watch a folder. */
export class RouteWatches {
  readonly #kernel: KernelWatches;
  readonly #stops = new Map<string, Stop>();

  constructor(kernel: KernelWatches) {
    this.#kernel = kernel;
  }

  /** Watches `name` in `folder`, and returns the function that stops. `renew`: trust no older watch. */
  watch(folder: string, name: string, renew: boolean, onStep: OnStep): () => void {
    const stop = this.#stopAt(folder, renew);
    const listeners = stop.listeners.get(name) ?? new Set();
    stop.listeners.set(name, listeners.add(onStep));
    return () => {
      listeners.delete(onStep);
      if (listeners.size === 0) stop.listeners.delete(name);
      if (stop.listeners.size > 0) return;
      this.#kernel.close(stop.watcher);
      this.#stops.delete(folder);
    };
  }

  #stopAt(folder: string, renew: boolean): Stop {
    const stop = this.#stops.get(folder) ?? {
      watcher: undefined,
      identity: '',
      listeners: new Map(),
    };
    this.#stops.set(folder, stop);
    const stats = lstatIfPresent(folder);
    const identity = stats && identityOf(stats);
    if (renew || identity !== stop.identity || !this.#kernel.isOpen(stop.watcher)) {
      stop.identity = identity;
      stop.watcher = this.#kernel.open(folder, false, dispatcherOf(stop), stop.watcher);
    }
    return stop;
  }
}

function dispatcherOf({ listeners }: Stop): OnEvent {
  // An event with no name is left to the next rescan, at most a second away.
  return (name = '', moved) => listeners.get(name)?.forEach((onStep) => onStep(moved));
}
