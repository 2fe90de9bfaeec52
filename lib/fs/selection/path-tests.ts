// Handles the patterns that are not globs: RegExps and functions, which are tested on each path.
import { join, parse, sep } from 'node:path';
import { invalidType, invalidValue } from '../../core/arguments/checks.js';
import { warn } from '../../core/diagnostics/warnings.js';
import { bindContext } from '../../core/host/bind-context.js';
import { fs, util } from '../../core/host/builtins.js';
import { workingFolder } from '../../core/host/working-folder.js';
import { tryOr } from '../../core/values/foreign-values.js';
import { isThenable } from '../../core/values/thenables.js';
import { restBelow } from '../disk/absolute-path.js';
import { withSlashes } from '../globs/read-glob.js';

/** Whether a pattern matches an absolute path. */
export type PathTest = (path: string) => boolean;

/**
 * Turns a RegExp into a test for paths. On Windows, a RegExp that was written for `/` is given the
 * path with forward slashes.
 */
function testOf(pattern: RegExp): PathTest {
  const { source } = pattern;
  const wantsSlashes = source.includes('/') && !/\\(\\|x5c|u005c)/i.test(source);
  // Use `search` and not `test`, because `test` would depend on the `lastIndex` of a global RegExp.
  return (path) => (wantsSlashes ? withSlashes(path) : path).search(pattern) >= 0;
}

/** Whether `test` matches every entry that is in a folder now. */
function hidesAllIn(folder: string, test: PathTest): boolean {
  return tryOr(() => fs.readdirSync(folder), []).every((name) => test(join(folder, name)));
}

/**
 * Whether a RegExp would hide everything in the working directory, just because it matches that
 * directory's own path.
 */
function hidesByPlace(test: PathTest, folder: string, roots: string[]): boolean {
  if (!test(folder) && !test(folder + sep)) return false;
  // Whether `test` matches a file name inside `folder`, but not the same name in the file system's
  // root. For example, `/tmp/` matches `/tmp/app/x` but not `/x`. The match must then come from the
  // folder's path, and not from the name.
  const isHiddenHere = (name: string): boolean =>
    test(join(folder, name)) && !test(join(parse(folder).root, name));
  const inside = roots.filter((root) => restBelow(folder, root));
  return (
    ['x', 'x.x'].some(isHiddenHere) &&
    inside.every(test) &&
    [folder, ...inside].every((each) => hidesAllIn(each, test))
  );
}

/**
 * Turns a RegExp in `ignore` into a function that tests an absolute path.
 *
 * A RegExp for dot files would match every path of a project in `/home/me/.work`, because of the
 * dot in `.work`. In such a case, we test paths relative to the working folder instead.
 */
function ignoreTestOf(pattern: RegExp, roots: string[]): PathTest {
  const test = testOf(pattern);
  const folder = workingFolder();
  if (folder === undefined || !hidesByPlace(test, folder, roots)) return test;
  // The RegExp would hide the whole working folder, so we assume that it is meant for relative
  // paths. Warn if it has a negative lookahead, because the assumption may then be wrong. Such a
  // RegExp is often meant to match nearly everything.
  if (pattern.source.includes('(?!')) {
    warn(
      `In \`ignore\`, ${String(pattern)} matches all that is in the working folder, so it is tested on paths relative to that. If it is meant for absolute paths, use a function.`,
    );
  }
  // Unless the RegExp starts with `^`, also test the relative path with a leading separator. For
  // example, a RegExp that looks for `/.` misses `.git`, but matches `/.git`.
  const maySeekSeparator = !pattern.source.startsWith('^');
  return (path) => {
    const relative = restBelow(folder, path);
    if (relative === undefined) return test(path);
    if (relative === '') return false;
    return test(relative) || (maySeekSeparator && test(sep + relative));
  };
}

function functionTestOf(name: string, pattern: unknown): PathTest {
  if (typeof pattern !== 'function') {
    throw invalidType(name, 'a glob, a RegExp or a function', pattern);
  }
  return bindContext((path: string) => {
    const answer: unknown = pattern(path);
    if (isThenable(answer)) throw invalidValue(name, 'a function that answers at once', pattern);
    return Boolean(answer);
  });
}

/** Warns about a RegExp such as /^dist/ or /^\./, which can never match an absolute path. */
function warnIfRelative(name: string, pattern: RegExp): void {
  if (!/^\^(\w\w|\\\.)(?![?*{])[^|]*$/.test(pattern.source)) return;
  warn(
    `In "${name}", ${String(pattern)} matches nothing, since it is tested on absolute paths. Use a glob.`,
  );
}

/** Validates a non-string pattern that was given in the option `name`, and returns its test. */
export function readPathTest(name: string, pattern: unknown, roots: string[]): PathTest {
  if (!util.types.isRegExp(pattern)) return functionTestOf(name, pattern);
  warnIfRelative(name, pattern);
  return name === 'options.ignore' ? ignoreTestOf(pattern, roots) : testOf(pattern);
}
