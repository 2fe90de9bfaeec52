import { isAbsolute } from 'node:path';
import { checkText, invalidValue } from '../../core/checks.js';
import { loadPicomatch } from './lazy-dependencies.cjs';

/** Tests a path that is relative to the watched folder, with `/` between its parts. */
export type GlobTest = (relative: string) => boolean;

/** Checks one glob or several. A glob that starts with `!` takes away from what the others match. */
export function readGlobs(name: string, globs: string | readonly string[]): GlobTest {
  const wanted: string[] = [];
  const unwanted: string[] = [];
  for (const glob of [globs].flat()) {
    checkText(name, glob);
    const negated = /^!(?!\()/.test(glob);
    const body = negated ? glob.slice(1) : glob;
    if (body === '' || isAbsolute(body) || body.startsWith('../')) {
      throw invalidValue(name, 'relative to the watched folder, and inside it', glob);
    }
    // Folders are tested without a final slash, so `dist/` would match nothing.
    (negated ? unwanted : wanted).push(body.replace(/\/$/, ''));
  }
  if (wanted.length === 0 && unwanted.length > 0) wanted.push('**');
  const matches = loadPicomatch()(wanted, { dot: true, ignore: unwanted });
  return (relative) => matches(relative);
}
