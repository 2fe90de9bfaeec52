import type { Stats } from 'node:fs';
import { dirname, join, parse, sep } from 'node:path';
import { fs } from '../../core/host/builtins.js';
import { lstatIfPresent, meansFencedOff } from './disk.js';

/** The most symlinks to follow in one path. Linux has the same limit. */
const MOST_LINKS = 40;

function split(path: string): { root: string; names: string[] } {
  const { root } = parse(path);
  const names = path.slice(root.length).split(sep === '/' ? '/' : /[\\/]/);
  return { root, names: names.filter((name) => name !== '' && name !== '.') };
}

function readLink(path: string): string | undefined {
  try {
    return fs.readlinkSync(path);
  } catch {
    // The symlink has just been replaced. An event for that will follow.
    return undefined;
  }
}

/**
 * One step in resolving a path: looking up `name` in `folder`. For example, the last step for
 * `/a/b` has the folder `/a` and the name `b`.
 */
export interface Step {
  folder: string;
  name: string;
}

/**
 * The result of resolving a path. `real` is the real path, or `undefined` if nothing is there.
 * `steps` lists the entries to watch: each symlink on the way, and the last name.
 */
export interface FollowedPath {
  real: string | undefined;
  steps: Step[];
}

let knownFolders: Map<string, Stats> | undefined;

/**
 * Runs `action` with a cache of folder stats, so that checking many paths needs only one `lstat`
 * for each shared parent.
 */
export function rememberingFolders<T>(action: () => T): T {
  knownFolders = new Map();
  try {
    return action();
  } finally {
    knownFolders = undefined;
  }
}

/**
 * Calls `lstat` on `path`, which is one of the folders that lead to a watched path. The result is
 * cached while `rememberingFolders` is running.
 */
export function lstatOnTheWay(path: string): Stats | undefined {
  const stats = knownFolders?.get(path) ?? lstatIfPresent(path);
  if (stats?.isDirectory()) knownFolders?.set(path, stats);
  return stats;
}

/**
 * Calls `lstat` on one segment of a path. Node's permission model refuses `lstat` on the parents of
 * an allowed folder, so a refused parent is assumed to be a plain folder.
 */
function lstatStep(
  path: string,
  isLast: boolean,
): Pick<Stats, 'isSymbolicLink' | 'isDirectory'> | undefined {
  try {
    return lstatOnTheWay(path);
  } catch (error) {
    if (isLast || !meansFencedOff(error)) throw error;
    return { isSymbolicLink: () => false, isDirectory: () => true };
  }
}

/** Resolves an absolute path one name at a time, following symlinks as the kernel would. */
export function followPath(path: string): FollowedPath {
  let { root: current, names } = split(path);
  const steps: Step[] = [];
  while (names.length > 0) {
    const name = names.shift() as string;
    if (name === '..') {
      current = dirname(current);
      continue;
    }
    const next = join(current, name);
    const stats = lstatStep(next, names.length === 0);
    if (names.length === 0 || !stats?.isDirectory()) steps.push({ folder: current, name });
    if (stats?.isSymbolicLink()) {
      // After more than `MOST_LINKS` steps, assume that the symlinks form a loop. Stop following
      // them, and treat the path as a plain file.
      if (steps.length > MOST_LINKS) return { real: path, steps };
      const target = readLink(next);
      if (target === undefined) return { real: undefined, steps };
      const link = split(target);
      current = link.root || current;
      names = [...link.names, ...names];
    } else if (stats && (names.length === 0 || stats.isDirectory())) current = next;
    else return { real: undefined, steps };
  }
  return { real: current, steps };
}
