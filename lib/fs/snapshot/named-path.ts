import { relative, sep } from 'node:path';
import { fs } from '../../core/builtins.js';
import { fold, ignoresCase } from '../disk/letter-case.js';
import type { Hint } from '../kernel/folder-watch.js';
import type { KernelWatches } from '../kernel/kernel-watches.js';
import type { Selection } from '../selection/selection.js';
import type { ScanSettings } from '../selection/watch-options.js';
import { FolderEntry } from './entries.js';
import { KernelEyes } from './kernel-eyes.js';
import type { Accounts } from './ledger.js';
import { Snapshot } from './snapshot.js';

/** What the named paths of one engine share. */
export interface Shared extends Accounts {
  readonly settings: ScanSettings;
  readonly kernel: KernelWatches;
  /** A path has hints to follow up. */
  onHint(path: NamedPath): void;
  /** Events may have been lost. */
  onDoubt(): void;
}

/** Runs a scan to its end. */
export function complete(scan: Iterator<void>): void {
  while (!scan.next().done);
}

/**
 * Where letter case is ignored, a name that has gone can still be found, and an event may spell a name
 * otherwise than the disk does. This gives each hint to every spelling, and returns those that have gone.
 */
function respell(folder: FolderEntry, hints: Map<string, Hint>): string[] {
  const mayBeMisspelled = ([name, { moved }]: [string, Hint]): boolean =>
    (moved || !folder.children.has(name)) && /[a-z]/i.test(name);
  const [sample] = [...hints].find(mayBeMisspelled) ?? [];
  if (sample === undefined || !ignoresCase(folder.pathOf(sample), folder.device)) return [];
  let present: Set<string>;
  try {
    present = new Set(fs.readdirSync(folder.real));
  } catch {
    return [];
  }
  const byFold = new Map([...hints].map(([name, hint]) => [fold(name), hint]));
  hints.clear();
  for (const name of present) {
    if (byFold.has(fold(name))) hints.set(name, byFold.get(fold(name)) as Hint);
  }
  return [...folder.children.keys()].filter((name) => !present.has(name));
}

/** One path that the caller named: turns kernel events about it into comparisons with its snapshot. */
export class NamedPath {
  readonly #path: string;
  readonly #usesGit: boolean;
  readonly #eyes: KernelEyes;
  readonly #snapshot: Snapshot;

  constructor(selection: Selection, shared: Shared) {
    const { settings, kernel } = shared;
    const listener = { onHint: () => shared.onHint(this), onDoubt: () => shared.onDoubt() };
    this.#path = selection.root;
    this.#usesGit = settings.gitignore;
    this.#eyes = new KernelEyes(selection.root, settings.depth > 1, kernel, listener);
    this.#snapshot = new Snapshot(selection, settings, shared, this.#eyes);
    this.look();
    this.#snapshot.isArming = false;
  }

  /** Whether the kernel has spoken of the way to it. */
  get hasRouteHint(): boolean {
    return this.#eyes.routeHint !== undefined;
  }

  /** Whether a folder higher up has been moved or replaced. */
  hasMoved(): boolean {
    return this.#eyes.route.hasMoved();
  }

  /** Follows the path again and compares what is there; a folder's contents only if it is new. */
  look(): void {
    const [eyes, snapshot] = [this.#eyes, this.#snapshot];
    const { touched = false, moved = false } = eyes.routeHint ?? {};
    eyes.routeHint = undefined;
    snapshot.compareRoot(eyes.route.follow(), touched ? 'event' : eyes.routine);
    const hasNewRules = snapshot.readRulesAbove();
    this.#enter(snapshot.root, moved, hasNewRules);
  }

  /** Compares everything below the path, in steps. */
  *scan(): Generator<void> {
    const { root } = this.#snapshot;
    if (root) yield* this.#snapshot.scan(root, false);
  }

  /** Compares what the kernel has named since the last call. */
  followHints(): void {
    const [eyes, snapshot] = [this.#eyes, this.#snapshot];
    // Rules first, since they decide about the rest.
    if (this.hasRouteHint || this.#usesGit) this.look();
    for (const [folder, hints] of this.#usesGit ? eyes.hints : []) {
      if (hints.has('.gitignore')) this.#enter(folder, false, true);
    }
    for (const [folder, hints] of eyes.hints) {
      for (const name of respell(folder, hints)) snapshot.forget(folder, name, true);
      for (const [name, { touched, moved }] of hints) {
        this.#enter(snapshot.compare(folder, name, touched ? 'event' : eyes.routine), moved);
      }
    }
    eyes.hints.clear();
  }

  /** Compares one path, if it is this one or a known one below it. */
  compareOne(path: string): void {
    if (path === this.#path) return this.look();
    const names = relative(this.#path, path).split(sep);
    const name = names.pop() as string;
    let folder: unknown = this.#snapshot.root;
    for (const each of names) folder = folder instanceof FolderEntry && folder.children.get(each);
    if (!(folder instanceof FolderEntry) || !folder.children.has(name)) return;
    this.#enter(this.#snapshot.compare(folder, name, this.#eyes.routine), false);
  }

  #enter(folder: FolderEntry | undefined, moved: boolean, hasNewRules = false): void {
    if (folder && (moved || hasNewRules || folder.unlisted)) {
      complete(this.#snapshot.scan(folder, moved));
    }
  }
}
