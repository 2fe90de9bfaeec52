import { basename, dirname, isAbsolute } from 'node:path';
import { invalidValue } from '../../core/arguments/checks.js';
import { readPathOrUrl } from '../../core/arguments/read-path.js';
import { warn } from '../../core/diagnostics/warnings.js';
import { workingFolder } from '../../core/host/working-folder.js';
import { absolutePath, below, restBelow } from '../disk/absolute-path.js';
import { lstatIfVisible } from '../disk/disk.js';
import { PathIndex } from '../disk/path-index.js';
import { escapeName } from '../globs/name-syntax.js';
import { type Glob, hasGlobSyntax, namesIn, readGlob, withSlashes } from '../globs/read-glob.js';

/**
 * A path, glob or `file:` URL, which need not exist. A path that exists is never read as a glob.
 */
export type PathLike = string | URL;

/** A file or folder to watch. @internal */
export interface Target {
  /** The absolute path. For a glob, this is the folder before its first wildcard. */
  path: string;
  /** The globs to match below `path`. */
  globs?: Glob[];
}

/**
 * A path or glob as the caller wrote it, with the files or folders to watch for it. A glob with
 * braces, such as `{/app,/lib}/*.js`, can have several such targets. @internal
 */
export interface GivenPath {
  text: string;
  targets: Target[];
}

/**
 * Whether a pattern starts with `!`, and so excludes paths. The extglob `!(a|b)` does not count.
 */
