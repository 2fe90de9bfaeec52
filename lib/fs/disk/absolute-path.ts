import { basename, dirname, isAbsolute, resolve, sep } from 'node:path';
import { fs } from '../../core/host/builtins.js';
import { pathKey } from '../../core/host/path-key.js';
import { tryOr } from '../../core/values/foreign-values.js';
import { lstatIfVisible } from './disk.js';

/** A name, or names with separators between them, below a folder. Unlike `join`, it keeps each `..`. */
export function below(folder: string, names: string): string {
  if (names === '') return folder;
  return folder.endsWith(sep) ? folder + names : folder + sep + names;
}

/** The reverse: the rest of a path after a folder, or `undefined` if the path is not at or below it. */
export function restBelow(folder: string, path: string): string | undefined {
  const start = folder.endsWith(sep) ? folder : folder + sep;
  return pathKey(path + sep).startsWith(pathKey(start)) ? path.slice(start.length) : undefined;
}

/** The names on the way from a folder down to a path. There are none if the path is not below it. */
export function namesBelow(folder: string, path: string): string[] {
  const rest = restBelow(folder, path);
  return rest ? rest.split(sep) : [];
}

/**
 * The absolute path that means to `fs.stat` what `path` does. On POSIX, `..` leaves the target of a
 * link, and nothing is behind a folder that is missing, so only one after a real folder is taken out.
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

/** An absolute path with the links resolved in as much of it as exists. */
export function realSpelling(path: string): string {
  const real = tryOr(() => fs.realpathSync(path), undefined);
  if (real !== undefined || dirname(path) === path) return real ?? path;
  return below(realSpelling(dirname(path)), basename(path));
}
