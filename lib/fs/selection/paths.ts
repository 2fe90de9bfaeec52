import { resolve } from 'node:path';
import { invalidValue } from '../../core/checks.js';
import { readPathOrUrl } from '../../core/read-path.js';

/** A path, taken literally, or a `file:` URL. It need not exist. */
export type PathLike = string | URL;

/** Checks a path, and makes it absolute. */
export function readPath(path: unknown, name = 'path'): string {
  return resolve(readPathOrUrl(name, path));
}

/** Checks one path or several, and returns them without repeats. */
export function readPaths(paths: unknown): string[] {
  if (!Array.isArray(paths)) return [readPath(paths)];
  if (paths.length === 0) throw invalidValue('paths', 'at least one path', paths);
  return [...new Set(Array.from(paths, (path, index) => readPath(path, `paths[${index}]`)))];
}

/** Names the paths of a wait in a message. */
export function describePaths(paths: PathLike | readonly PathLike[]): string {
  const list = [paths].flat();
  const more = list.length > 3 ? ` and ${list.length - 3} more` : '';
  return (
    list
      .slice(0, 3)
      .map((path) => `"${String(path)}"`)
      .join(', ') + more
  );
}
