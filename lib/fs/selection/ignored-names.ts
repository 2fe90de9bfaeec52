// Handles paths that the caller asks for although git ignores them. A plain name, such as `.env` in
// `{.env,src}`, is watched anyway. A wildcard such as `.env*` does not override git, and causes a
// warning.
import { join } from 'node:path';
import { ignore } from '../../core/cancellable-promise.js';
import { warn } from '../../core/diagnostics/warnings.js';
import { below, realSpelling } from '../disk/absolute-path.js';
import { lstatIfVisible } from '../disk/disk.js';
import { escapeName, literalName } from '../globs/name-syntax.js';
import { type Glob, readGlob, withSlashes } from '../globs/read-glob.js';
import { GitIgnore } from './gitignore.js';
import { type GivenPath, isNegated, type Target } from './paths.js';
import { Selection } from './selection.js';

/** A sample character that stands in for a wildcard. */
const ANY = 'x';

/** Returns a sample name that a part of a glob matches: `.env` for `.env*`, `x.log` for `*.log`. */
function spelledName(part: string): string | undefined {
  if (!/[^*.]/.test(part)) return undefined;
  return literalName(part.replace(/\*+$/, '').replaceAll('*', ANY));
}

/** Answers whether git ignores certain names in a folder, for warnings at the start of a watch. */
class Rules {
  readonly #git = new GitIgnore(ignore);
  readonly #root: string;
  readonly #read = new Set<string>();

  constructor(root: string) {
    this.#root = realSpelling(root);
    this.#git.readAbove(this.#root);
  }

  get ignoresAll(): boolean {
    return this.#git.isRootIgnored;
  }

  /**
   * Checks a glob's segments in order, and returns the first one that is the name of an ignored
   * file or folder. Returns `undefined` if git ignores none of them.
   */
  ignoredIn({ parts, isFolder }: Glob): string | undefined {
    const names: string[] = [];
    for (const [index, part] of parts.entries()) {
      this.#readFolder(names.join('/'));
      const name = spelledName(part);
      names.push(name ?? ANY);
      if (name === undefined) continue;
      const isOnTheWay = index < parts.length - 1;
      const isThere = lstatIfVisible(join(this.#root, ...names))?.isDirectory() === true;
      if (this.#git.ignores(names.join('/'), isOnTheWay || isFolder || isThere)) return part;
    }
    return undefined;
  }

  #readFolder(relative: string): void {
    if (this.#read.has(relative)) return;
    this.#read.add(relative);
    const path = join(this.#root, relative);
    const has = (name: string): boolean => lstatIfVisible(join(path, name)) !== undefined;
    this.#git.readFolder(relative, path, has, true);
  }
}

/** Returns a test of whether git ignores a folder that is directly in `root`. */
export function ignoredFolderTest(root: string): (name: string) => boolean {
  const rules = new Rules(root);
  return (name) =>
    rules.ignoredIn({ parts: [escapeName(name)], isAbsolute: false, isFolder: true }) !== undefined;
}

function warnOfIgnored(text: string, part: string): void {
  warn(
    `"${text}" spells a name that git ignores, "${part}", which \`gitignore\` leaves out. To watch such a file, give its path.`,
  );
}

/**
 * Decides what to watch for one path and its globs. May also return a git-ignored name to warn
 * about.
 *
 * `{.env,.npmrc}` names its files, so each file is watched even if git ignores it. `{dist,src}/**`
 * does not name its files. If git ignores `dist`, that name is returned for a warning.
 */
function splitTarget({ path, globs }: Target, selection: Selection): [Selection[], string?] {
  if (globs === undefined) return [[selection]];
  const rules = new Rules(path);
  const named: string[] = [];
  let ignored: string | undefined;
  let needsOwnSelection = false;
  for (const glob of globs) {
    const part = rules.ignoredIn(glob);
    const isPlain = part !== undefined && glob.parts.length === 1 && !glob.isFolder;
    const name = isPlain ? literalName(part) : undefined;
    if (name !== undefined) named.push(name);
    else if (part === undefined || !glob.isSpelling) {
      ignored ??= part;
      needsOwnSelection = true;
    }
  }
  const selections = named
    .filter((name) => selection.child(name).reports(false))
    .map((name) => new Selection(below(path, name)));
  if (needsOwnSelection) selections.push(selection);
  // Return the ignored name too, so that the caller can warn about it. Omit the name if git ignores
  // the whole watched folder, because that case has its own warning.
  return ignored === undefined || rules.ignoresAll ? [selections] : [selections, ignored];
}

/**
 * Returns what to watch for one path or glob when `gitignore` is on. Files listed by name, as in
 * `{.env,.npmrc}`, are watched even if git ignores them. Other globs, such as `.env*`, do not
 * override git, and cause a warning if git ignores the name.
 */
export function withIgnoredNames(
  { text, targets }: GivenPath,
  selections: Map<Target, Selection>,
): Selection[] {
  const split = targets.map((target) => splitTarget(target, selections.get(target) as Selection));
  const ignored = split.map(([, part]) => part).find(Boolean);
  if (ignored !== undefined) warnOfIgnored(text, ignored);
  return split.flatMap(([each]) => each);
}

/** Warns if an `include` pattern names something that git ignores. */
export function warnOfIgnoredIncludes(patterns: unknown[], roots: string[]): void {
  const texts = patterns.filter((each): each is string => typeof each === 'string');
  const folders = texts.length === 0 ? [] : roots.map((root) => new Rules(root));
  if (folders.some(({ ignoresAll }) => ignoresAll)) return;
  for (const text of texts.filter((each): boolean => !isNegated(each))) {
    const globs = readGlob('options.include', withSlashes(text)).filter((each) => !each.isAbsolute);
    const found = folders.map((rules) => globs.map((glob) => rules.ignoredIn(glob)).find(Boolean));
    if (found.every(Boolean)) warnOfIgnored(text, String(found[0]));
  }
}
