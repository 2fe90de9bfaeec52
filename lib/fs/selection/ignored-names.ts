// With `gitignore`, a name that the caller spells out may be one that git ignores. A plain name wins, as a
// named path does. A glob loses, with a warning.
import { join } from 'node:path';
import { ignore } from '../../core/cancellable-promise.js';
import { warn } from '../../core/diagnostics/warnings.js';
import { below, realSpelling } from '../disk/absolute-path.js';
import { lstatIfVisible } from '../disk/disk.js';
import { literalName } from '../globs/name-syntax.js';
import { type Glob, readGlob, withSlashes } from '../globs/read-glob.js';
import { GitIgnore } from './gitignore.js';
import { type GivenPath, isNegated, type Target } from './paths.js';

/** Stands for any name. */
const ANY = 'x';

/** A name that a part of a glob spells, such as `.env` for `.env*`, and `x.log` for `*.log`. */
function spelledName(part: string): string | undefined {
  if (!/[^*.]/.test(part)) return undefined;
  return literalName(part.replace(/\*+$/, '').replaceAll('*', ANY));
}

/** What git ignores in one folder, as the rules are now. */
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

  /** The first name that a glob spells and git ignores. */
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

function warnOfIgnored(text: string, part: string): void {
  warn(
    `"${text}" spells a name that git ignores, "${part}", which \`gitignore\` leaves out. To watch such a file, give its path.`,
  );
}

/** Makes a named path of each plain name in braces that git ignores, and warns of a glob that spells one. */
export function rescueIgnoredNames({ text, targets }: GivenPath): GivenPath {
  const rescued: Target[] = [];
  let ignored: string | undefined;
  for (const target of targets) {
    if (target.globs === undefined) {
      rescued.push(target);
      continue;
    }
    const rules = new Rules(target.path);
    const globs: Glob[] = [];
    for (const glob of target.globs) {
      const part = rules.ignoredIn(glob);
      const isPlain = part !== undefined && glob.parts.length === 1 && !glob.isFolder;
      const name = isPlain ? literalName(part) : undefined;
      if (name === undefined) globs.push(glob);
      else rescued.push({ path: below(target.path, name) });
      // A folder that is ignored as a whole gets a warning of its own.
      if (name === undefined && !rules.ignoresAll) ignored ??= part;
    }
    if (globs.length > 0) rescued.push({ path: target.path, globs });
  }
  if (ignored !== undefined) warnOfIgnored(text, ignored);
  return { text, targets: rescued };
}

/** Warns of each glob of `include` that spells a name which git ignores in all of the watched folders. */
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
