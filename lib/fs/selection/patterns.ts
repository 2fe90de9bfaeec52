import { isAbsolute, join, posix } from 'node:path';
import { bindContext } from '../../core/bind-context.js';
import { util } from '../../core/builtins.js';
import { checkText, invalidType, invalidValue } from '../../core/checks.js';
import { isThenable } from '../../core/thenables.js';
import { anyOf, globMatcher, literalStart, type Matcher, withSlashes } from './globs.js';

/** A glob or a path, or else a RegExp or a function that gets the absolute path. */
export type PathPattern = string | RegExp | ((path: string) => unknown);

/** What `include` or `ignore` means in one watched folder. */
export interface Patterns {
  wanted: Matcher;
  /** Those that start with `!`. */
  unwanted: Matcher;
  /** The wanted ones that are relative globs, as given and as read. */
  globs: [given: string, glob: string][];
}

const INSIDE = 'relative to the watched folder, or absolute, and inside it';

/** A glob whose last part is a plain name stands for the contents of that folder too. */
const matcherOf = (glob: string): Matcher =>
  glob === '.' ? globMatcher('**', false) : globMatcher(glob, !/[*?][^/]*$/.test(glob));

function isInside(path: string, folder: string): boolean {
  const [a, b] =
    process.platform === 'win32' ? [path.toLowerCase(), folder.toLowerCase()] : [path, folder];
  return `${a}/`.startsWith(`${b}/`);
}

/** Gives nothing if an absolute glob has nothing to do with this folder. */
function absoluteMatcher(glob: string, root: string): Matcher | undefined {
  const folder = withSlashes(root).replace(/\/$/, '');
  // The folder's own name is literal, whatever marks it has.
  if (isInside(glob, folder)) return matcherOf(glob.slice(folder.length + 1) || '.');
  if (!isInside(folder, literalStart(glob).join('/'))) return undefined;
  const whole = matcherOf(glob);
  if (!whole.mayMatchIn(folder)) return undefined;
  return {
    matches: (relative) => whole.matches(`${folder}/${relative}`),
    mayMatchIn: (relative) => whole.mayMatchIn(`${folder}/${relative}`),
  };
}

function readTest(name: string, pattern: unknown): (path: string) => boolean {
  // Unlike `test`, `search` ignores the position that a global RegExp remembers.
  if (util.types.isRegExp(pattern)) return (path) => path.search(pattern) >= 0;
  if (typeof pattern !== 'function') {
    throw invalidType(name, 'a glob, a RegExp or a function', pattern);
  }
  return bindContext((path: string) => {
    const answer: unknown = pattern(path);
    if (isThenable(answer)) throw invalidValue(name, 'a function that answers at once', pattern);
    return Boolean(answer);
  });
}

/** Checks one pattern or several, and gives what they mean in each of the watched folders. */
export function readPatterns(name: string, given: unknown, roots: string[]): Patterns[] {
  const lists = roots.map(() => ({ wanted: [] as Matcher[], unwanted: [] as Matcher[] }));
  const globs: Patterns['globs'] = [];
  let hasWanted = false;
  for (const pattern of [given].flat()) {
    const isNegated = typeof pattern === 'string' && /^!(?!\()/.test(pattern);
    let matchers: (Matcher | undefined)[];
    if (typeof pattern === 'string') {
      checkText(name, pattern);
      const body = withSlashes(isNegated ? pattern.slice(1) : pattern);
      // Folders are tested without a final slash, so `dist/` would match nothing.
      const glob = (body.startsWith('//') ? body : posix.normalize(body)).replace(/(?<=.)\/$/, '');
      if (body === '' || /^\.\.(\/|$)/.test(glob)) throw invalidValue(name, INSIDE, pattern);
      const relative = isAbsolute(glob) ? undefined : matcherOf(glob);
      matchers = roots.map((root) => relative ?? absoluteMatcher(glob, root));
      if (!matchers.some(Boolean)) throw invalidValue(name, INSIDE, pattern);
      if (relative && !isNegated) globs.push([pattern, glob]);
    } else {
      const test = readTest(name, pattern);
      matchers = roots.map((root) => ({
        matches: (path) => test(join(root, path)),
        mayMatchIn: () => true,
      }));
    }
    hasWanted ||= !isNegated;
    for (const [index, matcher] of matchers.entries()) {
      if (matcher) lists[index]?.[isNegated ? 'unwanted' : 'wanted'].push(matcher);
    }
  }
  return lists.map(({ wanted, unwanted }) => ({
    wanted: hasWanted || unwanted.length === 0 ? anyOf(wanted) : matcherOf('.'),
    unwanted: anyOf(unwanted),
    globs,
  }));
}
