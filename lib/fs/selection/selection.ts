import type { Matcher } from './globs.js';
import type { Patterns } from './patterns.js';

/** Which paths below one named path are reported, and which folders have to be entered for them. */
export class Selection {
  /** The named path itself, or the literal start of a glob. */
  readonly root: string;
  readonly #glob: Matcher | undefined;
  readonly #include: Patterns | undefined;
  readonly #ignore: Patterns | undefined;

  constructor(root: string, glob?: Matcher, include?: Patterns, ignore?: Patterns) {
    this.root = root;
    this.#glob = glob;
    this.#include = include;
    this.#ignore = ignore;
  }

  /** Whether only some of the files are wanted, so that it pays to tell them from folders without a stat. */
  get isNarrow(): boolean {
    return this.#glob !== undefined || this.#include !== undefined;
  }

  /** Patterns are about what is inside a folder, so a file that was named always counts. */
  reportsRoot(isFolder: boolean): boolean {
    return this.#glob === undefined && !(isFolder && this.#include);
  }

  /** What is inside an ignored folder is ignored too, unless a `!` takes it back. */
  ignores(relative: string, isInIgnored: boolean): boolean {
    const ignore = this.#ignore;
    if (ignore === undefined) return false;
    return (isInIgnored || ignore.wanted.matches(relative)) && !ignore.unwanted.matches(relative);
  }

  includes(relative: string): boolean {
    const include = this.#include;
    if (this.#glob?.matches(relative) === false) return false;
    return !include || (include.wanted.matches(relative) && !include.unwanted.matches(relative));
  }

  /** Whether a folder can hold anything that is reported. */
  enters(relative: string, isIgnored: boolean): boolean {
    if (isIgnored && !this.#ignore?.unwanted.mayMatchIn(relative)) return false;
    return (
      this.#glob?.mayMatchIn(relative) !== false &&
      this.#include?.wanted.mayMatchIn(relative) !== false
    );
  }
}
