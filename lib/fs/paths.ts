import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { checkText, invalidType, invalidValue } from '../core/checks.js';

/** A path, taken literally, or a `file:` URL. It need not exist. */
export type PathLike = string | URL;

/** Checks a path, and makes it absolute. */
export function readPath(path: unknown, name = 'path'): string {
  // A string that starts so is what `import.meta.resolve` gives, and no sensible relative path.
  const isUrl = path instanceof URL || (typeof path === 'string' && path.startsWith('file://'));
  if (!isUrl && typeof path !== 'string') throw invalidType(name, 'a string or a file: URL', path);
  if (path instanceof URL && path.protocol !== 'file:') {
    throw invalidValue(name, 'a file: URL', path.href);
  }
  const text = isUrl ? fileURLToPath(path) : path;
  checkText(name, text);
  return resolve(text);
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
