import { posix, resolve } from 'node:path';
import { invalidValue } from '../../core/checks.js';
import { readPathOrUrl } from '../../core/read-path.js';
import { warn } from '../../core/warnings.js';
import { lstatIfVisible } from '../disk/disk.js';
import { withSlashes } from './globs.js';

/** A path or a `file:` URL, which need not exist. With a `*`, it is a glob unless it exists as spelled. */
export type PathLike = string | URL;

/** A path that the caller named. */
export interface Target {
  /** Absolute. Of a glob, what comes before its first starred part. */
  path: string;
  /** The rest of a glob. */
  glob?: string;
}

/** Checks a path, makes it absolute, and splits off its glob. */
export function readTarget(given: unknown, name = 'path'): Target {
  const text = readPathOrUrl(name, given);
  if (!/[*{]/.test(text) || lstatIfVisible(text)) return { path: resolve(text) };
  const parts = withSlashes(text).split('/');
  const first = parts.findIndex((part) => part.includes('*'));
  const start = first < 0 ? text : parts.slice(0, first).concat('').join('/');
  if (/\{.*,.*\}/.test(start) && !lstatIfVisible(start)) {
    warn(
      `The braces in "${start}" are literal, since no * comes before them. Give an array of paths.`,
    );
  }
  if (first < 0) return { path: resolve(text) };
  if (parts.includes('..', first)) {
    throw invalidValue(name, 'a glob with no .. after its first *', text);
  }
  return {
    path: resolve(start),
    glob: posix.normalize(parts.slice(first).join('/')).replace(/\/$/, ''),
  };
}

/** Checks one path or several, and returns them without repeats. */
export function readTargets(paths: unknown): Target[] {
  if (!Array.isArray(paths)) return [readTarget(paths)];
  if (paths.length === 0) throw invalidValue('paths', 'at least one path', paths);
  const targets = Array.from(paths, (path, index) => readTarget(path, `paths[${index}]`));
  return [...new Map(targets.map((target) => [`${target.path}\0${target.glob}`, target])).values()];
}

/** Names the paths of a wait in a message. */
export function describePaths(paths: PathLike | readonly PathLike[]): string {
  const list = [paths].flat();
  const more = list.length > 3 ? ` and ${list.length - 3} more` : '';
  const shown = list.slice(0, 3).map((path) => `"${String(path)}"`);
  return shown.join(', ') + more;
}