export const isNegated = (pattern: unknown): pattern is string =>
  typeof pattern === 'string' && /^!(?!\()/.test(pattern);

/**
 * Whether a path exists, without treating it as a glob. For a path such as `a/..`, we also check
 * that `a` exists, because Windows would resolve the path even if `a` were missing.
 */
function exists(path: string): boolean {
  const up = withSlashes(path).lastIndexOf('/..');
  return lstatIfVisible(path) !== undefined && (up <= 0 || exists(path.slice(0, up)));
}

/**
 * Counts the literal segments at the start of a path. A segment is literal if it has no glob
 * syntax, or if a folder with exactly that name exists.
 */
function countLiteral(parts: string[], isGlob: (text: string) => boolean): number {
  const isThere = (_: string, index: number): boolean =>
    index < parts.length - 1 && exists(`${parts.slice(0, index + 1).join('/')}/`);
  let count = parts.findLastIndex(isThere) + 1;
  // A segment is plain if it has no glob syntax. An escape such as `\[` counts as glob syntax. So
  // does an unclosed `{` or `@(`, because a later segment may close it, as in `{a/b,c}`.
  const isPlain = (part: string): boolean =>
    !isGlob(part) && !/\\\W|\{[^}]*$|[@+!]\([^)]*$/.test(part);
  while (count < parts.length - 1 && isPlain(parts[count] as string)) count++;
  return count;
}

/**
 * Splits a glob into its plain leading folders and the rest. The folders are appended to `start`,
 * and returned as an absolute path.
 */
function toTarget(start: string, glob: Glob): [path: string, glob: Glob] {
  const { parts } = glob;
  const first = parts.findIndex((part) => hasGlobSyntax(part.replace(/\\./gs, '_')));
  const names = parts
    .slice(0, first < 0 ? undefined : first)
    .map((part) => part.replace(/\\(.)/gs, '$1'));
  const isRooted = start === '' && glob.isAbsolute && !/^[a-z]:$/i.test(String(parts[0]));
  const path = absolutePath(`${isRooted ? '/' : start}${names.map((name) => `${name}/`).join('')}`);
  if (first >= 0) return [path, { ...glob, parts: parts.slice(first) }];
  return [dirname(path), { ...glob, parts: [escapeName(basename(path))] }];
}

function readTargets(name: string, text: string, isUrl: boolean): Target[] {
  const isGlob = isUrl ? (part: string) => part.includes('*') : hasGlobSyntax;
  const literal = [{ path: absolutePath(text) }];
  if (!isGlob(withSlashes(text)) || exists(text)) return literal;
  const parts = withSlashes(text).split('/');
  const count = isUrl ? parts.findIndex(isGlob) : countLiteral(parts, isGlob);
  const start = parts.slice(0, count).concat('').join('/');
  const rest = parts.slice(count).join('/');
  if (!isGlob(rest)) return literal;

  const byPath = new Map<string, Glob[]>();
  const add = (path: string, glob: Glob): void => {
    const globs = byPath.get(path);
    if (globs) globs.push(glob);
    else byPath.set(path, [glob]);
  };
  for (const glob of readGlob(name, rest)) add(...toTarget(start, glob));
  // Also match the path as a literal name. For example, `{a,b}.txt` may mean a file with exactly
  // that name, which has not been created yet. The same goes for a name with backslashes.
  if (/[{\\]/.test(rest)) {
    add(absolutePath(start), {
      parts: namesIn(rest).map(escapeName),
      isAbsolute: false,
      isFolder: false,
      isSpelling: true,
    });
  }
  return [...byPath].map(([path, globs]) => ({ path, globs }));
}

/** Validates a path, makes it absolute, and splits it into a folder and a glob. @internal */
export function readPath(given: unknown, name = 'path'): GivenPath {
  const text = readPathOrUrl(name, given);
  if (withSlashes(text).startsWith('~/') && !exists('~')) {
    warn(`The ~ in "${text}" is a folder of that name. For the home folder, use os.homedir().`);
  }
  if (isNegated(text) && !exists(text) && (hasGlobSyntax(text) || exists(text.slice(1)))) {
    warn(
      `The ! in "${text}" is a part of the name. It takes away only from other paths in an array.`,
    );
  }
  return { text, targets: readTargets(name, text, text !== given) };
}

/** Returns the targets of a negated path. `path` is given without its leading `!`. */
function readUnwanted(path: string, name: string): Target[] {
  if (isAbsolute(path) || workingFolder() !== undefined) return readPath(path, name).targets;
  // The working directory has been deleted, so a relative path excludes nothing. A path that starts
  // with `**` still applies everywhere.
  return path.startsWith('**') ? readPath(`/${path}`, name).targets : [];
}

/**
 * On Windows, one target may start with `c:` and an overlapping one with `C:`. This respells each
 * inner target to match the outer one, so that every file has one path.
 */
function spellAlike(targets: Target[]): void {
  if (process.platform !== 'win32') return;
  const index = new PathIndex<string>();
  for (const { path } of targets) index.add(path, path);
  for (const target of targets) {
    const outermost = index.atOrAbove(target.path).at(-1) as string;
    target.path = below(outermost, restBelow(outermost, target.path) as string);
  }
}

/**
 * Validates one path or several. Returns the paths to watch, and the paths that a `!` excludes.
 * @internal
 */
export function readPaths(paths: unknown): { wanted: GivenPath[]; unwanted: Target[] } {
  if (!Array.isArray(paths)) return { wanted: [readPath(paths)], unwanted: [] };
  if (paths.length === 0) throw invalidValue('paths', 'at least one path', paths);
  const takesAway = (path: unknown): path is string =>
    isNegated(path) && path !== '!' && !exists(path);
  const hasWanted = !paths.every(takesAway);
  const wanted = new Map<string, GivenPath>();
  const unwanted: Target[] = [];
  for (const [index, path] of paths.entries()) {
    const name = `paths[${index}]`;
    if (hasWanted && takesAway(path)) {
      unwanted.push(...readUnwanted(path.slice(1), name));
    } else {
      const read = readPath(path, name);
      wanted.set(JSON.stringify(read.targets), read);
    }
  }
  spellAlike([...wanted.values()].flatMap(({ targets }) => targets));
  return { wanted: [...wanted.values()], unwanted };
}

/** Formats the paths of a wait for use in a message. */
export function describePaths(paths: PathLike | readonly PathLike[]): string {
  const list = [paths].flat();
  const more = list.length > 3 ? ` and ${list.length - 3} more` : '';
  const shown = list.slice(0, 3).map((path) => `"${String(path)}"`);
  return shown.join(', ') + more;
}
