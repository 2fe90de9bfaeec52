// Each named path has a snapshot of its own, since it follows links and reads patterns from its own start.
// Where two overlap, both find the same change, in any order and perhaps seconds apart.
import type { Stats } from 'node:fs';
import { PathIndex } from '../disk/path-index.js';
import { type Entry, FileEntry, type Kind, kindOf, type OnChange } from './entries.js';

/** What the listener knows of one path. */
interface Known {
  /** How many snapshots have an entry for the path. */
  holders: number;
  /** The state that the listener was last given, or that was there at the start. */
  entry?: Entry | undefined;
  /** The snapshot that last reported a change to the path. */
  reporter?: object;
}

/** If one snapshot sees a link, and another the folder that it leads to, the link counts. */
const isLink = (entry: Entry | undefined): boolean => entry instanceof FileEntry && entry.isLink;

/** Turns the reports of overlapping snapshots into those of a single one. The first to find a change reports it. */
export class Overlaps {
  readonly #roots = new Set<string>();
  /** The named paths that lie inside another, or are named twice. */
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

  /** Whether a named path contains another, lies inside another, or is named twice. */
  includes(root: string): boolean {
    return this.#roots.has(root);
  }

  /** Whether more than one snapshot can have an entry for a path. */
  isShared(path: string): boolean {
    return this.#inner.atOrAbove(path).length > 0;
  }

  /** Notes that one more snapshot has an entry for a path. `entry` is left out if that snapshot does not select it. */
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
    // With `initial`, one snapshot reports as created what another has taken in without a report.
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

/** Whether the listener already knows that an entry is gone, or that another folder has replaced it. */
function isGone(known: Known, entry: Entry): boolean {
  return entry instanceof FileEntry ? kindOf(known.entry) !== 'file' : !entry.isLike(known.entry);
}

function isRepeat(known: Known, reporter: object, entry: Entry): boolean {
  if (isLink(known.entry) && kindOf(entry) === 'folder') return true;
  // A snapshot never repeats itself, though it may report a rewrite that left the stat as it was.
  const isFromAnother = known.reporter !== undefined && known.reporter !== reporter;
  return isFromAnother && entry.isLike(known.entry);
}
