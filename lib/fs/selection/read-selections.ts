import { invalidValue } from '../../core/arguments/checks.js';
import { pathKey } from '../../core/host/path-key.js';
import { isWorkingFolder } from '../../core/host/working-folder.js';
import { namesBelow } from '../disk/absolute-path.js';
import { PathIndex } from '../disk/path-index.js';
import { Matcher } from '../globs/matcher.js';
import { escapeName } from '../globs/name-syntax.js';
import { type Glob, namesIn, withSlashes } from '../globs/read-glob.js';
import { warnOfIgnoredIncludes, withIgnoredNames } from './ignored-names.js';
import { warnOfIgnoredRoots } from './ignored-roots.js';
import { readPaths, type Target } from './paths.js';
import { warnOfEmptyIncludes, warnOfEmptyPath } from './pattern-warnings.js';
import { readPatterns } from './patterns.js';
import { Selection } from './selection.js';
import type { ChangeOptions } from './watch-options.js';

const namesOf = (path: string): string[] => namesIn(withSlashes(pathKey(path)));

/** Builds a matcher in which a matching folder also matches everything inside it. */
const withContents = (globs: Glob[]): Matcher => Matcher.of(globs, () => true);

/**
 * Compiles the paths that the user excluded with `!`. The returned function takes a watched folder,
 * and returns the matcher to use inside it.
 */
function readExcluded(unwanted: Target[]): (root: string) => Matcher | undefined {
  if (unwanted.length === 0) return () => undefined;
  const absolute = withContents(
    unwanted.flatMap(({ path, globs = [{ parts: [], isAbsolute: true, isFolder: false }] }) =>
      globs.map((glob) => ({ ...glob, parts: [...namesOf(path).map(escapeName), ...glob.parts] })),
    ),
  );
  // Match an exclusion such as `!**/*.log` inside every watched folder. As a relative path, the
  // exclusion would otherwise apply only inside the working folder.
  const anywhere = withContents(
    unwanted.flatMap(({ path, globs = [] }) =>
      globs.filter(({ parts }) => isWorkingFolder(path) && parts[0] === '**'),
    ),
  );
  return (root) => Matcher.anyOf([absolute.below(namesOf(root)), anywhere]);
}

/** The files and folders that a wait watches. */
interface Selected {
  /** The selection for each watched folder. */
  selections: Selection[];
  /**
   * Whether a folder matches one of the user's folder globs. A folder glob is one that ends in a
   * slash.
   */
  isWholeFolder: (path: string) => boolean;
}

function wholeFolderTest(targets: Target[]): Selected['isWholeFolder'] {
  const starts = new PathIndex<{ root: string; matcher: Matcher }>();
  for (const { path, globs = [] } of targets) {
    const forFolders = globs.filter(({ isFolder }) => isFolder);
    if (forFolders.length === 0) continue;
    starts.add(path, { root: path, matcher: Matcher.of(forFolders, () => false) });
  }
  return (path) =>
    starts.atOrAbove(path).some(({ root, matcher }) => {
      const names = namesBelow(root, path);
      return names.length > 0 && matcher.below(names).matches(true);
    });
}

/** Checks the paths, `include` and `ignore`, and returns what is selected in each watched folder. */
export function readSelections(paths: unknown, options: ChangeOptions): Selected {
  const { include, ignore, gitignore, recursive = true } = options;
  const { wanted, unwanted } = readPaths(paths);
  if (Array.isArray(include) && include.length === 0) {
    throw invalidValue('options.include', 'at least one pattern', include);
  }
  const targets = wanted.flatMap((each) => each.targets);
  const roots = targets.map(({ path }) => path);
  const includes = readPatterns('options.include', include, roots);
  const ignores = readPatterns('options.ignore', ignore, roots);
  const excludedIn = readExcluded(unwanted);
  const selections = new Map(
    targets.map((target, index) => {
      const { path, globs } = target;
      const rules = { glob: globs && withContents(globs), excluded: excludedIn(path) };
      return [
        target,
        new Selection(path, {
          ...rules,
          include: includes.byRoot[index],
          ignore: ignores.byRoot[index],
        }),
      ];
    }),
  );
  warnOfIgnoredRoots(ignores.tests, [...selections.values()], options);
  for (const each of wanted) warnOfEmptyPath(each, selections, recursive);
  warnOfEmptyIncludes([include].flat(), [...selections.values()], recursive);
  if (gitignore) warnOfIgnoredIncludes([include].flat(), roots);
  const watched = gitignore
    ? wanted.flatMap((each) => withIgnoredNames(each, selections))
    : [...selections.values()];
  return { selections: watched, isWholeFolder: wholeFolderTest(targets) };
}
