import { warn } from '../../core/diagnostics/warnings.js';
import { fs } from '../../core/host/builtins.js';
import { guard, type Scope } from '../../core/scope.js';
import { Alarm } from '../../core/timers/alarm.js';
import { namesBelow } from '../disk/absolute-path.js';
import { fold, ignoresCase } from '../disk/letter-case.js';
import { retryingDeletes } from '../disk/pending-delete.js';
import type { NameEvent } from '../kernel/folder-watch.js';
import type { KernelWatches } from '../kernel/kernel-watches.js';
import type { PathWatch } from '../kernel/path-watch.js';
import { GitIgnore } from '../selection/gitignore.js';
import type { Selection } from '../selection/selection.js';
import { FolderEntry } from '../snapshot/entries.js';
import { Snapshot, type SnapshotContext } from '../snapshot/snapshot.js';
import { TreeWatches } from '../snapshot/tree-watches.js';

/** The state shared by all the `NamedPath` objects of one `WatchEngine`. */
export interface Shared extends SnapshotContext {
  readonly scope: Scope;
  readonly kernel: KernelWatches;
  /** Called when a path has events to handle, or other work to do. */
  onWork(path: NamedPath): void;
  /** Called when kernel events may have been lost. */
  onEventsLost(): void;
}

/**
 * Milliseconds to keep ignoring files after their rule has disappeared from a `.gitignore`. The
 * delay is needed because an editor may empty that file for a moment while saving it.
 */
const RULES_SETTLE = 100;

/**
 * On a file system that ignores case, corrects the names in `events` to their case on the disk.
 *
 * Returns the known names in `folder` that are no longer on the disk with that spelling, such as
 * `a.txt` after a rename to `A.txt`. This needs `readdir`, because `stat` succeeds for either
 * spelling.
 */
function respell(folder: FolderEntry, events: Map<string, NameEvent>): string[] {
  const mayBeMisspelled = ([name, { moved }]: [string, NameEvent]): boolean =>
    (moved || !folder.children.has(name)) && /[a-z]/i.test(name);
  const [sample] = [...events].find(mayBeMisspelled) ?? [];
  if (sample === undefined || !ignoresCase(folder.pathOf(sample), folder.device)) return [];
  let present: Set<string>;
  try {
    present = new Set(fs.readdirSync(folder.real));
  } catch {
    return [];
  }
  const byFold = new Map([...events].map(([name, event]) => [fold(name), event]));
  events.clear();
  for (const name of present) {
    if (byFold.has(fold(name))) events.set(name, byFold.get(fold(name)) as NameEvent);
  }
  return [...folder.children.keys()].filter((name) => !present.has(name));
}

/**
 * Watches one of the paths that the caller gave. It checks the files that the kernel reports, and
 * compares them with its snapshot.
 */
export class NamedPath {
  readonly path: string;
  /** Checks the watched path itself for changes, without checking a folder's contents. */
  readonly checkPath: () => void;
  readonly #watches: TreeWatches;
  readonly #snapshot: Snapshot;
  readonly #git: GitIgnore | undefined;
  readonly #onWork: () => void;
  /**
   * The folders that need a scan. The value is `true` if the folder may have been replaced by
   * another.
   */
  readonly #toScan = new Map<FolderEntry, boolean>();

