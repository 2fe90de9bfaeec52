import { loadPicomatch } from './lazy-dependencies.cjs';

/** Tests paths that are relative to the watched folder, with `/` between their parts. */
export interface Matcher {
  matches(relative: string): boolean;
  /** Whether anything inside this folder could match. */
  mayMatchIn(relative: string): boolean;
}

const GLOB_CHARACTER = /[*?[\]{}()!+@\\]/;

/** A path with `/` between its parts. Elsewhere than on Windows, a backslash escapes or is a letter. */
export function withSlashes(path: string): string {
  return process.platform === 'win32' ? path.replaceAll('\\', '/') : path;
}

/** The parts at the start of a glob that are plain names. */
export function literalStart(glob: string): string[] {
  const parts = glob.split('/');
  const first = parts.findIndex((part) => GLOB_CHARACTER.test(part));
  return first < 0 ? parts : parts.slice(0, first);
}

/** Folders such as `(shop)` and `[...slug]` are common, so these marks also match themselves. */
function compile(globs: string[]): (text: string) => boolean {
  const readings = globs.flatMap((glob) => [
    glob,
    glob.replace(/(?<!\\)[()]/g, '\\$&'),
    glob.replace(/(?<!\\)[()[\]]/g, '\\$&'),
  ]);
  const options = { dot: true, windows: false, flags: 's', nonegate: true };
  const sources = [...new Set(readings)].map((glob) => loadPicomatch().makeRe(glob, options));
  return (text) => globs.includes(text) || sources.some((source) => source.test(text));
}

/** A test for each level of a glob, down to the first that can stand for several levels or none. */
function levelsOf(glob: string): { tests: ((name: string) => boolean)[]; isOpenEnded: boolean } {
  const parts = glob.split('/');
  const count = (part: string, marks: RegExp): number => part.match(marks)?.length ?? 0;
  const open = parts.findIndex(
    (part) => /\*\*|!\(|\\$/.test(part) || count(part, /[{([]/g) !== count(part, /[})\]]/g),
  );
  const closed = open < 0 ? parts : parts.slice(0, open);
  const tests = closed.map((part) =>
    part === '' ? (name: string) => name === '' : compile([part]),
  );
  return { tests, isOpenEnded: open >= 0 };
}

/** `withContents`: what is inside a folder that matches, matches too. */
export function globMatcher(glob: string, withContents: boolean): Matcher {
  const { tests, isOpenEnded } = levelsOf(glob);
  return {
    matches: compile(withContents ? [glob, `${glob}/**`] : [glob]),
    mayMatchIn(relative) {
      const names = relative.split('/');
      const goesDeeper = isOpenEnded || withContents || names.length < tests.length;
      return goesDeeper && names.every((name, level) => tests[level]?.(name) ?? true);
    },
  };
}

/** Matches what any of some matchers does. */
export function anyOf(matchers: Matcher[]): Matcher {
  return {
    matches: (relative) => matchers.some((each) => each.matches(relative)),
    mayMatchIn: (relative) => matchers.some((each) => each.mayMatchIn(relative)),
  };
}
