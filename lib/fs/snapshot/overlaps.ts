// Each watched path has its own snapshot. If two paths overlap, both snapshots find the same
// change. This file makes sure that it is reported only once.
import type { Stats } from 'node:fs';
import { PathIndex } from '../disk/path-index.js';
import { type Entry, FileEntry, type Kind, kindOf, type OnChange } from './entries.js';

/** What has been reported so far about one path. */
interface Known {
  /** How many snapshots have an entry for the path. */
  holders: number;
  /** The path's state as last reported, or as found by the first scan. */
  entry?: Entry | undefined;
  /** The snapshot that last reported a change to the path. */
  reporter?: object;
}

/** Whether an entry is a symlink that its snapshot does not follow. */
const isLink = (entry: Entry | undefined): boolean => entry instanceof FileEntry && entry.isLink;

/**
 * Removes duplicates from the changes that overlapping snapshots report. The first snapshot to find
 * a change reports it.
 */
export class Overlaps {
  readonly #roots = new Set<string>();
  /** The watched paths that are inside another watched path, or are listed twice. */
  readonly #inner = new PathIndex<string>();
  readonly #known = new Map<string, Known>();
  readonly #onChange: OnChange;

  constructor(roots: string[], onChange: OnChange) {
    this.#onChange = onChange;
    const index = new PathIndex<string>();
    for (const root of roots) index.add(root, root);
    for (const root of new Set(roots)) {
      const nested = index.atOrAbove(root);
      if (nested.length === 1) continue;
      this.#inner.add(root, root);
      for (const each of nested) this.#roots.add(each);
    }
  }

  /** Whether a watched path overlaps any other. */
  includes(root: string): boolean {
    return this.#roots.has(root);
  }

  /** Whether more than one snapshot can have an entry for a path. */
  isShared(path: string): boolean {
    return this.#inner.atOrAbove(path).length > 0;
  }

  /**
   * Called when a snapshot adds a path, so that we can count the snapshots that have it. `entry` is
   * `undefined` for a folder that the snapshot only passes through and does not report.
   */
  hold(path: string, entry: Entry | undefined): void {
    if (!this.isShared(path)) return;
    const known = this.#knownAt(path);
    known.holders++;
    if (known.entry === undefined || isLink(entry)) known.entry = entry;
  }

  /** Undoes `hold`. */
  release(path: string): void {
    const known = this.#known.get(path);
    if (known === undefined) return;
    known.holders--;
    if (known.holders === 0) this.#known.delete(path);
  }

  /** Passes on a change that a snapshot has found, unless another snapshot has already reported it. */
  report(
    reporter: object,
    path: string,
    entry: Entry,
    [before, after]: (Kind | undefined)[],
    stats: Stats | undefined,
  ): void {
    const known = this.#knownAt(path);
    const last = kindOf(known.entry);
    if (after === undefined ? isGone(known, entry) : isRepeat(known, reporter, entry)) return;
    // Decide what the path was before this change: a file, a folder or missing. If no snapshot has
    // reported the path yet, use this snapshot's `before`. Otherwise use the kind that we last
    // passed on.
    const previous = known.reporter === undefined ? before : last;
    known.entry = after && entry;
    known.reporter = reporter;
    const hasKindChanged = last !== undefined && after !== undefined && last !== after;
    if (hasKindChanged) this.#onChange(path, last, undefined);
    this.#onChange(path, hasKindChanged ? undefined : previous, after, stats);
  }

  #knownAt(path: string): Known {
    const known = this.#known.get(path) ?? { holders: 0 };
    this.#known.set(path, known);
    return known;
  }
}

/**
 * Whether another snapshot has already reported `entry` as deleted or replaced. If so, the deletion
 * needs no second report. `known.entry` is what was last reported at the same path.
 */
function isGone(known: Known, entry: Entry): boolean {
  return entry instanceof FileEntry ? kindOf(known.entry) !== 'file' : !entry.isLike(known.entry);
}

function isRepeat(known: Known, reporter: object, entry: Entry): boolean {
  if (isLink(known.entry) && kindOf(entry) === 'folder') return true;
  // A change is a repeat only if a different snapshot has already reported the same stats. If one
  // snapshot reports the same stats twice, the file really was rewritten, too quickly for its stats
  // to change.
  const isFromAnother = known.reporter !== undefined && known.reporter !== reporter;
  return isFromAnother && entry.isLike(known.entry);
}