  constructor(selection: Selection, shared: Shared) {
    const { settings, kernel, scope } = shared;
    const onWork = (): void => {
      if (!this.#snapshot.isFirstScan) shared.onWork(this);
    };
    this.path = selection.root;
    this.#onWork = onWork;
    this.#git = settings.gitignore ? this.#followRules(scope) : undefined;
    const listener = { onWork, onEventsLost: () => shared.onEventsLost() };
    this.#watches = new TreeWatches(selection.root, settings, kernel, listener);
    this.#snapshot = new Snapshot(selection, shared, this.#watches, this.#git);
    this.checkPath = retryingDeletes(scope, () => this.#checkPath());
    this.checkPath();
    // The first scan runs to its end at once. Later scans run a little at a time.
    const steps = this.#scanQueued();
    let step = steps.next();
    while (!step.done) step = steps.next();
    this.#snapshot.isFirstScan = false;
  }

  /** Whether a `.gitignore` has just changed, so that some paths may soon stop being ignored. */
  get hasUnsettledRules(): boolean {
    return this.#git?.isUnsettled === true;
  }

  /** Whether there has been an event for the path itself, or for a link or folder that leads to it. */
  get hasPathEvent(): boolean {
    return this.#watches.pathEvent !== undefined;
  }

  get pathWatch(): PathWatch {
    return this.#watches.pathWatch;
  }

  /** Compares everything below the path with the snapshot, yielding between steps. */
  *scan(): Generator<void> {
    const { root } = this.#snapshot;
    yield* root ? this.#snapshot.scan(root, false) : this.#snapshot.finishRemovals();
  }

  /**
   * Compares the entries that have had kernel events with the snapshot, yielding between steps.
   * Events that arrive meanwhile are left for the next call.
   */
  *handleEvents(): Generator<void> {
    const watches = this.#watches;
    const snapshot = this.#snapshot;
    const pending = watches.events;
    watches.events = new Map();
    // Check the `.gitignore` files first, since they decide which events matter.
    if (this.hasPathEvent || this.#git) this.checkPath();
    for (const [folder, events] of this.#git ? pending : []) {
      if (events.has('.gitignore')) this.#queue(folder, false, true);
    }
    yield* this.#scanQueued();
    for (const [folder, events] of pending) {
      if (folder.removed) continue;
      for (const name of respell(folder, events)) snapshot.forget(folder, name, true);
      for (const [name, { touched, moved }] of events) {
        const subfolder = snapshot.compare(folder, name, touched ? 'event' : watches.routineReason);
        this.#queue(subfolder, moved);
        yield;
      }
    }
    yield* this.#scanQueued();
  }

  /** Compares `path` with the snapshot, if it is `this.path` or a known entry below it. */
  *compareOne(path: string, withContents: boolean): Generator<void> {
    if (path === this.path) return this.checkPath();
    const names = namesBelow(this.path, path);
    const name = names.pop() as string;
    let folder: unknown = this.#snapshot.root;
    for (const each of names) folder = folder instanceof FolderEntry && folder.children.get(each);
    if (!(folder instanceof FolderEntry) || !folder.children.has(name)) return;
    const subfolder = this.#snapshot.compare(folder, name, this.#watches.routineReason);
    if (subfolder && withContents) yield* this.#snapshot.scan(subfolder, false);
    else this.#queue(subfolder, false);
  }

  #checkPath(): void {
    const watches = this.#watches;
    const snapshot = this.#snapshot;
    const { touched = false, moved = false } = watches.pathEvent ?? {};
    watches.pathEvent = undefined;
    snapshot.compareRoot(watches.pathWatch.follow(), touched ? 'event' : watches.routineReason);
    const { root } = snapshot;
    this.#queue(root, moved, root && this.#readRulesAbove(root.real));
    if (snapshot.hasRemovals) this.#onWork();
  }

  /** Rereads the `.gitignore` files above `root`, and returns whether their rules have changed. */
  #readRulesAbove(root: string): boolean {
    const git = this.#git;
    if (git === undefined) return false;
    const wasIgnored = git.isRootIgnored;
    const hasChanged = git.readAbove(root);
    if (git.isRootIgnored && !wasIgnored) {
      warn(`git ignores all of ${root}, so \`gitignore\` lets nothing in it through.`);
    }
    return hasChanged;
  }

  #followRules(scope: Scope): GitIgnore {
    const alarm = new Alarm(scope);
    const settle = guard(scope, () => this.#queue(this.#snapshot.root, false, git.settle()));
    const git = new GitIgnore(() => alarm.setAfterIo(RULES_SETTLE, settle));
    return git;
  }

  #queue(folder: FolderEntry | undefined, moved: boolean, hasNewRules = false): void {
    if (!folder || !(moved || hasNewRules || (folder.unlisted && this.#snapshot.lists(folder)))) {
      return;
    }
    this.#toScan.set(folder, moved || this.#toScan.get(folder) === true);
    this.#onWork();
  }

  *#scanQueued(): Generator<void> {
    yield* this.#snapshot.finishRemovals();
    const queued = [...this.#toScan];
    this.#toScan.clear();
    for (const [folder, renew] of queued) yield* this.#snapshot.scan(folder, renew);
  }
}
