import { basename, dirname, join } from 'node:path';
import { warn } from '../../core/warnings.js';
import { lstatIfVisible } from '../disk/disk.js';
import { RuleFile } from './rule-file.js';

/** What one folder adds to the rules. */
interface Level {
  rules: RuleFile | undefined;
  /** It has a `.git`, so the rules of the folders above do not reach into it. */
  isRepository: boolean;
}

const hasGit = (folder: string): boolean => lstatIfVisible(join(folder, '.git')) !== undefined;

/** The folders above a path, from the top of its repository down; none if it is in no repository. */
function foldersAbove(path: string): string[] {
  const folders: string[] = [];
  for (let folder = path; !hasGit(folder); folders.unshift((folder = dirname(folder)))) {
    if (dirname(folder) === folder) return [];
  }
  return folders;
}

/** What git ignores in one watched folder. */
export class GitIgnore {
  /** When the rules last changed, on the clock of the file system. */
  changedAt = 0;
  /** By the path from the top of the repository. Only those that add anything. */
  readonly #levels = new Map<string, Level>();
  /** The way from there to the watched folder. */
  #start: string[] = [];
  #isRootIgnored = false;

  /** Reads the rules above the watched folder again, and returns whether they have changed. */
  readAbove(root: string): boolean {
    const folders = foldersAbove(root);
    const start = [...folders, root].slice(1).map((folder) => basename(folder));
    let hasChanged = start.join('/') !== this.#start.join('/');
    if (hasChanged) this.#levels.clear();
    this.#start = start;
    for (const [depth, folder] of folders.entries()) {
      hasChanged = this.#read(start.slice(0, depth).join('/'), folder, true, false) || hasChanged;
    }
    const isIgnored = start.some((_, depth) => this.#decide(start.slice(0, depth + 1), true));
    if (isIgnored && !this.#isRootIgnored) {
      warn(`git ignores all of ${root}, so \`gitignore\` lets nothing in it through.`);
    }
    this.#isRootIgnored = isIgnored;
    return hasChanged;
  }

  /** Reads the rules of a folder in the tree, which has these names in it. */
  readFolder(relative: string, path: string, has: (name: string) => boolean): void {
    this.#read(this.#namesOf(relative).join('/'), path, has('.gitignore'), has('.git'));
  }

  forgetFolder(relative: string): void {
    this.#levels.delete(this.#namesOf(relative).join('/'));
  }

  /** Whether git ignores a path in the tree, given that it ignores none of the tree's folders above it. */
  ignores(relative: string, isFolder: boolean): boolean {
    const names = this.#namesOf(relative);
    return this.#isRootIgnored || names.at(-1) === '.git' || this.#decide(names, isFolder);
  }

  #namesOf(relative: string): string[] {
    return relative === '' ? this.#start : this.#start.concat(relative.split('/'));
  }

  #read(key: string, folder: string, mayHaveRules: boolean, isRepository: boolean): boolean {
    const known = this.#levels.get(key)?.rules;
    const rules = mayHaveRules ? RuleFile.read(folder, known) : undefined;
    if (rules || isRepository) this.#levels.set(key, { rules, isRepository });
    else this.#levels.delete(key);
    if (rules === known) return false;
    // Removing the file was a change to its folder.
    this.changedAt = rules?.changedAt ?? lstatIfVisible(folder)?.ctimeMs ?? 0;
    return true;
  }

  /** The nearest file that has a word on it decides. */
  #decide(names: string[], isFolder: boolean): boolean {
    for (let depth = names.length - 1; depth >= 0; depth--) {
      const level = this.#levels.get(names.slice(0, depth).join('/'));
      const verdict = level?.rules?.ignores(names.slice(depth), isFolder);
      if (verdict !== undefined || level?.isRepository) return verdict ?? false;
    }
    return false;
  }
}
