// Parses globs. The same parser serves globs in paths, in `include` and in `ignore`.
import { invalidValue } from '../../core/arguments/checks.js';
import { expandBraces, findChoice, MOST_CHARACTERS, MOST_WORDS } from './braces.js';
import { isRouteName, literalName, readTokens, type Token } from './name-syntax.js';

/**
 * The maximum number of `{` and `(` characters in one glob. Each level of nesting multiplies the
 * work of matching.
 */
const MOST_GROUPS = 50;

/** A glob whose braces have been expanded. */
export interface Glob {
  /** The segments between the slashes. None is empty or `.`. */
  parts: string[];
  isAbsolute: boolean;
  /** Whether the glob ends in `/`, and so matches only folders. */
  isFolder: boolean;
  /**
   * Whether this glob is the user's text with all of its glob syntax escaped. We add such a glob so
   * that `{a,b}.txt` also matches a file that has exactly that name.
   */
  isSpelling?: boolean;
}

/**
 * Turns backslashes into `/` on Windows. On other systems a backslash is an escape or an ordinary
 * character, so it is kept.
 */
export function withSlashes(path: string): string {
  return process.platform === 'win32' ? path.replaceAll('\\', '/') : path;
}

/** Splits a path at each `/`, and drops the segments that are empty or `.`. */
export const namesIn = (path: string): string[] =>
  path.split('/').filter((name) => name !== '' && name !== '.');

/**
 * Whether a path should be read as a glob. Names such as `[id]` and `(shop)` are not enough to make
 * it one.
 */
export function hasGlobSyntax(given: string): boolean {
  const path = given.replace(/[^/]+/g, (name) => (isRouteName(name) ? 'name' : name));
  const hasClass = /\[([!^][^/]|[^/\]]-[^/\]]|[^/\]]+-[^/\]]|[^/\]]*\[:\w+:)[^/]*\]/.test(path);
  return hasClass || /[*?]|[@+!]\(.*\)/s.test(path) || findChoice(path) !== undefined;
}

function hasSlashInExtglob(tokens: Token[], isInside = false): boolean {
  return tokens.some((token) =>
    'mark' in token
      ? hasSlashInExtglob(
          token.choices.flat(),
          isInside || token.mark !== '' || token.choices.length > 1,
        )
      : isInside && 'letter' in token && token.letter === '/',
  );
}

/** Parses a glob and expands its braces. `name` is the argument's name, for error messages. */
export function readGlob(name: string, text: string): Glob[] {
  const refuse = (requirement: string): never => {
    throw invalidValue(name, `a glob ${requirement}`, text);
  };
  if (text.split(/[{(]/).length > MOST_GROUPS + 1) refuse(`with at most ${MOST_GROUPS} of { and (`);
  const words =
    expandBraces(text) ??
    refuse(
      `whose braces give at most ${MOST_WORDS} paths, of ${MOST_CHARACTERS} characters in all; use *`,
    );
  return words.filter(Boolean).map((word) => {
    if (word.includes('(') && hasSlashInExtglob(readTokens(word))) {
      refuse('with no / inside an extglob; use braces, or a pattern that starts with !');
    }
    const parts = namesIn(word);
    if (parts.includes('..', literalStart(parts).length)) refuse('with no .. after a wildcard');
    const isAbsolute =
      word.startsWith('/') || (process.platform === 'win32' && /^[a-z]:\//i.test(word));
    return { parts, isAbsolute, isFolder: /\/\.?$/.test(word) };
  });
}

/** Returns the names at the start of a glob, up to the first segment that has a wildcard. */
export function literalStart(parts: string[]): string[] {
  const names = parts.map(literalName);
  return names.slice(
    0,
    names.includes(undefined) ? names.indexOf(undefined) : undefined,
  ) as string[];
}
