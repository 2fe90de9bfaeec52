import { basename, dirname, isAbsolute, resolve, sep } from 'node:path';
import { fs } from '../../core/host/builtins.js';
import { pathKey } from '../../core/host/path-key.js';
import { tryOr } from '../../core/values/foreign-values.js';
import { lstatIfVisible } from './disk.js';

/** Appends a name or a relative path to a folder. Unlike `path.join`, it keeps each `..`. */
export function below(folder: string, names: string): string {
  if (names === '') return folder;
  return folder.endsWith(sep) ? folder + names : folder + sep + names;
}

/** Returns the part of `path` after `folder`, or `undefined` if `path` is outside `folder`. */
export function restBelow(folder: string, path: string): string | undefined {
  const start = folder.endsWith(sep) ? folder : folder + sep;
  return pathKey(path + sep).startsWith(pathKey(start)) ? path.slice(start.length) : undefined;
}

/** Returns the segments of `path` after `folder`, or `[]` if `path` is not below `folder`. */
export function namesBelow(folder: string, path: string): string[] {
  const rest = restBelow(folder, path);
  return rest ? rest.split(sep) : [];
}

/**
 * Makes a path absolute. Unlike `path.resolve`, it simplifies `name/..` only if `name` is a real
 * folder. If `name` is a symlink, `..` leads to the parent of the link's target. If `name` is
 * missing, the path does not exist.
 */
export function absolutePath(path: string): string {
  if (sep !== '/' || !/(^|\/)\.\.(\/|$)/.test(path)) return resolve(path);
  let result = isAbsolute(path) ? '/' : process.cwd();
  for (const name of path.split('/')) {
    const goesUp =
      name === '..' && !result.endsWith('/..') && lstatIfVisible(result)?.isDirectory();
    if (goesUp) result = dirname(result);
    else if (name !== '.') result = below(result, name);
  }
  return result;
}

/** Resolves the symlinks in the part of an absolute path that exists, and keeps the rest. */
export function realSpelling(path: string): string {
  const real = tryOr(() => fs.realpathSync(path), undefined);
  if (real !== undefined || dirname(path) === path) return real ?? path;
  return below(realSpelling(dirname(path)), basename(path));
}
