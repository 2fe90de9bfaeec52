import { dirname, join, parse, sep } from 'node:path';
import { fs } from '../../core/builtins.js';
import { lstatIfPresent } from './disk.js';

/** As many links as Linux follows before it says ELOOP. */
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
    // It has just been replaced, which the watch on its folder will tell.
    return undefined;
  }
}

/**
 * Walks an absolute path as the kernel would, and returns where it leads, or nothing. `visit` gets each
 * name that the answer depends on, before that name is looked at, so that a watch on it misses nothing.
 */
export function followPath(
  path: string,
  visit: (folder: string, name: string) => void,
): string | undefined {
  let { root: current, names } = split(path);
  let links = 0;
  for (let name; (name = names.shift()) !== undefined;) {
    if (name === '..') {
      current = dirname(current);
      continue;
    }
    visit(current, name);
    const next = join(current, name);
    const stats = lstatIfPresent(next);
    if (stats?.isSymbolicLink()) {
      // A link that leads nowhere but round is an entry in its own right.
      if (++links > MOST_LINKS) return path;
      const target = readLink(next);
      if (target === undefined) return undefined;
      const link = split(target);
      current = link.root || current;
      names = [...link.names, ...names];
    } else if (stats && (names.length === 0 || stats.isDirectory())) current = next;
    else return undefined;
  }
  return current;
}
