import type { Matcher } from '../globs/matcher.js';
import type { Patterns } from './patterns.js';

/**
 * The matchers that decide whether one path is selected. A matcher reads a path one name at a time,
 * and each of these matchers has already read all the names in this path.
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
   * Returns the `Selection` for the file or folder called `name` in this folder. The result decides
   * whether that file or folder is watched.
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
   * Whether a glob or `include` limits which files are selected. If so, the scan asks `readdir` for
   * file types. It can then tell unwanted files from folders without a `stat` call for each.
   */
  get isNarrow(): boolean {
    return this.#rules.glob !== undefined || this.#rules.include !== undefined;
  }

  /**
   * Whether the glob matches this entry's name with a segment such as `src` or `*.js`, and not only
   * with `**`.
   */
  get isNamedByGlob(): boolean {
    return this.#rules.glob?.isNamed === true;
  }

  /**
   * Whether a `!` pattern in `ignore` matches this entry's own name with a segment other than `**`.
   * For example, `!src/**\/keep` counts for `src/a/keep`, but not for `src/a`.
   */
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
    // Without a parent, this is the watched path itself, and `ignore` does not apply. Report the
    // path unless it is only the folder in which a glob or `include` looks for matches, such as
    // `src` in `src/*.ts`.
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
