import { basename, dirname, join } from 'node:path';
import { pathKey } from '../../core/host/path-key.js';
import { workingFolder } from '../../core/host/working-folder.js';
import { changeTimeOf } from '../disk/clock-tick.js';
import { lstatIfVisible } from '../disk/disk.js';
import { RuleFile } from './rule-file.js';

/** The `.gitignore` rules of one folder. */
interface Level {
  rules: RuleFile | undefined;
  /** Whether the folder has a `.git`. If so, the rules of the folders above do not apply in it. */
  isRepository: boolean;
}

const hasGit = (folder: string): boolean => lstatIfVisible(join(folder, '.git')) !== undefined;

/**
 * Lists the folders above a path, from the top down. The list starts at the nearest folder for
 * which `isTop` is true. Returns `undefined` if there is no such folder.
 */
function foldersAbove(path: string, isTop: (folder: string) => boolean): string[] | undefined {
  const folders: string[] = [];
  let folder = path;
  while (!isTop(folder)) {
    if (dirname(folder) === folder) return undefined;
    folder = dirname(folder);
    folders.unshift(folder);
  }
  return folders;
}

/** Whether git ignores a path. The nearest `.gitignore` with a matching rule decides. */
function decide(levels: Map<string, Level>, names: string[], isFolder: boolean): boolean {
  for (let depth = names.length - 1; depth >= 0; depth--) {
    const level = levels.get(names.slice(0, depth).join('/'));
    const verdict = level?.rules?.ignores(names.slice(depth), isFolder);
    if (verdict !== undefined || level?.isRepository) return verdict ?? false;
  }
  return false;
}

/** Decides which paths git ignores in one watched folder. */
export class GitIgnore {
  /** The time of the last change to a `.gitignore`, according to the file system. */
  changedAt = 0;
  /**
   * Maps a folder's path, relative to the top of the repository, to its rules. Only folders with a
   * `.gitignore` or a `.git` have an entry.
   */
  readonly #levels = new Map<string, Level>();
  /**
   * The rules from before the latest change to a `.gitignore`. They still apply, in addition to the
   * new rules, until `settle` is called.
   */
  #settled: Map<string, Level> | undefined;
  /**
   * The folders whose `.gitignore` has changed since the last call of `settle`. Each key is a
   * folder's path relative to the top of the repository. The value is that folder's absolute path.
   */
  readonly #changed = new Map<string, string>();
  /** The path segments from the top of the repository to the watched folder. */
  #start: string[] | undefined;
  #isRootIgnored = false;
  /**
   * The script's working folder. If the watched folder is not in a git repository, we look for
   * `.gitignore` files in its parents up to this folder.
   */
  readonly #workingFolder = pathKey(workingFolder() ?? '');
  readonly #onChange: () => void;

  /**
   * `onChange` is called when the rules change. The old and new rules then both apply, until
   * `settle` drops the old rules. The caller should call `settle` a moment after the last change.
   */
  constructor(onChange: () => void) {
    this.#onChange = onChange;
  }

  /** Whether git ignores the watched folder itself, or one above it. */
  get isRootIgnored(): boolean {
    return this.#isRootIgnored;
  }

  get isUnsettled(): boolean {
    return this.#settled !== undefined;
  }

  /**
   * After a `.gitignore` changes, its old and new rules both apply for a while. This method ends
   * that period by dropping the old rules, unless the file has changed once more. Returns `true` if
   * the new rules differ from the old ones, in which case the caller must rescan.
   */
  settle(): boolean {
    const reread = [...this.#changed].map(([key, folder]) =>
      this.#read(key, folder, true, this.#levels.get(key)?.isRepository === true, false),
    );
    if (reread.includes(true)) return false;
    const differs = (key: string): boolean =>
      this.#levels.get(key)?.rules?.text !== this.#settled?.get(key)?.rules?.text;
    const hasChanged = [...this.#changed.keys()].some(differs);
    this.#settled = undefined;
    this.#changed.clear();
    return hasChanged;
  }

  /** Reads the rules above the watched folder again, and returns whether they have changed. */
  readAbove(root: string): boolean {
    const folders =
      foldersAbove(root, hasGit) ??
      foldersAbove(root, (folder) => pathKey(folder) === this.#workingFolder) ??
      [];
    const start = [...folders, root].slice(1).map((folder) => basename(folder));
    const isNew = start.join('/') !== this.#start?.join('/');
    if (isNew) for (const each of [this.#levels, this.#settled, this.#changed]) each?.clear();
    this.#start = start;
    const reread = folders.map((folder, depth) =>
      this.#read(start.slice(0, depth).join('/'), folder, true, false, isNew),
    );
    const isIgnoredBy = (levels: Map<string, Level> | undefined): boolean =>
      levels !== undefined &&
      start.some((_, depth) => decide(levels, start.slice(0, depth + 1), true));
    this.#isRootIgnored = isIgnoredBy(this.#levels) || isIgnoredBy(this.#settled);
    return isNew || reread.includes(true);
  }

  /**
   * Reads the rules of a folder in the watched tree. `has` tells whether the folder contains a
   * name. `isNew` is true if the folder is being read for the first time.
   */
  readFolder(relative: string, path: string, has: (name: string) => boolean, isNew: boolean): void {
    this.#read(this.#namesOf(relative).join('/'), path, has('.gitignore'), has('.git'), isNew);
  }

  forgetFolder(relative: string): void {
    const key = this.#namesOf(relative).join('/');
    for (const each of [this.#levels, this.#settled, this.#changed]) each?.delete(key);
  }

  /**
   * Whether git ignores a path, given that its parent folders are not ignored.
   *
   * After a `.gitignore` changes, its previous rules still apply until `settle` is called. If only
   * those previous rules ignore the path, the result is `'until settled'`.
   */
  ignores(relative: string, isFolder: boolean): boolean | 'until settled' {
    const names = this.#namesOf(relative);
    if (this.#isRootIgnored || names.at(-1) === '.git' || decide(this.#levels, names, isFolder)) {
      return true;
    }
    return this.#settled !== undefined && decide(this.#settled, names, isFolder) && 'until settled';
  }

  #namesOf(relative: string): string[] {
    return (this.#start ?? []).concat(relative === '' ? [] : relative.split('/'));
  }

  #read(
    key: string,
    folder: string,
    mayHaveRules: boolean,
    isRepository: boolean,
    isNew: boolean,
  ): boolean {
    const known = this.#levels.get(key)?.rules;
    const rules = mayHaveRules ? RuleFile.read(folder, known) : undefined;
    if (rules !== known && !isNew) {
      this.#settled ??= new Map(this.#levels);
      this.#changed.set(key, folder);
      this.#onChange();
    }
    for (const levels of isNew ? [this.#levels, this.#settled] : [this.#levels]) {
      if (rules || isRepository) levels?.set(key, { rules, isRepository });
      else levels?.delete(key);
    }
    if (rules === known) return false;
    // If the `.gitignore` was deleted, its folder's change time tells when that happened.
    const stats = rules ? undefined : lstatIfVisible(folder);
    this.changedAt = rules?.changedAt ?? (stats ? changeTimeOf(stats) : 0);
    return true;
  }
}
