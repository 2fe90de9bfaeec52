import type { Matcher } from '../globs/matcher.js';
import type { Patterns } from './patterns.js';

/** The patterns of a wait, as they stand at one path. Each is absent if it was not given. */
export interface Rules {
  /** The glob in the named path. */
  glob?: Matcher | undefined;
  /** The paths that start with `!`. */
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

/** What is selected at one path: whether it is reported, and whether it has to be entered. */
export class Selection {
  /** The named path, or the literal start of a glob. */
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

  /** What is selected at a name in this folder. */
  child(name: string): Selection {
    if (!this.#hasRules) return this;
    const { glob, excluded, include, ignore } = this.#rules;
    const rules = {
      glob: glob?.child(name),
      excluded: excluded?.child(name),
      include: below(include, name),
      ignore: below(ignore, name),
    };
    // Below a `**`, most names leave all as it is.
    const isSame = rules.glob === glob && rules.excluded === excluded && rules.include === include;
    return isSame && !ignore && this.#parent ? this : new Selection(this.root, rules, this);
  }

  /** Whether only some of the files are wanted, so that it pays to tell them from folders without a stat. */
  get isNarrow(): boolean {
    return this.#rules.glob !== undefined || this.#rules.include !== undefined;
  }

  /** Whether the glob has a part for this name, other than `**`. */
  get isNamedByGlob(): boolean {
    return this.#rules.glob?.isNamed === true;
  }

  /** The same for a pattern of `ignore` that starts with `!`. */
  get isNamedByException(): boolean {
    return this.#rules.ignore?.unwanted.isNamed === true;
  }

  /** Whether a glob or a path of `ignore` leaves out this folder, and nothing in it is taken back. */
  get isIgnoredByGlob(): boolean {
    return this.#rules.ignore?.wanted.matchesGlob(true) === true && !this.isEntered;
  }

  /** Whether this path is reported, if it is a folder or if it is not. */
  reports(isFolder: boolean): boolean {
    const { glob, excluded, include } = this.#rules;
    if (excluded?.matches(isFolder)) return false;
    // Patterns are about what is inside a folder, so a file that was named always counts.
    if (this.#parent === undefined) return glob === undefined && !(isFolder && include);
    if (glob?.matches(isFolder) === false || this.isIgnored(isFolder)) return false;
    return !include || (include.wanted.matches(isFolder) && !include.unwanted.matches(isFolder));
  }

  /** Whether this folder could hold anything that is reported, if there were no `ignore`. */
  get isWorthEntering(): boolean {
    const { glob, excluded, include } = this.#rules;
    if (glob?.mayMatchInside === false || excluded?.matchesAllInside) return false;
    return !include || (include.wanted.mayMatchInside && !include.unwanted.matchesAllInside);
  }

  /** Whether this folder can hold anything that is reported. */
  get isEntered(): boolean {
    if (!this.isWorthEntering) return false;
    return !this.isIgnored(true) || this.#rules.ignore?.unwanted.mayMatchInside === true;
  }

  /** What is inside an ignored folder is ignored too, unless a `!` takes it back. */
  isIgnored(isFolder: boolean): boolean {
    const { ignore } = this.#rules;
    const parent = this.#parent;
    if (ignore === undefined || parent === undefined) return false;
    parent.#isIgnoredFolder ??= parent.isIgnored(true);
    const isInIgnored = parent.#isIgnoredFolder;
    return (isInIgnored || ignore.wanted.matches(isFolder)) && !ignore.unwanted.matches(isFolder);
  }
}
