// The one reading of a glob, whether it is written as a path, in `include` or in `ignore`.
import { invalidValue } from '../../core/arguments/checks.js';
import { expandBraces, findChoice, MOST_CHARACTERS, MOST_WORDS } from './braces.js';
import { isRouteName, literalName, readTokens, type Token } from './name-syntax.js';

/** Each level of these multiplies the work of matching a name. */
const MOST_GROUPS = 50;

/** A glob whose braces have been expanded. */
export interface Glob {
  /** One for each name. None is empty or `.`. */
  parts: string[];
  isAbsolute: boolean;
  /** It ends in `/`. */
  isFolder: boolean;
  /** It only stands for a path that is spelled like the glob, braces and all. */
  isSpelling?: boolean;
}

/** A path with `/` between its parts. Elsewhere than on Windows, a backslash escapes or is a letter. */
export function withSlashes(path: string): string {
  return process.platform === 'win32' ? path.replaceAll('\\', '/') : path;
}

/** The names in a path that has `/` between them. */
export const namesIn = (path: string): string[] =>
  path.split('/').filter((name) => name !== '' && name !== '.');

/** Whether a path has syntax that makes it a glob. Without any, `[id]` and `(shop)` are plain names. */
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

/** Expands the braces of a glob. `name` is the argument that it came in, for an error. */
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

/** The names at the start of a glob that have no wildcard. */
export function literalStart(parts: string[]): string[] {
  const names = parts.map(literalName);
  return names.slice(
    0,
    names.includes(undefined) ? names.indexOf(undefined) : undefined,
  ) as string[];
}
