import { basename, dirname, join, sep } from 'node:path';
import { FileEntry, FolderEntry, type Kind } from './entries.js';
import { followPath } from '../disk/follow-path.js';
import type { KernelWatches } from '../kernel/kernel-watches.js';
import type { RouteWatches } from './route-watches.js';
import { Snapshot, type Tally } from './snapshot.js';
import { distrustStaleEvents } from './stale-events.js';
import type { ScanSettings } from '../selection/watch-options.js';

/** A path went from one kind to another. `undefined` is nothing, and file to file is a rewrite. */
export type OnChange = (path: string, before: Kind | undefined, after: Kind | undefined) => void;

/** What the named paths of one engine share. */
export interface Shared {
  readonly settings: ScanSettings;
  readonly kernel: KernelWatches;
  readonly routes: RouteWatches;
  readonly tally: Tally;
  readonly onChange: OnChange;
  /** A path has hints to follow up. */
  onHint(path: NamedPath): void;
  /** Events may have been lost. */
  onDoubt(): void;
}

/** What the kernel said about one name. */
interface Hint {
  /** It may have been written to. */
  touched: boolean;
  /** Something else may have taken its place. */
  moved: boolean;
}

const NO_HINT: Hint = { touched: false, moved: false };

const merge = (a: Hint = NO_HINT, b: Hint): Hint => ({
  touched: a.touched || b.touched,
  moved: a.moved || b.moved,
});

/** Runs a scan to its end. */
export function complete(scan: Iterator<void>): void {
  while (!scan.next().done);
}

/** One path that the caller named: turns kernel events about it into comparisons with its snapshot. */
export class NamedPath {
  readonly #path: string;
  readonly #shared: Shared;
  readonly #snapshot: Snapshot;
  readonly #hints = new Map<FolderEntry, Map<string, Hint>>();
  #routeHint: Hint | undefined;
  #leaveRoute: (() => void)[] = [];
  /** While arming: the folders that another watch was on first. */
  #sharedFolders: FolderEntry[] = [];

  constructor(path: string, shared: Shared) {
    this.#path = path;
    this.#shared = shared;
    this.#snapshot = new Snapshot(shared.settings, shared.tally, {
      onChange: (relative, before, after) => shared.onChange(join(path, relative), before, after),
      onList: (folder, renew) => this.#watch(folder, renew),
      onRemove: (folder) => shared.kernel.close(folder.watcher),
    });
    this.look(false);
    this.#distrustStaleEvents();
    this.#snapshot.arming = false;
  }

  /** Follows the path again and compares what is there; a folder's contents only if it is new. */
  look(renew: boolean, { touched, moved }: Hint = NO_HINT): void {
    const snapshot = this.#snapshot;
    const before = snapshot.real;
    snapshot.real = this.#followRoute(renew);
    this.#enter(snapshot.compareRoot(touched), moved || snapshot.real !== before);
  }

  /** Compares everything below the path, in steps. */
  *scan(renew: boolean): Generator<void> {
    const { root } = this.#snapshot;
    if (root instanceof FolderEntry) yield* this.#snapshot.scan(root, renew);
  }

  /** Compares what the kernel has named since the last call. */
  followHints(): void {
    if (this.#routeHint) this.look(this.#routeHint.moved, this.#routeHint);
    this.#routeHint = undefined;
    for (const [folder, names] of this.#hints) {
      for (const [name, { touched, moved }] of names) {
        this.#enter(this.#snapshot.compare(folder, name, touched), moved);
      }
    }
    this.#hints.clear();
  }

  #enter(folder: FolderEntry | undefined, moved: boolean): void {
    if (folder && (moved || folder.unlisted)) complete(this.#snapshot.scan(folder, moved));
  }

  #followRoute(renew: boolean): string | undefined {
    const { kernel, routes } = this.#shared;
    const previous = this.#leaveRoute;
    this.#leaveRoute = [];
    const real = followPath(this.#path, (folder, name) => {
      if (!kernel.enabled) return;
      const onStep = (moved: boolean): void => {
        const touched = join(folder, name) === this.#snapshot.real;
        this.#routeHint = merge(this.#routeHint, { touched, moved });
        this.#shared.onHint(this);
      };
      this.#leaveRoute.push(routes.watch(folder, name, renew, onStep));
    });
    // Only now, so that the watches on what both routes share stay open.
    for (const leave of previous) leave();
    return real;
  }

  #watch(folder: FolderEntry, renew: boolean): void {
    const { kernel, settings } = this.#shared;
    if (kernel.recursive && folder.depth > 0) return;
    if (!renew && kernel.isOpen(folder.watcher)) return;
    const path = join(this.#snapshot.pathOf(folder.relative));
    const onEvent = (name: string | undefined, moved: boolean): void => {
      if (name === undefined) this.#shared.onDoubt();
      // An event about the folder itself comes under its own name, as if it were about a child.
      else this.#note(folder, name, { moved, touched: !moved || name !== basename(path) });
    };
    const recursive = kernel.recursive && settings.depth > 1;
    folder.watcher = kernel.open(path, recursive, onEvent, folder.watcher);
    if (this.#snapshot.arming && kernel.isShared(path)) this.#sharedFolders.push(folder);
  }

  /** A recursive watch gives a path. The hint goes to the deepest folder on it that is known. */
  #note(folder: FolderEntry, path: string, hint: Hint): void {
    const [name = path, ...rest] = path.split(sep);
    const child = folder.children.get(name);
    if (rest.length > 0 && child instanceof FolderEntry) {
      return this.#note(child, rest.join(sep), hint);
    }
    const names = this.#hints.get(folder) ?? new Map<string, Hint>();
    this.#hints.set(folder, names.set(name, merge(names.get(name), hint)));
    this.#shared.onHint(this);
  }

  #distrustStaleEvents(): void {
    const snapshot = this.#snapshot;
    const { root } = snapshot;
    const real = snapshot.pathOf('');
    if (root instanceof FileEntry && this.#shared.kernel.isShared(dirname(real))) {
      distrustStaleEvents([[real, root]]);
    }
    for (const folder of this.#sharedFolders.splice(0)) {
      const files: [string, FileEntry][] = [];
      for (const [name, entry] of folder.children) {
        if (entry instanceof FileEntry) {
          files.push([snapshot.pathOf(folder.relativeOf(name)), entry]);
        }
      }
      distrustStaleEvents(files);
    }
  }
}
