import { isAbsolute, join, posix, relative } from 'node:path';
import { checkText, invalidValue } from '../../core/arguments/checks.js';
import { pathKey } from '../../core/host/path-key.js';
import { workingFolder } from '../../core/host/working-folder.js';
import { realSpelling } from '../disk/absolute-path.js';
import { lstatIfVisible } from '../disk/disk.js';
import { Matcher } from '../globs/matcher.js';
import { escapeName } from '../globs/name-syntax.js';
import { type Glob, literalStart, namesIn, readGlob, withSlashes } from '../globs/read-glob.js';
import { type PathTest, readPathTest } from './path-tests.js';
import { isNegated } from './paths.js';

/**
 * A pattern for `include` or `ignore`: a glob, a path, or a RegExp or function that is tested on
 * the absolute path.
 */
export type PathPattern = string | RegExp | ((path: string) => unknown);

/** The matchers for the patterns in one option, either `include` or `ignore`. @internal */
export interface Patterns {
  wanted: Matcher;
  /** The patterns that start with `!`. */
  unwanted: Matcher;
}

const INSIDE = 'relative to the watched folder, or absolute, and inside it';

/**
 * Builds a matcher for `include` or `ignore`. A pattern such as `src` also matches the folder's
 * contents, but `src/*` does not.
 */
const matcherOf = (globs: Glob[]): Matcher =>
  Matcher.of(globs, ({ parts }) => !/[*?]/.test(parts.at(-1) ?? ''));

/** Converts the drive letter of an absolute glob to upper case, as `pathKey` does for paths. */
function withDriveKey(glob: Glob): Glob {
  return { ...glob, parts: glob.parts.map((part, index) => (index === 0 ? pathKey(part) : part)) };
}

/**
 * If an absolute pattern starts with `root`, returns the rest of the pattern. Otherwise returns
 * `undefined`.
 */
function restAfter(root: string, text: string): string | undefined {
  const folder = withSlashes(root).replace(/\/?$/, '/');
  const fold = (path: string): string => (process.platform === 'win32' ? path.toLowerCase() : path);
  return fold(`${text}/`).startsWith(fold(folder)) ? `./${text.slice(folder.length)}` : undefined;
}

/**
 * Returns the path segments from the working directory to `root`, or `[]` if the working directory
 * has been deleted.
 */
function wayTo(root: string): string[] {
  return namesIn(withSlashes(relative(workingFolder() ?? root, root)));
}

/**
 * Whether a glob was written relative to the working directory rather than to `root`, such as
 * `src/gen` when `root` is `src`.
 */
export function isFromWorkingFolder({ parts }: Glob, root: string): boolean {
  const [first] = literalStart(parts);
  const way = wayTo(root);
  if (first === undefined || first !== way[0]) return false;
  const goesInside = parts.length > way.length || parts.includes('**');
  return goesInside && (first === '..' || !lstatIfVisible(join(root, first)));
}

/**
 * Parses a pattern into globs. If it has braces or backslashes, one more glob is added that matches
 * the text literally.
 */
function readPatternGlobs(name: string, text: string): Glob[] {
  const normal = text.startsWith('//') || text.includes('{') ? text : posix.normalize(text);
  const spelled = {
    parts: namesIn(normal).map(escapeName),
    isAbsolute: normal.startsWith('/'),
    isFolder: false,
  };
  return readGlob(name, normal).concat(/[{\\]/.test(normal) ? spelled : []);
}

/** Returns a matcher for a pattern in each of the folders in `roots`. */
function matchersOf(name: string, text: string, roots: string[]): Matcher[] {
  let read: { globs: Glob[]; inside: Matcher; absolute: Matcher } | undefined;
  const readOnce = (): NonNullable<typeof read> => {
    const globs = readPatternGlobs(name, text);
    const inside = matcherOf(
      globs.filter(({ isAbsolute, parts }) => !isAbsolute && parts[0] !== '..'),
    );
    const absolute = matcherOf(globs.filter(({ isAbsolute }) => isAbsolute).map(withDriveKey));
    return { globs, inside, absolute };
  };
  return roots.map((root) => {
    // If the pattern starts with the watched folder's path, parse only the rest as a glob. The
    // folder's path is literal text, even if it has glob characters, as in `/app/[id]`.
    const rest = restAfter(root, text);
    if (rest !== undefined && !namesIn(rest).includes('..')) {
      return matcherOf(readPatternGlobs(name, rest));
    }
    read ??= readOnce();
    const { globs, inside, absolute } = read;
    const repeating = globs.filter((glob) => !glob.isAbsolute && isFromWorkingFolder(glob, root));
    return Matcher.anyOf([
      inside,
      absolute.below(namesIn(withSlashes(pathKey(root)))),
      matcherOf(repeating).below(wayTo(root)),
    ]);
  });
}

/**
 * Compiles a pattern, and returns one matcher for each folder in `roots`. Throws if there is no
 * folder in which the pattern can match.
 */
function readText(name: string, pattern: string, roots: string[]): Matcher[] {
  checkText(name, pattern);
  const text = withSlashes(isNegated(pattern) ? pattern.slice(1) : pattern);
  if (text === '') throw invalidValue(name, INSIDE, pattern);
  const meansSomething = (list: Matcher[]): boolean => list.some((each) => each.mayMatchInside);
  const matchers = matchersOf(name, text, roots);
  if (meansSomething(matchers)) return matchers;
  if (isAbsolute(text)) {
    // The pattern may name the watched folder through a symlink, as `/tmp` does for `/private/tmp`
    // on macOS.
    const real = matchersOf(name, withSlashes(realSpelling(text)), roots.map(realSpelling));
    if (meansSomething(real)) return real;
  }
  throw invalidValue(name, `${INSIDE} (${roots[0]})`, pattern);
}

/** The `include` or `ignore` option, validated and compiled. */
interface ReadPatterns {
  /** The matchers for each watched folder, in the order of `roots`. */
  byRoot: Patterns[];
  /**
   * Maps each RegExp or function that the caller gave to a function that returns whether it matches
   * an absolute path.
   */
  tests: Map<unknown, PathTest>;
}

/**
 * Validates and compiles an option that is one pattern, a list of patterns, or `undefined`.
 * @internal
 */
export function readPatterns(name: string, given: unknown, roots: string[]): ReadPatterns {
  if (given === undefined) return { byRoot: [], tests: new Map() };
  const list: unknown[] = [given].flat();
  // If all patterns start with `!`, add one that matches everything.
  if (list.length > 0 && list.every(isNegated)) list.push('.');
  const texts = list.filter((pattern) => typeof pattern === 'string');
  const others = list.filter((each) => typeof each !== 'string');
  const tests = new Map(others.map((each) => [each, readPathTest(name, each, roots)]));
  const read = (patterns: string[]): Matcher[][] =>
    patterns.map((each) => readText(name, each, roots));
  const wanted = read(texts.filter((each) => !isNegated(each)));
  const unwanted = read(texts.filter(isNegated));
  const byRoot = roots.map((path, index) => ({
    wanted: Matcher.anyOf(
      wanted.flatMap((each) => each[index] ?? []),
      { path, tests: [...tests.values()] },
    ),
    unwanted: Matcher.anyOf(unwanted.flatMap((each) => each[index] ?? [])),
  }));
  return { byRoot, tests };
}
