import type { Matcher } from '../globs/matcher.js';
import type { Patterns } from './patterns.js';

/**
 * The matchers that decide whether a path is selected. Each has already been advanced to that path.
 */
export interface Rules {
  /** The matcher for the watched path, if that path is a glob. */
  glob?: Matcher | undefined;
  /** The matcher for the negated paths, which start with `!`. */
  excluded?: Matcher | undefined;
  include?: Patterns | undefined;
  ignore?: Patterns | undefined;
}

function below(patterns: Patterns | undefined, name: string): Patterns | undefined {
  if (patterns === undefined) return undefined;
  const wanted = patterns.wanted.child(name);
  const unwanted = patterns.unwanted.child(name);
  return wanted === patterns.wanted && unwanted === patterns.unwanted
    ? patterns
    : { wanted, unwanted };
}

/** Decides whether one path is reported and, for a folder, whether its contents are scanned. */
export class Selection {
  /** The path that the caller gave or, for a glob, the folder before its first wildcard. */
  readonly root: string;
  readonly #rules: Rules;
  /** The selection of the parent folder; absent at the root. */
  readonly #parent: Selection | undefined;
  readonly #hasRules: boolean;
  #isIgnoredFolder: boolean | undefined;

  constructor(root: string, rules: Rules = {}, parent?: Selection) {
    this.root = root;
    this.#rules = rules;
    this.#parent = parent;
    this.#hasRules = Boolean(rules.glob ?? rules.excluded ?? rules.include ?? rules.ignore);
  }

  /**
   * A `Selection` says whether one path is watched. This returns the `Selection` for the file or
   * folder called `name` inside that path.
   */
  child(name: string): Selection {
    if (!this.#hasRules) return this;
    const { glob, excluded, include, ignore } = this.#rules;
    const rules = {
      glob: glob?.child(name),
      excluded: excluded?.child(name),
      include: below(include, name),
      ignore: below(ignore, name),
    };
    // Below a `**`, most names leave the matchers unchanged, so this selection can be reused.
    const isSame = rules.glob === glob && rules.excluded === excluded && rules.include === include;
    return isSame && !ignore && this.#parent ? this : new Selection(this.root, rules, this);
  }

  /**
   * Whether only some files are selected. The scan then asks `readdir` for file types, which saves
   * a stat for each unwanted file.
   */
  get isNarrow(): boolean {
    return this.#rules.glob !== undefined || this.#rules.include !== undefined;
  }

  /** Whether a segment of the glob other than `**` matches this name. */
  get isNamedByGlob(): boolean {
    return this.#rules.glob?.isNamed === true;
  }

  /** Whether a `!` pattern in `ignore` names this entry specifically, and not only through `**`. */
  get isNamedByException(): boolean {
    return this.#rules.ignore?.unwanted.isNamed === true;
  }

  /**
   * Whether a string pattern in `ignore` excludes this folder, and no `!` pattern re-includes
   * anything in it.
   */
  get isIgnoredByGlob(): boolean {
    return this.#rules.ignore?.wanted.matchesGlob(true) === true && !this.isEntered;
  }

  /** Whether this path is reported. `isFolder` says whether the path is a folder. */
  reports(isFolder: boolean): boolean {
    const { glob, excluded, include } = this.#rules;
    if (excluded?.matches(isFolder)) return false;
    // This is the watched path itself, to which `ignore` does not apply. It is reported unless it
    // is only the base folder of a glob or of `include`.
    if (this.#parent === undefined) return glob === undefined && !(isFolder && include);
    if (glob?.matches(isFolder) === false || this.isIgnored(isFolder)) return false;
    return !include || (include.wanted.matches(isFolder) && !include.unwanted.matches(isFolder));
  }

  /** Whether this folder could contain a selected file, not counting `ignore`. */
  get isWorthEntering(): boolean {
    const { glob, excluded, include } = this.#rules;
    if (glob?.mayMatchInside === false || excluded?.matchesAllInside) return false;
    return !include || (include.wanted.mayMatchInside && !include.unwanted.matchesAllInside);
  }

  /** Whether this folder must be scanned, because it could contain a selected file. */
  get isEntered(): boolean {
    if (!this.isWorthEntering) return false;
    return !this.isIgnored(true) || this.#rules.ignore?.unwanted.mayMatchInside === true;
  }

  /**
   * Whether `ignore` excludes this path. The contents of an ignored folder are ignored too, unless
   * a `!` pattern re-includes them.
   */
  isIgnored(isFolder: boolean): boolean {
    const { ignore } = this.#rules;
    const parent = this.#parent;
    if (ignore === undefined || parent === undefined) return false;
    parent.#isIgnoredFolder ??= parent.isIgnored(true);
    const isInIgnored = parent.#isIgnoredFolder;
    return (isInIgnored || ignore.wanted.matches(isFolder)) && !ignore.unwanted.matches(isFolder);
  }
}
